"""An experiment: a checked config that builds its link and its receivers."""

import json
import os
from collections.abc import Mapping
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any, Self

from classical.adapters.receivers import is_genie
from classical.arrays.reading import open_arrays
from classical.channels.radio import compensate
from classical.coding.code import Code
from classical.errors import InputError, suggest, warn, within
from classical.files import digest_of, remembering
from classical.knob import named_knobs
from classical.link import Link
from classical.receiver import Receiver
from classical.turbo import Decoder
from unfold import Checkpoint, set_constants
from unfold.checkpoint import FILE_NAME
from unfold.constants import composed
from unfold.storing import fill
from unfoldrx.experiments import plugins
from unfoldrx.experiments.config import Config
from unfoldrx.experiments.corrections import as_trained, overrides_for_frames
from unfoldrx.experiments.documents import Document, overridden, read_config
from unfoldrx.experiments.origins import (
    UNFOLDED,
    RunOrigin,
    TrainingOrigin,
    checkpoint_digest,
    link_identity,
)
from unfoldrx.experiments.shipped import shipped_checkpoints
from unfoldrx.files.frame_files import Decoding, decode_file
from unfoldrx.files.observations import stored_settings
from unfoldrx.results.results import Results
from unfoldrx.simulation.axes import range_in_ebn0
from unfoldrx.simulation.comparing import compare
from unfoldrx.simulation.resources import Resources

Place = str | PathLike[str]

_MODULATIONS = ("scheme", "index", "modulation")


def is_checkpoint(source: str) -> bool:
    """A name that is both an experiment's and its checkpoint's means the experiment."""
    if source in plugins.experiment_names():
        return False
    trained = os.access(Path(source, FILE_NAME), os.F_OK)
    return trained or source.endswith(".safetensors") or source in shipped_checkpoints()


def find_checkpoint(source: Place) -> Checkpoint:
    """A shipped name, a file or a training's folder."""
    names = shipped_checkpoints()
    path = names.get(str(source), Path(source).expanduser())
    if path.is_dir() and (path / FILE_NAME).exists():
        path /= FILE_NAME
    if not path.exists():
        raise InputError(
            f"{source}: no such checkpoint file or shipped checkpoint. Check the path, or "
            f"give a shipped name. {suggest(str(source), names)}"
        )
    return Checkpoint.load(path)


class Experiment:
    """Made by `unfoldrx.load` and `unfoldrx.load_checkpoint`.

    Attributes:
        config: the checked sections `link`, `receivers`, `sweep` and `training`.
        files: a copy of each file that the link has read, by path. A checkpoint keeps them.
    """

    def __init__(
        self,
        config: Config,
        checkpoint: Checkpoint | None = None,
        files: Mapping[str, str] | None = None,
    ) -> None:
        self.config, self._checkpoint, self.files = config, checkpoint, dict(files or {})
        self._link: Link | None = None

    @classmethod
    def from_source(cls, source: str, overrides: Mapping[str, Any]) -> Self:
        return (cls.from_checkpoint if is_checkpoint(source) else cls.from_config)(
            source, overrides
        )

    @classmethod
    def from_config(cls, source: str | PathLike[str], overrides: Mapping[str, Any]) -> Self:
        document = read_config(str(source))
        named = None if str(source) in plugins.experiment_names() else source
        return cls(_check(document, overrides, named))

    @classmethod
    def from_checkpoint(cls, source: str | PathLike[str], overrides: Mapping[str, Any]) -> Self:
        checkpoint = find_checkpoint(source)
        if not checkpoint.config:
            raise InputError(
                f"{source}: was saved from Python, so it holds no config to build its receiver "
                "from. Build that yourself, and fill it with unfold.load(receiver, path)."
            )
        files = _not_named(checkpoint.record.get("files", {}), overrides)
        return cls(_check(as_trained(checkpoint.config), overrides, source), checkpoint, files)

    @property
    def checkpoint(self) -> Checkpoint:
        """The knobs of the receiver `unfolded`: the loaded checkpoint, or else the shipped one."""
        if self._checkpoint is None:
            path = shipped_checkpoints().get(self.config.experiment)
            if path is None:
                raise InputError(
                    f"{self.config.experiment} ships no checkpoint for the receiver 'unfolded'. "
                    "Use `unfoldrx train`, then `unfoldrx evaluate` on its checkpoint."
                )
            self._checkpoint = Checkpoint.load(path)
        return self._checkpoint

    def overridden(self, overrides: Mapping[str, Any]) -> Self:
        config = _check(self.document(), overrides, None)
        changed = type(self)(config, self._checkpoint, _not_named(self.files, overrides))
        if (config.link, changed.files) == (self.config.link, self.files):
            changed._link = self._link
        return changed

    def with_checkpoint(self, checkpoint: Checkpoint) -> Self:
        """The same link, with the checkpoint's receiver as `unfolded`."""
        theirs = Config.check(as_trained(checkpoint.config))
        if theirs.experiment != self.config.experiment:
            raise InputError(
                f"The checkpoint is for {theirs.experiment}, not {self.config.experiment}. Give "
                "one that was trained on this experiment."
            )
        settings = type(self)(theirs).document()["receivers"].get(UNFOLDED)
        changed = self.overridden({f"receivers.{UNFOLDED}": settings})
        changed._checkpoint = checkpoint
        return changed

    def focused(self, receiver: str) -> Self:
        """With this receiver, untrained, as `unfolded`, and its own changes to `training` made."""
        if receiver == UNFOLDED and receiver not in {
            *self.config.trainings,
            *self.config.checkpoints,
        }:
            return self
        self.config.receiver(receiver)
        section = self._untrained_section(receiver)
        changes = {f"training.{key}": x for key, x in section.pop("training", {}).items()}
        return self.overridden({f"receivers.{UNFOLDED}": section} | changes)

    def _untrained_section(self, receiver: str) -> Document:
        """Its settings without its checkpoint, and with its kind, to stand under another name."""
        section: Document = {"kind": self.config.receivers[receiver][0]}
        section |= self.document()["receivers"][receiver]
        section.pop("checkpoint", None)
        return section

    def checkpoint_of(self, name: str) -> Checkpoint | None:
        """That receiver's trained values, if it has some."""
        if source := self.config.checkpoints.get(name):
            with within(f"receivers.{name}.checkpoint"):
                return find_checkpoint(source)
        return self.checkpoint if name == UNFOLDED else None

    def document(self) -> Document:
        """The whole config as plain JSON values."""
        return self.config.plain()

    def build_link(self) -> Link:
        """A new module. Its code is built, and its files are read, only once."""
        if self._link is None:
            with remembering(self.files):
                self._link = self.config.link.build()
        code = getattr(self._link, "code", None)
        return deepcopy(self._link, {id(code): code} if isinstance(code, Code) else {})

    def digests(self) -> dict[str, str]:
        """Of each file that the link reads."""
        self.build_link()
        return {path: digest_of(copy) for path, copy in self.files.items()}

    def summary(self) -> str:
        """What the link is built from: its code and its modulation."""
        link, settings = self.build_link(), self.document()["link"]
        code = getattr(link, "code", None) or f"No code, k={link.k}"
        named = [f"{key} {settings[key]}" for key in _MODULATIONS if settings.get(key)]
        return "; ".join(filter(None, (str(code), ", ".join(named), link.summary)))

    def decode(
        self, file: Place, out: Place, receiver: str | None = None, **options: Any
    ) -> Decoding:
        """`decode_file` with this link. The receiver is by default `unfolded`, or else the first
        of `sweep` that is no genie."""
        with open_arrays(Path(file).expanduser(), streaming=True) as arrays:
            own = self.overridden(overrides_for_frames(stored_settings(arrays), self.document()))
        trained = self._checkpoint is not None or self.config.experiment in shipped_checkpoints()
        names = [receiver] if receiver else [*[UNFOLDED] * trained, *self.config.sweep.receivers]
        built = ((name, own.build_receiver(name)) for name in names)
        name, chosen = next(x for x in built if not is_genie(x[1]) or x[0] == names[-1])
        options = {"block_size": self.config.sweep.block_size, "name": name, **options}
        return decode_file(
            own.build_link(), chosen, file, out, settings=self.link_settings(), **options
        )

    def link_settings(self) -> Document:
        """What the frames depend on, as a frame file records it."""
        return link_identity(self.document(), self.digests())

    def provenance(self) -> dict[str, Any]:
        """What a checkpoint records beside the config: the link's code and files."""
        code = getattr(self.build_link(), "code", None)
        return {"code": getattr(code, "identity", None), "files": self.files}

    def build_receiver(self, name: str, *, trained: bool = True) -> Receiver:
        """A new module. One with a checkpoint is filled from it, unless `trained` is false."""
        known = self.config
        if name not in known.receivers and name in plugins.added_receivers(known.experiment):
            known = self.overridden({f"receivers.{name}": None}).config
        settings, link = known.receiver(name), self.build_link()
        try:
            receiver = settings.build(link)
        except InputError as error:  # A setting that does not fit the link.
            keyed = str(error).partition(":")[0].partition(".")[0] in type(settings).model_fields
            raise InputError(f"receivers.{name}{'.' if keyed else ': '}{error}") from None
        with within(f"receivers.{name}.compensation"):
            compensate(receiver, link, known.compensation.get(name, "none"))
        with within(f"receivers.{name}.constants"):
            if constants := known.constants.get(name):
                set_constants(receiver, constants)
        if trained and (checkpoint := self.checkpoint_of(name)):
            self._check_code(name, checkpoint, link, receiver)
            try:
                fill(receiver, checkpoint)
            except InputError as error:
                raise InputError(
                    f"receivers.{name}: the checkpoint does not fit these settings. {error} "
                    f"Train with these settings, or leave {name!r} out with --receivers."
                ) from None
        return receiver

    def run(self, out: Place | None = None, **options: Any) -> Results:
        """`compare` as the section `sweep` says. `options` are `workers`, `device`, `ray`,
        `batch_size`, `compile` and `progress`. The folder also gets the config, with which a
        command can resume it."""
        sweep = self.config.sweep.model_dump()
        receivers = {name: self.build_receiver(name) for name in sweep.pop("receivers")}
        knobs = {x: checkpoint_digest(y) for x in receivers if (y := self.checkpoint_of(x))}
        origin = RunOrigin(self.document(), self.digests(), knobs, link := self.build_link())
        return compare(link, receivers, out=out, _origin=origin, **sweep, **options)

    def train(self, out: Place | None = None, **options: Any) -> Receiver:
        """`fit` the receiver `unfolded`, as the section `training` says. `options` are `progress`,
        `compile` and those of Lightning's `Trainer`. The checkpoint also holds the config."""
        from unfoldrx.simulation.fitting import fit  # Lightning takes seconds to import.

        if UNFOLDED not in self.config.receivers:
            raise InputError(
                f"{self.config.experiment} has no receiver 'unfolded' to train. Choose an "
                "experiment that has, or add receivers.unfolded with the `kind` of a receiver that "
                "has knobs."
            )
        settings = self.config.training.model_dump(exclude={"references"})
        short, second = self._on_link("training.link", settings.pop("link")), None
        if also := self.config.training.also:
            other = short._on_link("training.also.link", also.link)
            second = other.build_link(), other.build_receiver(UNFOLDED, trained=False)
        shown = filter(None, [settings.pop("baseline")])
        return fit(
            short.build_link(),
            short.build_receiver(UNFOLDED, trained=False),
            second=second,
            baselines={name: short.build_receiver(name, trained=False) for name in shown},
            out=out,
            _origin=TrainingOrigin(self.document(), short.provenance(), short.digests()),
            **settings,
            **options,
        )

    def _on_link(self, key: str, changes: Mapping[str, Any]) -> Self:
        with within(key):
            return self.overridden({f"link.{x}": y for x, y in changes.items()})

    def tune(
        self,
        receiver: str,
        name: str,
        ebn0_db: Any = None,
        *,
        workers: int | None = 1,
        device: str = "cpu",
        ray: str | None = None,
        progress: bool = True,
        **budget: Any,
    ) -> Self:
        """This experiment with one more receiver, `name`: `receiver` with the constants that
        `tune` finds. The range is by default that of `sweep`. `unfolded` starts untrained."""
        from unfoldrx.simulation.tuning import search_constants

        start, sweep = self.build_receiver(receiver, trained=False), self.config.sweep
        known = self.overridden({"sweep.receivers": [receiver]})
        section = known._untrained_section(receiver)
        both = {"sweep.receivers": [receiver, name], f"receivers.{name}": section}
        self.overridden(both)  # A bad name is refused before the search.
        found = search_constants(
            self.build_link(),
            start,
            range_in_ebn0(None, sweep.ebn0_db if ebn0_db is None else ebn0_db, None, None),
            {"target_ber": sweep.target_ber, "seed": sweep.seed} | budget,
            Resources(workers, device, ray),
            progress,
        )
        constants = composed(start, known.config.constants.get(receiver, {}), found)
        return self.overridden(both | {f"receivers.{name}": section | {"constants": constants}})

    def _check_code(
        self, name: str, checkpoint: Checkpoint, link: Link, receiver: Receiver
    ) -> None:
        """A decoder's knobs suit the code that they were trained on, and some fit no other."""
        decoders = [part for part in receiver.modules() if isinstance(part, Decoder)]
        knobs = [knob for decoder in decoders for knob in named_knobs(decoder).values()]
        theirs, code = checkpoint.record.get("code"), getattr(link, "code", None)
        if not knobs or theirs is None or code is None or theirs == code.identity:
            return
        if any(getattr(part, "for_every_size", False) for part in decoders):
            return
        theirs = _with_file(theirs, checkpoint.config)
        ours = _with_file(code.identity, self.document())
        if any(knob.for_one_code for knob in knobs):
            raise InputError(
                f"receivers.{name}: the checkpoint has a weight for each edge of {theirs}, but "
                f"the link's code is {ours}. Train on this code, or use a checkpoint with "
                "`weights: iteration`."
            )
        warn(f"The checkpoint was trained on another code, {theirs}. It now decodes {ours}.")


def _with_file(identity: str, document: Document) -> str:
    file = ((document.get("link") or {}).get("code") or {}).get("file")
    return f"{identity} from {file}" if file else identity


def _not_named(files: Mapping[str, str], overrides: Mapping[str, Any]) -> dict[str, str]:
    """A file that the user names again is read again."""
    named = json.dumps(list(overrides.values()), ensure_ascii=False, default=str)
    return {path: text for path, text in files.items() if Path(path).name not in named}


def _check(document: Document, overrides: Mapping[str, Any], source: object) -> Config:
    try:
        return Config.check(overridden(document, overrides))
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None
