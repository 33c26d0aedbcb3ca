"""Pictures of what was learned, one a knob, at the size of a TensorBoard card."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from torch import Tensor

from classical.knob import Knob, Positive

_MOST_LINES = 24


def _lines(knob: Knob, value: Tensor) -> np.ndarray:
    """`[points, lines]`, along the innermost step, or else along the first index."""
    table = np.atleast_1d(value.detach().cpu().numpy())
    axis = max(len(knob.steps) - 1, 0)
    return np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)[:, :_MOST_LINES]


def draw_knob(knob: Knob, initial: Tensor) -> Figure:
    """A knob against its step, with the values before training dotted."""
    figure = Figure(figsize=(3.1, 2.1), dpi=100, layout="constrained")
    axes = figure.subplots()
    lines = _lines(knob, knob.value)
    steps = np.arange(len(lines)) + bool(knob.steps)
    axes.plot(steps, _lines(knob, initial), ":", color="0.6", lw=0.8)
    axes.set_prop_cycle(color=colormaps["viridis"](np.linspace(0, 0.9, lines.shape[1])))
    axes.plot(steps, lines, marker="o" if len(lines) <= 30 else "", markersize=3, lw=1)
    if isinstance(knob.valid, Positive) and lines.max() > 50 * lines.min():
        axes.set_yscale("log")
    labels = ("index", "step", "step (lighter: later outer iteration)")
    axes.set_xlabel(labels[min(len(knob.steps), 2)], fontsize=9)
    axes.tick_params(labelsize=9)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
