"""Symbols seen through an uncertain gain: y = s z + w, with z Gaussian and w ~ CN(0, N0).

Equation numbers are those of Schniter (2011). `received` and `gain.mean` are `[rows, symbols]`,
`gain.variance` is the same or `[rows, 1]`, `noise_variance` is `[rows]`, and `prior` holds the
bits' LLRs, `[rows, bits, symbols]`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.kernels import symbols as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.kernels.gradients import differentiable, needs_only
from classical.messages import Gaussian, Score, power
from classical.modulation.constellation import Constellation
from classical.modulation.labels import CERTAIN, bit_llrs, log_prior


class SoftSymbols(NamedTuple):
    """Received symbols and what is believed of their bits."""

    constellation: Constellation
    received: Tensor
    noise_variance: Tensor
    prior: Tensor

    def extrinsic(self, gain: Gaussian) -> Tensor:
        """Each bit's exact LLR without its own prior, (33), shaped like `prior`."""
        if fused(*self[1:], *gain):
            space, llr = output(self.prior, *self.prior.shape)
            kernels.demap(*self._arrays(gain), space)
            return llr
        if fused(*self[1:]) and needs_only(*gain):
            return self._differentiable(self.extrinsic, kernels.demap_backward, gain)
        return bit_llrs(self._metrics(gain)[0]) - self.prior

    def score(self, gain: Gaussian) -> Score:
        """What the symbols tell about the gain: (21) and (22), with the gain's variance cancelled.

        The precision is negative where the posterior is wider than `gain`.
        """
        if fused(*self[1:], *gain):
            residual_space, residual = output(self.received, *self.received.shape)
            precision_space, precision = output(self.prior, *self.received.shape)
            kernels.score(*self._arrays(gain), residual_space, precision_space)
            return Score(residual, precision)
        if fused(*self[1:]) and needs_only(*gain):
            return Score(*self._differentiable(self.score, kernels.score_backward, gain))
        metrics, error, distance, variance = self._metrics(gain)
        points = self.constellation.points.unsqueeze(-1)
        weights = metrics.softmax(1) / variance  # (23)
        residual = (weights * (points.conj() * error)).sum(1)
        return Score(residual, (weights * power(points) * (1 - distance)).sum(1) + power(residual))

    def _differentiable(
        self, forward: Callable[[Gaussian], Any], kernel: Callable[..., None], gain: Gaussian
    ) -> Any:
        def backward(inputs: tuple[Tensor, ...], given: tuple[Tensor, ...]) -> tuple[Tensor, ...]:
            (mean_space, mean), (variance_space, variance) = (
                output(x, *self.received.shape) for x in inputs
            )
            kernel(
                *self._arrays(Gaussian(*inputs)), *map(padded, given), mean_space, variance_space
            )
            return mean, variance.sum_to_size(inputs[1].shape)

        return differentiable(lambda *moments: forward(Gaussian(*moments)), backward, *gain)

    def _metrics(self, gain: Gaussian) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """For each point: the log posterior by (32), the error, its norm and its variance."""
        points = self.constellation.points.unsqueeze(-1)
        variance = power(points) * gain.variance.unsqueeze(1) + self.noise_variance.view(-1, 1, 1)
        error = self.received.unsqueeze(1) - points * gain.mean.unsqueeze(1)
        distance = power(error) / variance
        metrics = log_prior(self.prior) - variance.log() - distance
        return metrics, error, distance, variance

    def _arrays(self, gain: Gaussian) -> tuple[np.ndarray, ...]:
        points = self.constellation.points
        return (
            padded(self.received),
            padded(gain.mean),
            array(gain.variance) if gain.variance.shape[1] == 1 else padded(gain.variance),
            array(self.noise_variance),
            padded(self.prior),
            array(points.to(torch.complex64)),
            array(self.prior.new_empty(kernels.table_size(len(points)))),
        )


def demap(
    constellation: Constellation,
    received: Tensor,
    noise_variance: Tensor,
    gain: Tensor | None = None,
    prior: Tensor | None = None,
) -> Tensor:
    """Exact extrinsic LLRs, `[batch, bits, symbols]`, for a known gain (by default 1).

    >>> demap(Constellation.named("bpsk"), torch.tensor([[0.5 + 0j]]), torch.tensor([0.25]))
    tensor([[[8.]]])
    """
    batch, symbols = received.shape
    shape = (batch, constellation.bits, symbols)
    prior = noise_variance.new_zeros(()) if prior is None else prior.clamp(-CERTAIN, CERTAIN)
    gain = received.new_ones(()) if gain is None else gain
    soft = SoftSymbols(constellation, received, noise_variance.expand(batch), prior.expand(shape))
    return soft.extrinsic(Gaussian(gain.expand_as(received), noise_variance.new_zeros(batch, 1)))
