"""`progress.json`: the exact counts in a run's folder, and what they are counts of."""

import hashlib
import json
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError

from classical.errors import InputError, within
from classical.files import check_format, read_text, write_atomically
from unfoldrx.config import Config
from unfoldrx.documents import Document, first_difference
from unfoldrx.experiment import UNFOLDED, Experiment, with_digests
from unfoldrx.montecarlo import Count

FORMAT = 1
FILE_NAME = "progress.json"


def knob_digest(experiment: Experiment) -> str:
    digest = hashlib.sha256()
    for name, value in sorted(experiment.checkpoint.knobs.items()):
        digest.update(name.encode() + value.float().numpy().tobytes())
    return digest.hexdigest()[:16]


class Ledger(BaseModel):
    """Attributes:
    config: the whole config, whose sweep has all the points and receivers so far.
    files: a digest of each file that the link read.
    knobs: a digest of the checkpoint behind `unfolded`.
    counts: by Eb/N0, then by receiver.
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    format: int = FORMAT
    config: dict[str, JsonValue]
    files: dict[str, str]
    knobs: str | None
    genies: set[str] = set()
    counts: dict[float, dict[str, Count]] = {}

    @classmethod
    def open(cls, folder: Path, experiment: Experiment) -> Self:
        """The folder's ledger, extended by the experiment's points and receivers, or a new one."""
        trained = UNFOLDED in experiment.config.sweep.receivers
        knobs = knob_digest(experiment) if trained else None
        new = cls(config=experiment.document(), files=experiment.digests(), knobs=knobs)
        path = folder / FILE_NAME
        if path.exists():
            old = cls._load(path)
            with within(path):  # Checking gives keys that are newer than the file their defaults.
                old.config = Experiment(Config.check(old.config)).document()
            new._continue(old, folder)
        return new

    @classmethod
    def _load(cls, path: Path) -> Self:
        try:
            stored = json.loads(read_text(path))
            check_format(path, stored["format"], FORMAT)
            return cls.model_validate(stored)
        except InputError:
            raise
        except (ValidationError, ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"{path}: is damaged, so the run cannot resume. Restore it, or change --out."
            ) from None

    def save(self, folder: Path) -> None:
        write_atomically(folder / FILE_NAME, self.model_dump_json())

    def _identity(self, receivers: list[str]) -> Document:
        """What must not change while counts are added."""
        config: Any = self.config
        return {
            "experiment": config["experiment"],
            "link": with_digests(config["link"], self.files),
            "sweep": {key: config["sweep"][key] for key in ("seed", "block_size")},
            "receivers": {name: config["receivers"][name] for name in receivers},
            "the checkpoint's digest": self.knobs if UNFOLDED in receivers else None,
        }

    def _continue(self, old: Self, folder: Path) -> None:
        ours: Any = self.config
        theirs: Any = old.config
        earlier, now = theirs["sweep"]["receivers"], ours["sweep"]["receivers"]
        both = [name for name in now if name in earlier]
        refuse_difference(self._identity(both), old._identity(both), folder)
        ours["receivers"] |= {name: theirs["receivers"][name] for name in earlier}
        ours["sweep"]["receivers"] = list(dict.fromkeys(earlier + now))
        ours["sweep"]["ebn0_db"] = sorted({*ours["sweep"]["ebn0_db"], *theirs["sweep"]["ebn0_db"]})
        self.knobs, self.genies, self.counts = self.knobs or old.knobs, old.genies, old.counts


def refuse_difference(ours: Document, stored: Document, folder: Path) -> None:
    if difference := first_difference(ours, stored):
        key, now, then = difference
        raise InputError(
            f"--out {folder}: holds another run, in which {key} is {then!r:.80}, not {now!r:.80}. "
            "It is left untouched. Restore that setting, or choose another folder."
        )
