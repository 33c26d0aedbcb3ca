"""Parametrisations that keep a knob in its range, wherever the optimiser moves."""

import torch
from torch import Tensor, nn

from classical.knob import Interval, Positive, Range

_LOG_LIMIT = 40.0  # Keeps exp away from 0 and infinity in single precision.


class _Reflected(nn.Module):
    """The identity inside the interval, mirrored at its ends.

    Unlike a sigmoid, it can start on an end (no damping is exactly 1) and still has a slope there.
    """

    def __init__(self, interval: Interval) -> None:
        super().__init__()
        self.low, self.width = interval.low, interval.high - interval.low

    def forward(self, free: Tensor) -> Tensor:
        phase = (free - self.low).remainder(2 * self.width)
        return self.low + torch.where(phase <= self.width, phase, 2 * self.width - phase)

    def right_inverse(self, value: Tensor) -> Tensor:
        return value


class _Exponential(nn.Module):
    def forward(self, free: Tensor) -> Tensor:
        return free.clamp(-_LOG_LIMIT, _LOG_LIMIT).exp()

    def right_inverse(self, value: Tensor) -> Tensor:
        return value.log()


class _Normalised(_Exponential):
    def forward(self, free: Tensor) -> Tensor:
        weights = super().forward(free)
        return weights / weights.sum(-1, keepdim=True)


def constraint(valid: Range) -> nn.Module:
    if isinstance(valid, Interval):
        return _Reflected(valid)
    return _Exponential() if isinstance(valid, Positive) else _Normalised()
