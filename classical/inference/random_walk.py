"""Scalar Gaussian random walks, such as a Wiener phase. Tensors are `[rows, length]`."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor

from classical.inference.scan import both_ways
from classical.kernels import random_walk as kernels
from classical.kernels.dispatch import array, fused
from classical.messages import Gaussian


class RandomWalk(NamedTuple):
    """Starts at N(`start [rows]`, `start_variance`). `steps [length - 1]` are variances."""

    start: Tensor
    start_variance: float
    steps: Tensor

    def smooth(self, precision: Tensor, shift: Tensor) -> Gaussian:
        """The exact posterior under factors exp(shift · x - precision · x² / 2), precision ≥ 0.

        It equals (22) to (27) of Shi et al. (2020), but divides by no precision or variance.
        """
        if fused(
            "f[rl] f[rl] f[r] f[s]",
            precision,
            shift,
            self.start,
            self.steps,
            s=precision.shape[-1] - 1,
        ):
            return self._fused(kernels.smooth, precision, shift)
        # A belief is (mean, variance, 1) up to a factor. In that form both updates are linear.
        one, zero = torch.ones_like(self.start), torch.zeros_like(self.start)
        start = torch.stack([self.start, self.start_variance * one, one], 1)
        onward, backward = (self._updates(precision, shift, first) for first in (0, 1))
        beliefs = both_ways(start, onward, torch.stack([zero, one, zero], 1), backward)
        (mean_1, variance_1, scale_1), (mean_2, variance_2, scale_2) = (
            x.unbind(2) for x in beliefs
        )
        both = variance_1 * variance_2
        scale = scale_1 * variance_2 + scale_2 * variance_1 + precision * both
        mean = mean_1 * variance_2 + mean_2 * variance_1 + shift * both
        return Gaussian(mean / scale, both / scale)

    def _updates(self, precision: Tensor, shift: Tensor, first: int) -> Tensor:
        """The matrices that take in the factors from sample `first` on, then make one step."""
        precision, shift = (x.narrow(1, first, len(self.steps)) for x in (precision, shift))
        one, zero, steps = (
            torch.ones_like(shift),
            torch.zeros_like(shift),
            self.steps.expand_as(shift),
        )
        entries = [one, zero, zero, shift, 1 + precision * steps, precision, zero, steps, one]
        return torch.stack(entries, 2).unflatten(2, (3, 3))

    def track_phase(self, precision: Tensor, correlation: Tensor) -> Gaussian:
        """An extended Kalman filter, forwards only, for r = z e^(jx) + CN(0, N0).

        `precision` is 2 |z|² / N0 and `correlation` is 2 r conj(z) / N0. Each sample is linearised
        at its own prediction, so the torch path cannot avoid a loop over them.
        """
        if fused(
            "f[rl] c[rl] f[r] f[s]",
            precision,
            correlation,
            self.start,
            self.steps,
            s=precision.shape[-1] - 1,
        ):
            return self._fused(kernels.track_phase, precision, correlation)
        phase, variance = self.start, torch.full_like(self.start, self.start_variance)
        phases, variances = [], []
        steps = torch.cat([self.steps.new_zeros(1), self.steps]).unbind()
        for step, weight, seen in zip(
            steps, precision.unbind(1), correlation.unbind(1), strict=True
        ):
            variance = (variance + step) / (1 + weight * (variance + step))
            phase = phase + variance * (seen.imag * phase.cos() - seen.real * phase.sin())
            phases.append(phase)
            variances.append(variance)
        return Gaussian(torch.stack(phases, 1), torch.stack(variances, 1))

    def _fused(self, kernel: Callable[..., None], precision: Tensor, seen: Tensor) -> Gaussian:
        result = Gaussian(*(precision.new_empty(precision.shape) for _ in range(2)))
        inputs = map(array, (precision, seen, self.steps, self.start))
        kernel(*inputs, float(self.start_variance), *map(array, result))
        return result
