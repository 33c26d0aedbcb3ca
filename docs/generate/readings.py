"""Curves from the committed result files, and readings of them as text."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from classical.measurement.curves import Curve, Metric
from classical.measurement.tally import Rate
from unfoldrx.files.curve_files import read_curves

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "docs/results"
SYSTEMS = ("sparse-channel", "phase-noise", "doubly-selective", "iq-index", "ftn-mimo")


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _joined(parts: Iterable[Curve]) -> dict[str, Curve]:
    """By name. A later curve's points add to an earlier one's, or replace them."""
    curves: dict[str, Curve] = {}
    for curve in parts:
        curves.setdefault(curve.name, curve).points.update(curve.points)
    return curves


def run(*folders: str, metric: Metric = "ber") -> dict[str, Curve]:
    """Folders under docs/results, or else checkpoints. A later one adds to the earlier ones."""
    shipped = ROOT / "checkpoints"
    paths = (shipped / x if (shipped / x).is_dir() else RESULTS / x for x in folders)
    return _joined(curve for path in paths for curve in read_curves(path, metric))


def figure(name: str, quantity: str | None = None) -> dict[str, Curve]:
    curves: dict[str, Curve] = {}
    table = rows(RESULTS / f"figures/{name}.csv")
    for row in table:
        if row["quantity"] == (quantity or table[0]["quantity"]):
            empty = Curve(row["curve"], row.get("genie") == "1", {})
            rate = Rate(*(float(row[key]) for key in ("value", "low", "high")))
            curves.setdefault(row["curve"], empty).points[float(row["x"])] = rate
    return curves


def closer(*names: str) -> dict[str, Curve]:
    """Figures of one paper, with the points that its figure of close calls has more frames for."""
    close = f"{names[0].split('-')[0]}-close"
    return _joined(curve for name in (*names, close) for curve in figure(name).values())


def decibels(reading: Rate | None, signed: bool = False) -> str:
    if reading is None:
        return "not reached"
    style = "+.2f" if signed else ".2f"
    return "{} ({}, {})".format(*(format(round(x, 2) + 0.0, style) for x in reading))


def power(level: float) -> str:
    """1e-3, without Python's padded exponent."""
    return f"{level:.1e}".replace(".0e", "e").replace("e-0", "e-")


def rate(value: Rate) -> str:
    text = f"< {value.high:.1e}" if value.value == 0 else "{:.1e} ({:.1e}, {:.1e})".format(*value)
    return text.replace("e-0", "e-")


def table(header: Sequence[str], body: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *body]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def rates_at(curve: Curve, places: Iterable[float]) -> str:
    return ", ".join(f"{rate(curve.points[x])} at {x:g}" for x in places)


def times(checkpoint: str, receiver: str) -> list[dict[str, str]]:
    """The first row is where the receiver that the times are relative to reaches the target."""
    wanted = (checkpoint, receiver)
    return [x for x in rows(RESULTS / "times.csv") if (x["checkpoint"], x["receiver"]) == wanted]


def cost(row: dict[str, str], part: str) -> str:
    value, least, most = (row[part + suffix] for suffix in ("", "_least", "_most"))
    return value and f"{float(value):.2f} ({float(least):.2f} to {float(most):.2f})"


def brief(gain: Rate | None) -> str:
    return (
        "not reached"
        if gain is None
        else "{:+.1f} ({:+.1f}, {:+.1f})".format(*(round(x, 1) + 0.0 for x in gain))
    )
