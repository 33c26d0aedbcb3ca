"""A learned correction of each OFDM symbol's channel estimate, from those of its neighbours."""

import math

import torch
from torch import Tensor

from classical.knob import Learned
from classical.messages import power

_OWN_FILTERS = 3  # Later turbo iterations share the last one.
_CHANCE, _EVIDENT = 0.1, 0.25  # Of the coherence. Independent symbols give 0 ± 0.04.


class Neighbours(Learned):
    """A linear filter along the OFDM symbols, on `[batch, symbols, lines, taps]`.

    All taps share it. It acts only on a frame whose taps are seen to run on from one symbol to the
    next, so it does no harm where they do not.

    Args:
        reach: the symbols on each side.
    """

    filters: Tensor

    def __init__(self, lines: int, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.add_weights("filters", torch.zeros(_OWN_FILTERS, lines, (2 * reach + 1) * lines, 2))

    def forward(self, lines: Tensor, iteration: int) -> Tensor:
        count, reach = lines.shape[1], self.reach
        if count < 3:
            return lines
        padded = torch.nn.functional.pad(lines, (0, 0, 0, 0, reach, reach))
        around = torch.cat([padded.narrow(1, 1 + i, count - 2) for i in range(2 * reach + 1)], 2)
        weights = torch.view_as_complex(self.filters[min(iteration, _OWN_FILTERS - 1)])
        gate = ((_coherence(lines.detach()) - _CHANCE) / (_EVIDENT - _CHANCE)).clamp(0, 1)
        change = gate.view(-1, 1, 1, 1) * (around.mT @ weights.t()).mT
        return lines + torch.nn.functional.pad(change, (0, 0, 0, 0, 1, 1))  # The ends stay.


def _coherence(lines: Tensor) -> Tensor:
    """Between where each symbol's taps end and where the next one's begin, as straight lines."""
    middle = lines.shape[2] // 2
    mean = lines.select(2, middle)
    half = (
        0.5j
        * math.pi
        * (lines.select(2, max(middle - 1, 0)) - lines.select(2, middle + bool(middle)))
    )
    ends, starts = (
        (mean + half).narrow(1, 0, mean.shape[1] - 1),
        (mean - half).narrow(1, 1, mean.shape[1] - 1),
    )
    together = (ends * starts.conj()).real.sum((1, 2))
    return together / (power(ends).sum((1, 2)) + 1e-20)
