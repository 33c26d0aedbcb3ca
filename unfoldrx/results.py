"""A run's counts as tables: `results.csv`, `iterations.csv` and `bit_classes.csv`."""

import csv
import io
import math
from pathlib import Path
from typing import Any

from classical.files import write_atomically
from classical.link import Link
from classical.measurement.curves import Curve, Metric
from classical.measurement.scoring import Scorecard
from classical.measurement.tally import Tally
from unfoldrx.config import Config
from unfoldrx.ledger import Ledger

FORMAT = 1
FORMULA_SIGNS = ("=", "+", "-", "@")
RESULT_FILES = ("results.csv", "iterations.csv", "bit_classes.csv", "config.yaml", "ber.png")


def count_columns(tally: Tally) -> dict[str, Any]:
    rates = {
        f"{metric}{suffix}": f"{value:.6e}"
        for metric, rate in (("ber", tally.ber), ("fer", tally.fer))
        for suffix, value in zip(("", "_low", "_high"), rate, strict=True)
    }
    names = ("frames", "frame_errors", "bits", "bit_errors")
    return {name: getattr(tally, name) for name in names} | rates


def _mean(total: float, count: int) -> str:
    return "" if math.isnan(total) else f"{total / count:.6e}"


def _as_text(cell: Any) -> Any:
    """A spreadsheet takes text that starts with some signs for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_SIGNS) else cell


def write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, [*rows[0], "format"], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({key: _as_text(cell) for key, cell in row.items()} | {"format": FORMAT})
    write_atomically(path, text.getvalue())


def class_name(receiver: str, bit_class: str) -> str:
    return f"{receiver}: {bit_class} bits" if bit_class else receiver


class Results:
    """The scorecards of a run, by receiver and Eb/N0."""

    def __init__(self, folder: Path, ledger: Ledger, link: Link) -> None:
        self.folder, self.ledger, self.genies = folder, ledger, ledger.genies
        self.channel_metric, self.side_information = link.channel_metric, link.side_information
        self.config = Config.check(ledger.config)

    def cards(self, name: str) -> list[tuple[float, Scorecard]]:
        """Those that have frames, by rising Eb/N0."""
        counts = self.ledger.counts
        cards = ((x, counts[x][name].card) for x in sorted(counts) if name in counts[x])
        return [(x, card) for x, card in cards if card.tally.frames]

    def rows(self, by_class: bool = False) -> list[tuple[str, float, Scorecard]]:
        """`by_class` adds each class of bits, named as a receiver."""
        rows = []
        for name in self.config.sweep.receivers:
            cards = self.cards(name)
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
        """The ledger first: the tables can be made again from it."""
        self.ledger.save(self.folder)
        finals, iterations, classes = [], [], []
        for name, ebn0_db, card in self.rows():
            place, frames = {"receiver": name, "ebn0_db": ebn0_db}, card.tally.frames
            genie = {"genie": int(name in self.genies), "side_information": self.side_information}
            finals.append(
                place
                | count_columns(card.tally)
                | {"seconds": f"{card.seconds:.6g}"}
                | genie
                | {"squared_errors": card.tally.squared_errors}
                | {"diverged_frames": card.diverged_frames}
            )
            iterations += [
                place
                | {"iteration": number}
                | count_columns(iteration.tally)
                | {self.channel_metric: _mean(iteration.channel_error, frames)}
                | {"active_frames": iteration.active_frames}
                | genie
                for number, iteration in enumerate(card.iterations, 1)
            ]
            classes += [
                place | {"bit_class": part} | count_columns(tally) | genie
                for part, tally in card.bit_classes.items()
            ]
        if classes:
            write_table(self.folder / "bit_classes.csv", classes)
        if finals:
            write_table(self.folder / "iterations.csv", iterations)
            write_table(self.folder / "results.csv", finals)
