"""A checked config, its error messages and its YAML."""

import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from classical.errors import InputError, suggest
from classical.files import check_format
from classical.settings import LinkSettings, ReceiverSettings, System
from unfold.settings import TrainingSettings
from unfoldrx import plugins
from unfoldrx.documents import Document
from unfoldrx.sweep import Sweep

FORMAT = 1

Model = TypeVar("Model", bound=BaseModel)

_KEYS = ("format", "experiment", "description", "link", "receivers", "sweep", "training")
_NAME = re.compile(r"\w[\w.+-]{0,63}")


def _explain(model: type[BaseModel], section: str, error: Mapping[str, Any]) -> str:
    key, choices = section, list(model.model_fields)
    inner: Any = model
    for part in error["loc"]:
        if not (isinstance(inner, type) and issubclass(inner, BaseModel)):
            break
        key, choices = f"{key}.{part}", list(inner.model_fields)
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
    try:
        return model.model_validate({} if values is None else values)
    except ValidationError as errors:
        raise InputError(_explain(model, section, errors.errors()[0])) from None


def _receivers(
    experiment: str, system: System, section: Any, named: Iterable[str | None]
) -> dict[str, tuple[str, ReceiverSettings]]:
    """Another package's receiver joins only if it is named, so other configs do not need it."""
    if not isinstance(section, dict):
        raise InputError("receivers: should map each name to its settings, such as `spa: {}`.")
    added = plugins.added_receivers(experiment)
    implied = [*system.receivers, *(name for name in named if name in added)]
    receivers: dict[str, tuple[str, ReceiverSettings]] = {}
    for name, values in (dict.fromkeys(implied) | section).items():
        kind = name
        if isinstance(values, dict):
            values = dict(values)
            kind = values.pop("kind", name)
        if not isinstance(kind, str) or kind not in (*system.receivers, *added):
            known = [*system.receivers, *added, *(n for n in receivers if kind == name)]
            raise InputError(
                f"receivers.{name}: unknown receiver {kind!r}. "
                f"{suggest(str(kind), dict.fromkeys(known))} A name of your own needs a key "
                "`kind`, and another package's kind needs that package installed."
            )
        if not _NAME.fullmatch(str(name)):
            raise InputError(
                f"receivers: {name!r} cannot be a name. Start with a letter or digit, and use at "
                "most 64 of those, '-', '_', '+' and '.'."
            )
        model = system.receivers.get(kind) or plugins.added_receiver(experiment, kind)
        receivers[str(name)] = kind, checked(model, f"receivers.{name}", values)
    return receivers


@dataclass(frozen=True)
class Config:
    """`receivers` maps each name to the kind of receiver and its settings."""

    experiment: str
    description: str
    link: LinkSettings
    receivers: dict[str, tuple[str, ReceiverSettings]]
    sweep: Sweep
    training: TrainingSettings

    @classmethod
    def check(cls, document: Document) -> Self:
        check_format("format", document.get("format", FORMAT), FORMAT)
        for key in document:
            if key not in _KEYS:
                raise InputError(f"{key}: unknown key. {suggest(str(key), _KEYS)}")
        name = str(document.get("experiment"))
        if name not in (names := plugins.experiment_names()):
            raise InputError(
                f"experiment: {name!r} is unknown. {suggest(name, names)} If another package adds "
                "it, install that."
            )
        system = plugins.system_of(name)
        link = checked(system.link, "link", document.get("link"))
        sweep = checked(Sweep, "sweep", document.get("sweep"))
        training = checked(TrainingSettings, "training", document.get("training"))
        named = (*sweep.receivers, *training.references, training.baseline)
        receivers = _receivers(name, system, document.get("receivers") or {}, named)
        config = cls(name, str(document.get("description") or ""), link, receivers, sweep, training)
        for receiver in named:
            if receiver is not None:
                config.receiver(receiver)
        return config

    def receiver(self, name: str) -> ReceiverSettings:
        if name not in self.receivers:
            known = dict.fromkeys([*self.receivers, *plugins.added_receivers(self.experiment)])
            raise InputError(
                f"Unknown receiver {name!r} for {self.experiment}. {suggest(name, known)}"
            )
        return self.receivers[name][1]

    def document(self) -> CommentedMap:
        """Every setting, defaults included, with its description as a comment."""
        receivers = CommentedMap()
        for name, (kind, settings) in self.receivers.items():
            receivers[name] = _commented(settings)
            if kind != name:
                receivers[name].insert(0, "kind", kind)
        return CommentedMap(
            format=FORMAT,
            experiment=self.experiment,
            description=self.description,
            link=_commented(self.link),
            receivers=receivers,
            sweep=_commented(self.sweep),
            training=_commented(self.training),
        )

    def yaml(self) -> str:
        writer, text = YAML(), io.StringIO()
        writer.width = 200
        writer.representer.add_representer(
            type(None), lambda own, _: own.represent_scalar("tag:yaml.org,2002:null", "null")
        )
        writer.dump(self.document(), text)
        return text.getvalue()


def _commented(settings: BaseModel) -> CommentedMap:
    section = CommentedMap()
    for name, field in type(settings).model_fields.items():
        value = getattr(settings, name)
        if isinstance(value, BaseModel):
            value = _commented(value)
        elif isinstance(value, dict | tuple):
            value = CommentedMap(value) if isinstance(value, dict) else CommentedSeq(value)
            value.fa.set_flow_style()
        section[name] = value
        if field.description:
            section.yaml_add_eol_comment(field.description, name, column=40)
    return section
