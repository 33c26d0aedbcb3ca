"""Pictures at the size of a TensorBoard card, which scales larger ones crudely."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from torch import Tensor

from classical.knob import Knob, Positive
from classical.measurement.curves import Curve, side_note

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


def draw_validation(curves: Sequence[Curve]) -> Figure:
    """The BER against Eb/N0 with its intervals. A point without errors is left out."""
    figure = Figure(figsize=(4.1, 2.8), dpi=75, layout="constrained")
    axes = figure.subplots()
    for curve in curves:
        value, low, high = np.array([*curve.points.values()]).T
        shown, style = np.where(value > 0, value, np.nan), "o--" if curve.genie else "o-"
        bars = np.abs([value - low, high - value])
        axes.errorbar([*curve.points], shown, bars, fmt=style, ms=4, label=curve.label)
    if any(rate.value for curve in curves for rate in curve.points.values()):
        axes.set_yscale("log")
    axes.set(xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate")
    axes.set_title(side_note(curves), parse_math=False, fontsize=8, wrap=True)
    for text in axes.legend(fontsize=8).get_texts():
        text.set_parse_math(False)
    return figure
