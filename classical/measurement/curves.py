"""Error rate against Eb/N0: where a curve crosses a level, and its plot."""

import math
from collections.abc import Sequence
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

from classical.measurement.tally import Rate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Metric = Literal["ber", "fer"]

_AXES = {"ber": "Bit error rate", "fer": "Frame error rate"}
# Okabe and Ito's colours, which colour-blind readers can tell apart, then three more.
_COLOURS = (
    "#000000",
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#6A3D9A",
    "#8C6D31",
    "#888888",
)
_MARKERS = "osD^P*Xph<>"


class Curve(NamedTuple):
    name: str
    genie: bool
    points: dict[float, Rate]
    side_information: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} (genie)" if self.genie else self.name

    def crossing(self, level: float) -> tuple[float | None, ...]:
        """The Eb/N0 at which the rate, its lower and its upper limit last fall through `level`.

        Points are joined by straight lines on the log axis. None means that no two neighbouring
        points with errors enclose the level.
        """
        measured = sorted((x, rate) for x, rate in self.points.items() if rate.value > 0)
        found: list[float | None] = [None, None, None]
        for (x0, before), (x1, after) in pairwise(measured):
            for part, (y0, y1) in enumerate(zip(before, after, strict=True)):
                if y0 > level >= y1 > 0:
                    found[part] = x0 + (x1 - x0) * math.log(y0 / level) / math.log(y0 / y1)
        return tuple(found)


def side_note(curves: Sequence[Curve]) -> str:
    """What the curves' receivers were given, and which of them if not all."""
    notes = []
    for given in dict.fromkeys(curve.side_information for curve in curves):
        names = [curve.name for curve in curves if curve.side_information == given]
        if given:
            whom = "all receivers" if len(names) == len(curves) else ", ".join(names)
            notes.append(f"Given to {whom}: {given}")
    return "\n".join(notes)


def draw_curves(curves: Sequence[Curve], metric: Metric = "ber", title: str = "") -> "Figure":
    """Bars are 95% intervals. A point without errors is an open triangle at its upper bound."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    figure = Figure(figsize=(6.4, 4.8), layout="constrained")
    axes = figure.subplots()
    handles, labels, any_bound = [], [], False
    for curve, colour, marker in zip(curves, cycle(_COLOURS), cycle(_MARKERS)):
        points = sorted(curve.points.items())
        measured = [(x, rate) for x, rate in points if rate.value > 0]
        xs, rates = [x for x, _ in measured], [rate for _, rate in measured]
        style = {"linestyle": "--" if curve.genie else "-", "marker": marker, "markersize": 4.5}
        (line,) = axes.plot(xs, [r.value for r in rates], color=colour, lw=1.3, **style)  # type: ignore[arg-type]
        axes.vlines(xs, [r.low for r in rates], [r.high for r in rates], colour, lw=0.8, alpha=0.6)
        # Past a curve's first clean point, further bounds say nothing new.
        last = min((x for x, _ in points if x > max(xs, default=-math.inf)), default=math.inf)
        if bounds := [(x, rate.high) for x, rate in points if rate.value == 0 and x <= last]:
            axes.plot(*zip(*bounds, strict=True), "v", color=colour, mfc="none", markersize=6)
            any_bound = True
        handles.append(line)
        labels.append(curve.label)
    if any_bound:
        handles.append(Line2D([], [], color="grey", ls="", marker="v", mfc="none"))
        labels.append("no errors: upper bound")
    axes.set(yscale="log", xlabel="$E_b/N_0$ (dB)", ylabel=_AXES[metric])
    # The long bars of rare errors may run off the bottom, and not squeeze the curves.
    drawn = [rate.value or rate.high for curve in curves for rate in curve.points.values()]
    bottom, top = axes.get_ylim()
    axes.set_ylim(max(bottom, min(drawn, default=1) / 3), min(top, 1.2))
    heading = "\n".join(filter(None, (title, side_note(curves))))
    axes.set_title(heading, parse_math=False, fontsize=9, wrap=True)
    axes.grid(which="major", color="0.8", lw=0.6)
    axes.grid(which="minor", axis="y", color="0.92", lw=0.4)
    axes.set_axisbelow(True)
    columns = 3 if max(map(len, labels), default=0) < 28 else 1
    legend = figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, fontsize=9, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure
