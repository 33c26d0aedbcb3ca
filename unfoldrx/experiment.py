"""An experiment: a checked config that builds its link and its receivers."""

import json
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

from classical.errors import InputError, InputWarning, suggest
from classical.files import remembering
from classical.knob import named_knobs
from classical.link import Link
from classical.receiver import Receiver
from classical.turbo import Decoder
from unfold import Checkpoint, set_knobs
from unfold.checkpoint import FILE_NAME
from unfoldrx.config import Config
from unfoldrx.documents import Document, overridden, read_config
from unfoldrx.shipped import shipped_checkpoints, shipped_configs

UNFOLDED = "unfolded"


class Experiment:
    """Made by `unfoldrx.load` and `unfoldrx.load_checkpoint`.

    Attributes:
        config: the checked sections `link`, `receivers`, `sweep` and `training`.
        files: the text of each file that the link has read, by path. A checkpoint keeps them.
    """

    def __init__(
        self,
        config: Config,
        checkpoint: Checkpoint | None = None,
        files: Mapping[str, str] | None = None,
    ) -> None:
        self.config, self._checkpoint, self.files = config, checkpoint, dict(files or {})

    @classmethod
    def from_config(cls, source: str | PathLike[str], overrides: Mapping[str, Any]) -> Self:
        document = read_config(str(source))
        named = None if str(source) in shipped_configs() else source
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
        return type(self)(config, self._checkpoint, _not_named(self.files, overrides))

    def document(self) -> Document:
        """The whole config as plain JSON values."""
        return json.loads(json.dumps(self.config.document()))

    def build_link(self) -> Link:
        with remembering(self.files):
            return self.config.link.build()

    def provenance(self) -> dict[str, Any]:
        """What a checkpoint records beside the config: the link's code and files."""
        code = getattr(self.build_link(), "code", None)
        return {"code": code and code.identity, "files": self.files}

    def build_receiver(self, name: str, *, trained: bool = True) -> Receiver:
        """A new module. `unfolded` has the checkpoint's knobs, unless `trained` is false."""
        settings, link = self.config.receiver(name), self.build_link()
        try:
            receiver = settings.build(link)
        except InputError as error:  # A setting that does not fit the link; it starts with its key.
            raise InputError(f"receivers.{name}.{error}") from None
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


def _with_file(identity: str, document: Document) -> str:
    file = document["link"].get("code", {}).get("file")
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
