"""An experiment: a checked config that builds its link and its receivers."""

import json
import os
import warnings
from collections.abc import Mapping
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any, Self

from classical.coding.code import Code
from classical.errors import InputError, InputWarning, suggest
from classical.files import digest_of, remembering
from classical.knob import named_knobs
from classical.link import Link
from classical.receiver import Receiver
from classical.turbo import Decoder
from unfold import Checkpoint, set_knobs
from unfold.checkpoint import FILE_NAME
from unfoldrx import plugins
from unfoldrx.config import Config
from unfoldrx.documents import Document, overridden, read_config
from unfoldrx.shipped import shipped_checkpoints

UNFOLDED = "unfolded"


def is_checkpoint(source: str) -> bool:
    """A name that is both an experiment's and its checkpoint's means the experiment."""
    if source in plugins.experiment_names():
        return False
    trained = os.access(Path(source, FILE_NAME), os.F_OK)
    return trained or source.endswith(".safetensors") or source in shipped_checkpoints()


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
        names = shipped_checkpoints()
        path = names.get(str(source), Path(source).expanduser())
        if path.is_dir() and (path / FILE_NAME).exists():
            path /= FILE_NAME
        if not path.exists():
            raise InputError(
                f"{source}: no such checkpoint file or shipped checkpoint. Check the path, or "
                f"give a shipped name. {suggest(str(source), names)}"
            )
        checkpoint = Checkpoint.load(path)
        files = _not_named(checkpoint.record.get("files", {}), overrides)
        return cls(_check(checkpoint.config, overrides, source), checkpoint, files)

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
        theirs = Config.check(checkpoint.config)
        if theirs.experiment != self.config.experiment:
            raise InputError(
                f"The checkpoint is for {theirs.experiment}, not {self.config.experiment}. Give "
                "one that was trained on this experiment."
            )
        settings = type(self)(theirs).document()["receivers"].get(UNFOLDED)
        changed = self.overridden({f"receivers.{UNFOLDED}": settings})
        changed._checkpoint = checkpoint
        return changed

    def document(self) -> Document:
        """The whole config as plain JSON values."""
        return json.loads(json.dumps(self.config.document()))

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

    def provenance(self) -> dict[str, Any]:
        """What a checkpoint records beside the config: the link's code and files."""
        code = getattr(self.build_link(), "code", None)
        return {"code": getattr(code, "identity", None), "files": self.files}

    def build_receiver(self, name: str, *, trained: bool = True) -> Receiver:
        """A new module. `unfolded` has the checkpoint's knobs, unless `trained` is false."""
        known = self.config
        if name not in known.receivers and name in plugins.added_receivers(known.experiment):
            known = self.overridden({f"receivers.{name}": None}).config
        settings, link = known.receiver(name), self.build_link()
        try:
            receiver = settings.build(link)
        except InputError as error:  # A setting that does not fit the link.
            keyed = str(error).partition(":")[0].partition(".")[0] in type(settings).model_fields
            raise InputError(f"receivers.{name}{'.' if keyed else ': '}{error}") from None
        if name == UNFOLDED and trained:
            knobs = self.checkpoint.knobs
            self._check_code(link, receiver)
            try:
                set_knobs(receiver, knobs)
            except InputError as error:
                raise InputError(
                    f"receivers.unfolded: the checkpoint does not fit these settings. {error} "
                    "Train with these settings, or leave 'unfolded' out with --receivers."
                ) from None
        return receiver

    def _check_code(self, link: Link, receiver: Receiver) -> None:
        """A decoder's knobs suit the code that they were trained on, and some fit no other."""
        decoders = [part for part in receiver.modules() if isinstance(part, Decoder)]
        knobs = [knob for decoder in decoders for knob in named_knobs(decoder).values()]
        theirs, code = self.checkpoint.record.get("code"), getattr(link, "code", None)
        if not knobs or theirs is None or code is None or theirs == code.identity:
            return
        theirs = _with_file(theirs, self.checkpoint.config)
        ours = _with_file(code.identity, self.document())
        if any(knob.for_one_code for knob in knobs):
            raise InputError(
                f"receivers.unfolded: the checkpoint has a weight for each edge of {theirs}, but "
                f"the link's code is {ours}. Train on this code, or use a checkpoint with "
                "`weights: iteration`."
            )
        message = f"The checkpoint was trained on another code, {theirs}. It now decodes {ours}."
        warnings.warn(message, InputWarning, stacklevel=3)


def with_digests(section: Any, digests: Mapping[str, str]) -> Any:
    """Settings in which each file's content stands for its path."""
    if not isinstance(section, dict):
        return section
    result = {key: with_digests(value, digests) for key, value in section.items()}
    name = result.get("file")
    if isinstance(name, str) and (digest := digests.get(str(Path(name).expanduser()))):
        result["file"] = f"a file with {digest[:23]}"
    return result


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
