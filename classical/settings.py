"""Settings, checked once at the edge, and the description of a system."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from classical.errors import InputError, suggest
from classical.link import Link
from classical.receiver import Receiver
from classical.spellings import usual

Value = TypeVar("Value")
Model = TypeVar("Model", bound=BaseModel)

Count = Annotated[int, Field(ge=1)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]
Decibels = Annotated[float, Field(ge=-100, le=100)]
Tolerance = Annotated[float, Field(ge=0)]
Limit = Annotated[int, Field(ge=1, le=1000)]
PerIteration: TypeAlias = Value | Annotated[tuple[Value, ...], Field(min_length=1)]
Limits: TypeAlias = PerIteration[Limit]

EACH_TURBO_ITERATION = "One value, or a list with one for each turbo iteration"


def at(setting: PerIteration[Value], iteration: int) -> Value:
    """One iteration's value. A list's last entry holds for all later iterations."""
    return setting[min(iteration, len(setting) - 1)] if isinstance(setting, tuple) else setting


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _in_the_usual_form(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        fields = {name: field.annotation for name, field in cls.model_fields.items()}
        return {key: usual(value, fields.get(key, Any)) for key, value in values.items()}


class LinkSettings(Settings):
    def build(self) -> Link:
        raise NotImplementedError


class ReceiverSettings(Settings):
    def build(self, link: Any) -> Receiver:
        """`link` gives what both ends agree on: the code, the constellation, the pilots."""
        raise NotImplementedError


class System(NamedTuple):
    """What an experiment is made from: its link's settings and each kind of receiver's.

    `statistics` are figures of the link alone, such as a fitted prior. Each gives a list of
    `classical.measurement.curves.Panel`.
    """

    link: type[LinkSettings]
    receivers: Mapping[str, type[ReceiverSettings]]
    statistics: Mapping[str, Callable[[Any], list[Any]]] = {}


def _explain(model: type[BaseModel], section: str, error: Mapping[str, Any]) -> str:
    key, choices = section, list(model.model_fields)
    inner: Any = model
    for part in error["loc"]:
        if not (isinstance(inner, type) and issubclass(inner, BaseModel)):
            break
        key, choices = f"{key}.{part}".lstrip("."), list(inner.model_fields)
        inner = inner.model_fields[part].annotation if part in choices else None
    if error["type"] in ("extra_forbidden", "invalid_key"):
        fix = suggest(str(error["loc"][-1]), choices) if choices else "This one has no settings."
        return f"{key}: unknown key. {fix}"
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}."
    if error["type"] == "missing":
        return f"{key}: a value is missing. Add it."
    wanted = error["msg"].replace("Input should", "It should")
    if error["type"] == "model_type":
        wanted = "It should be a section of keys and values"
    return f"{key}: {error['input']!r:.60} is not allowed. {wanted}."


def checked(model: type[Model], section: str, values: Any) -> Model:
    """The model, or an `InputError` that names the key within `section`, which may be empty."""
    try:
        return model.model_validate({} if values is None else values)
    except ValidationError as errors:
        raise InputError(_explain(model, section, errors.errors()[0])) from None
