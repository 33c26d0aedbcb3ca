"""`progress.json`: the exact counts of a run, and what they are counts of."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError

from classical.errors import InputError
from classical.files import check_format, read_text, write_atomically
from classical.measurement.curves import Metric
from classical.measurement.scoring import Scorecard

FORMAT = 2
FILE_NAME = "progress.json"

Json = dict[str, JsonValue]


@dataclass(frozen=True)
class Count:
    """One receiver at one point: its whole blocks, and a last one that `max_frames` cut short.

    A run with a higher limit replaces that part by the whole block. The seconds are those of one
    kind of hardware, `timed_on`. They leave out the `untimed` frames, which ran on another.
    """

    whole: Scorecard = field(default_factory=Scorecard)
    part: Scorecard = field(default_factory=Scorecard)
    timed_on: str = ""
    untimed: int = 0

    @property
    def card(self) -> Scorecard:
        """Its seconds are for all frames, at the pace of the timed ones."""
        card = self.whole + self.part
        frames = card.tally.frames
        return replace(card, seconds=card.seconds * (frames / max(frames - self.untimed, 1)))

    def with_block(self, card: Scorecard, cut: bool, hardware: str) -> "Count":
        whole, untimed = self.whole, self.untimed
        if hardware != self.timed_on:
            whole, untimed = replace(whole, seconds=0.0), whole.tally.frames
        return Count(*((whole, card) if cut else (whole + card, Scorecard())), hardware, untimed)


class Party(BaseModel):
    """The link or a receiver. Its `fingerprint` tells whether a later one is the same."""

    fingerprint: Json | None = None


class LinkEntry(Party):
    side_information: str = ""
    channel_metric: str = "nmse"
    offsets_db: dict[str, float] = {}


class ReceiverEntry(Party):
    genie: bool = False


class Ledger(BaseModel):
    """Attributes:
    target: the rate at which a summary reads the curves.
    probes_db: the Eb/N0 of each frame that the fingerprints were taken on.
    origin: whatever the maker of the link and the receivers records of them.
    counts: by Eb/N0, then by receiver.
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    format: int = FORMAT
    title: str = ""
    seed: int = 0
    block_size: int = 0
    target: tuple[Metric, float] = ("ber", 1e-3)
    probes_db: list[float] = []
    origin: Json | None = None
    link: LinkEntry = LinkEntry()
    receivers: dict[str, ReceiverEntry] = {}
    counts: dict[float, dict[str, Count]] = {}

    @classmethod
    def load(cls, folder: Path) -> Self:
        path = folder / FILE_NAME
        try:
            stored = json.loads(read_text(path))
            check_format(path, stored["format"], FORMAT)
            return cls.model_validate(_from_format_1(stored) if stored["format"] == 1 else stored)
        except InputError:
            raise
        except (ValidationError, ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"{path}: is damaged, so the run cannot resume. Restore it, or choose another "
                "folder."
            ) from None

    def save(self, folder: Path) -> None:
        write_atomically(folder / FILE_NAME, self.model_dump_json())


def _from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It kept the link's entry in the tables alone, and all else in the config."""
    sweep = stored["config"]["sweep"]
    return {
        "title": stored["config"]["experiment"],
        "seed": sweep["seed"],
        "block_size": sweep["block_size"],
        "target": ("ber", sweep["target_ber"]),
        "origin": {key: stored[key] for key in ("config", "files", "knobs")},
        "receivers": {name: {"genie": name in stored["genies"]} for name in sweep["receivers"]},
        "counts": stored["counts"],
    }
