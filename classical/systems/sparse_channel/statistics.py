"""Figures 1 to 3: the taps' distribution, and the prior that is fitted to it."""

import numpy as np
import torch
from numpy.typing import ArrayLike

from classical.measurement.curves import Curve, Panel
from classical.measurement.tally import Rate
from classical.messages import power
from classical.streams import Stream, generator_for
from classical.systems.sparse_channel.link import SparseChannelLink
from classical.systems.sparse_channel.tap_prior import fitted_prior

_LAGS = (5, 23, 128, 230)


def _line(name: str, values: ArrayLike, places: np.ndarray | None = None) -> Curve:
    ys = np.asarray(values).tolist()
    xs = range(len(ys)) if places is None else places.tolist()
    return Curve(name, False, {x: Rate(y, y, y) for x, y in zip(xs, ys, strict=True)})


def histograms(link: SparseChannelLink) -> list[Panel]:
    generator = generator_for(Stream.FITTING, 3)
    taps = torch.cat([link.channel(250, generator).real for _ in range(20)]).numpy()
    panels = []
    for lag in (lag for lag in _LAGS if lag < taps.shape[1]):
        counts, edges = np.histogram(taps[:, lag], 61)
        line = _line(f"lag {lag}", counts, (edges[1:] + edges[:-1]) / 2)
        panels.append(Panel([line], f"Draws, lag {lag}", "Real part of the tap", False))
    return panels


def variances(link: SparseChannelLink) -> list[Panel]:
    prior = fitted_prior(link.channel, 2)
    lines = {
        "one draw": power(link.channel(1, generator_for(Stream.FITTING, 3)))[0],
        "power-delay profile": (prior.weights * prior.variances).sum(1),
        "small state": prior.variances[:, 0],
        "big state": prior.variances[:, 1],
    }
    return [Panel([_line(*entry) for entry in lines.items()], "Power", "Lag")]


def states(link: SparseChannelLink) -> list[Panel]:
    prior = fitted_prior(link.channel, 2)
    lines = {
        "big": prior.weights[:, 1],
        "big to small": prior.transitions[:, 1, 0],
        "small to big": prior.transitions[:, 0, 1],
    }
    return [Panel([_line(name, y)], f"P({name})", "Lag", False) for name, y in lines.items()]
