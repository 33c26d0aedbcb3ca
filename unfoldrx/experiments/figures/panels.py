"""From a figure's counts to its panels and its table."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from classical.measurement.curves import Curve, Panel
from classical.measurement.scoring import Scorecard
from classical.measurement.tally import Rate, Tally
from unfoldrx.experiments.figures.settings import Figure, Line, Quantity
from unfoldrx.results.csv_files import COUNTS, Row, write_table
from unfoldrx.results.drawing import AXIS_LABELS, RATE_LABELS
from unfoldrx.results.results import axis_offset

_LABELS = RATE_LABELS | {
    "nmse": "Channel NMSE",
    "phase_mse": "Phase MSE (rad²)",
    "iterations": "Outer iterations",
    "seconds": "Seconds a frame",
    "seconds_per_iteration": "Seconds an iteration",
}


class Reading(NamedTuple):
    """One curve at one place. `ebn0_db` is on our axis."""

    line: Line
    x: float
    ebn0_db: float
    card: Scorecard
    genie: bool
    side_information: str
    channel_metric: str
    offsets_db: dict[str, float]


def _value(reading: Reading, quantity: Quantity, iteration: int | None) -> tuple[Rate, Tally]:
    card, part = reading.card, reading.line.bit_class
    after = card.iterations[: iteration or len(card.iterations)][-1]
    tally = card.bit_classes[part] if part else after.tally if iteration else card.tally
    if quantity in RATE_LABELS:
        return getattr(tally, quantity), tally
    turns = sum(each.active_frames for each in card.iterations)
    mean = {
        "channel_error": after.channel_error / tally.frames,
        "iterations": turns / tally.frames,
        "seconds": card.seconds / tally.frames,
        "seconds_per_iteration": card.seconds / turns,
    }[quantity]
    return Rate(mean, mean, mean), tally


def _places(figure: Figure, reading: Reading) -> Iterator[tuple[float, int | None]]:
    if figure.x == "iteration":
        yield from ((turn, turn) for turn in range(1, len(reading.card.iterations) + 1))
    else:
        yield reading.x, reading.line.iteration


def _row(quantity: str, name: str, x: float, rate: Rate) -> Row:
    values = dict(zip(("value", "low", "high"), (float(f"{y:.6g}") for y in rate), strict=True))
    return {"quantity": quantity, "curve": name, "x": round(x, 6)} | values


def gather_panels(figure: Figure, readings: list[Reading]) -> tuple[list[Panel], list[Row]]:
    axis = AXIS_LABELS["ebn0"] + ", as the paper counts it" * figure.paper_axis
    x_label = {"ebn0_db": axis, "iteration": "Outer iteration"}.get(figure.x, figure.x)
    panels, rows = [], []
    for quantity in figure.y:
        curves: dict[str, Curve] = {}
        name = readings[0].channel_metric if quantity == "channel_error" else quantity
        for reading in readings:
            label, genie, given = reading.line.label, reading.genie, reading.side_information
            for x, iteration in _places(figure, reading):
                rate, tally = _value(reading, quantity, iteration)
                if not math.isnan(rate.value):
                    curves.setdefault(label, Curve(label, genie, {}, given)).points[x] = rate
                    rows.append(
                        _row(name, label, x, rate)
                        | {"ebn0_db": reading.ebn0_db}
                        | {key: getattr(tally, key) for key in COUNTS}
                        | {"genie": int(genie), "side_information": given}
                    )
        panels.append(
            Panel(
                list(curves.values()),
                _LABELS.get(name, name),
                x_label,
                name != "iterations",
                not figure.varies,
            )
        )
    if figure.also_against:
        panels += [_moved(panel, readings, figure.also_against) for panel in panels]
    return panels, rows


def _moved(panel: Panel, readings: list[Reading], axis: str) -> Panel:
    shifts = {x.line.label: x.ebn0_db - x.x + axis_offset(x.offsets_db, axis) for x in readings}
    curves = [
        curve._replace(points={x + shifts[curve.name]: y for x, y in curve.points.items()})
        for curve in panel.curves
    ]
    return panel._replace(curves=curves, x_label=AXIS_LABELS[axis])


def write_panels(path: Path, panels: list[Panel], rows: list[Row] | None) -> None:
    """A statistic of the link has no `rows` with counts."""
    plain = [
        _row(panel.y_label, curve.name, x, rate)
        for panel in (() if rows else panels)
        for curve in panel.curves
        for x, rate in curve.points.items()
    ]
    if rows or plain:
        write_table(path, rows or plain)
