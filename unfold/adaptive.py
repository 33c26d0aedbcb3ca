"""Adaptive knobs: a small network moves a knob's value for each frame."""

import math
import zlib
from collections.abc import Iterable

import torch
from torch import Tensor, nn

from classical.knob import Interval, Knob, Simplex, named_knobs

_HIDDEN = 16
_GAIN = 1 / 6  # So that a step of Adam moves the output about as far as it moves a plain knob.


class Adaptation(nn.Module):
    """One hidden layer on a knob's statistics and its step. Its output starts at 0.

    That output is the logarithm of a factor on a positive knob, and a shift of a bounded one.
    """

    def __init__(self, knob: Knob, seed: int) -> None:
        super().__init__()
        self.interval = knob.valid if isinstance(knob.valid, Interval) else None
        generator, inputs = torch.Generator().manual_seed(seed), len(knob.adapts_to)

        def drawn(deviation: float, *shape: int) -> nn.Parameter:
            values = torch.randn(shape, generator=generator, dtype=torch.float32)
            return nn.Parameter((deviation * values).to(knob.value.detach()))

        self.weight, self.bias = drawn(inputs**-0.5, _HIDDEN, inputs), drawn(0.5, _HIDDEN)
        self.by_step, self.output = drawn(0.3, len(knob.steps), _HIDDEN), drawn(0, _HIDDEN)

    def forward(
        self, entry: Tensor, step: tuple[int | Tensor, ...], logarithms: Tensor, axes: int
    ) -> Tensor:
        bias: Tensor = self.bias
        for index, row in zip(step, self.by_step.unbind(), strict=True):
            if isinstance(index, Tensor):  # In a compiled region.
                bias = bias + row * (index.to(row.dtype).log1p() - 1)
            else:
                bias = bias.add(row, alpha=math.log1p(index) - 1)
        # A ratio near 1 tells much by a few percent, and a small one by its order of magnitude.
        features = (4 * logarithms).asinh() / 2
        change = nn.functional.linear(features, self.weight, bias).tanh() @ (_GAIN * self.output)
        change = change.view(*change.shape, *[1] * (axes - change.ndim))
        if self.interval is None:
            return entry * change.exp()
        low, high = self.interval.low, self.interval.high
        return entry.add(change, alpha=min(high - low, 2) / 2).clamp(low, high)


def adaptations(module: nn.Module) -> dict[str, nn.Module]:
    """By their knobs' names."""
    knobs = named_knobs(module).items()
    return {name: knob.adaptation for name, knob in knobs if knob.adaptation is not None}


def make_adaptive(module: nn.Module, names: Iterable[str]) -> list[Knob]:
    """Those of the named knobs that can adapt and do not yet, after each has got its network."""
    knobs, changed = named_knobs(module), []
    for name in names:
        knob = knobs[name]
        if knob.adapts_to and knob.adaptation is None and not isinstance(knob.valid, Simplex):
            knob.adaptation = Adaptation(knob, zlib.crc32(name.encode()))
            changed.append(knob)
    return changed
