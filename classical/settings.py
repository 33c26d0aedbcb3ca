"""Settings, checked once at the edge, and the description of a system."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from classical.link import Link
from classical.receiver import Receiver

Value = TypeVar("Value")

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
    `classical.measurement.drawing.Panel`.
    """

    link: type[LinkSettings]
    receivers: Mapping[str, type[ReceiverSettings]]
    statistics: Mapping[str, Callable[[Any], list[Any]]] = {}
