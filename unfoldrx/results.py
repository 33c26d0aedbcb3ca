"""A run's folder: `results.csv`, `iterations.csv`, `bit_classes.csv` and `config.yaml`."""

import csv
import io
import math
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from classical.errors import InputError
from classical.files import write_atomically
from classical.measurement.curves import Curve, Metric
from classical.measurement.scoring import Scorecard
from classical.measurement.tally import Tally

FORMAT = 1
RESULT_FILES = ("results.csv", "iterations.csv", "bit_classes.csv", "config.yaml", "ber.png")


def claim_folder(chosen: Path | None, name: str, files: Iterable[str]) -> Path:
    """The folder to write to, not yet created. One that holds any of `files` is refused."""
    if chosen is None:
        stem = Path("runs") / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
        folder, copy = stem, 1
        while folder.exists():
            copy += 1
            folder = stem.with_name(f"{stem.name}-{copy}")
        return folder
    folder = chosen.expanduser()
    if blocking := [path for path in (folder, *folder.parents) if path.is_file()]:
        raise InputError(f"--out {chosen}: {blocking[0]} is a file. Name a folder.")
    if taken := [file for file in files if (folder / file).exists()]:
        raise InputError(
            f"--out {chosen}: already holds {taken[0]} from another run, which is left untouched. "
            "Choose another folder, or delete this one."
        )
    return folder


def _counts(tally: Tally) -> dict[str, Any]:
    rates = {
        f"{metric}{suffix}": f"{value:.6e}"
        for metric, rate in (("ber", tally.ber), ("fer", tally.fer))
        for suffix, value in zip(("", "_low", "_high"), rate, strict=True)
    }
    names = ("frames", "frame_errors", "bits", "bit_errors")
    return {name: getattr(tally, name) for name in names} | rates


def _mean(total: float, count: int) -> str:
    return "" if math.isnan(total) else f"{total / count:.6e}"


def _write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, [*rows[0], "format"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"format": FORMAT} for row in rows)
    write_atomically(path, text.getvalue())


def class_name(receiver: str, bit_class: str) -> str:
    return f"{receiver}: {bit_class} bits" if bit_class else receiver


class Results:
    """The scorecards of a run, by receiver and Eb/N0."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cards: dict[str, dict[float, Scorecard]] = {}
        self.genies: set[str] = set()
        self.channel_metric, self.side_information = "nmse", ""

    def rows(self, by_class: bool = False) -> list[tuple[str, float, Scorecard]]:
        """`by_class` adds each class of bits, named as a receiver."""
        rows = []
        for name, points in self.cards.items():
            cards = [(x, points[x]) for x in sorted(points) if points[x].tally.frames]
            rows += [(name, *point) for point in cards]
            for part in cards[0][1].bit_classes if cards and by_class else ():
                rows += [
                    (class_name(name, part), x, Scorecard(card.bit_classes[part], (), card.seconds))
                    for x, card in cards
                ]
        return rows

    def curves(self, metric: Metric, by_class: bool = False) -> list[Curve]:
        curves: dict[str, Curve] = {}
        for name, ebn0_db, card in self.rows(by_class):
            new = Curve(name, name.partition(":")[0] in self.genies, {}, self.side_information)
            curves.setdefault(name, new).points[ebn0_db] = getattr(card.tally, metric)
        return list(curves.values())

    def write(self) -> None:
        finals, iterations, classes = [], [], []
        for name, ebn0_db, card in self.rows():
            place, frames = {"receiver": name, "ebn0_db": ebn0_db}, card.tally.frames
            genie = {"genie": int(name in self.genies), "side_information": self.side_information}
            finals.append(
                place
                | _counts(card.tally)
                | {"seconds": f"{card.seconds:.6g}"}
                | genie
                | {"squared_errors": card.tally.squared_errors}
                | {"diverged_frames": card.diverged_frames}
            )
            iterations += [
                place
                | {"iteration": number}
                | _counts(iteration.tally)
                | {self.channel_metric: _mean(iteration.channel_error, frames)}
                | {"active_frames": iteration.active_frames}
                | genie
                for number, iteration in enumerate(card.iterations, 1)
            ]
            classes += [
                place | {"bit_class": part} | _counts(tally) | genie
                for part, tally in card.bit_classes.items()
            ]
        if classes:
            _write_table(self.folder / "bit_classes.csv", classes)
        if finals:
            _write_table(self.folder / "iterations.csv", iterations)
            _write_table(self.folder / "results.csv", finals)
