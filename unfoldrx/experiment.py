"""An experiment: a checked config that builds its link and its receivers."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

from classical.errors import InputError, suggest
from classical.link import Link
from classical.receiver import Receiver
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
    """

    def __init__(self, config: Config, checkpoint: Checkpoint | None = None) -> None:
        self.config, self._checkpoint = config, checkpoint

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
        return cls(_check(checkpoint.config, overrides, source), checkpoint)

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
        return type(self)(_check(self.document(), overrides, None), self._checkpoint)

    def document(self) -> Document:
        """The whole config as plain JSON values."""
        return json.loads(json.dumps(self.config.document()))

    def build_link(self) -> Link:
        return self.config.link.build()

    def build_receiver(self, name: str, *, trained: bool = True) -> Receiver:
        """A new module. `unfolded` has the checkpoint's knobs, unless `trained` is false."""
        settings, link = self.config.receiver(name), self.build_link()
        try:
            receiver = settings.build(link)
        except InputError as error:  # A setting that does not fit the link; it starts with its key.
            raise InputError(f"receivers.{name}.{error}") from None
        if name == UNFOLDED and trained:
            knobs = self.checkpoint.knobs
            try:
                set_knobs(receiver, knobs)
            except InputError as error:
                raise InputError(
                    f"receivers.unfolded: the checkpoint does not fit these settings. {error} "
                    "Train with these settings, or leave 'unfolded' out with --receivers."
                ) from None
        return receiver


def _check(document: Document, overrides: Mapping[str, Any], source: object) -> Config:
    try:
        return Config.check(overridden(document, overrides))
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None
