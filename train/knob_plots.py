"""A picture of what was learned: one panel a knob."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from torch import Tensor, nn

from classical.knob import Knob, Positive, named_knobs

_MOST_LINES = 24


def _lines(knob: Knob, value: Tensor) -> tuple[np.ndarray, str]:
    """`[points, lines]` and the name of the x axis: the innermost step, or else the first index."""
    table = np.atleast_1d(value.detach().cpu().numpy())
    axis = max(len(knob.steps) - 1, 0)
    lines = np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)[:, :_MOST_LINES]
    if len(knob.steps) > 1:
        return lines, "step (dark to light: outer iterations)"
    return lines, "step" if knob.steps else "index"


def draw_knobs(receiver: nn.Module, initial: dict[str, Tensor]) -> Figure:
    """Each knob against its step, with the values before training dotted."""
    knobs = named_knobs(receiver)
    columns = min(len(knobs), 4)
    rows = math.ceil(len(knobs) / columns)
    figure = Figure(figsize=(3.2 * columns, 2.4 * rows), layout="constrained")
    for place, (name, knob) in enumerate(knobs.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        lines, label = _lines(knob, knob.value)
        steps = np.arange(len(lines)) + bool(knob.steps)
        axes.plot(steps, _lines(knob, initial[name])[0], ":", color="0.6", lw=0.8)
        axes.set_prop_cycle(color=colormaps["viridis"](np.linspace(0, 0.9, lines.shape[1])))
        axes.plot(steps, lines, marker="o" if len(lines) <= 30 else "", markersize=3, lw=1)
        if isinstance(knob.valid, Positive) and lines.max() > 50 * lines.min():
            axes.set_yscale("log")
        axes.set_title(".".join(name.split(".")[-2:]), fontsize=10, parse_math=False)
        axes.set_xlabel(label, fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
