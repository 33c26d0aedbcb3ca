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

from classical.edges import as_llrs, as_rows, as_samples, as_variance, fitting, from_rows
from classical.kernels import symbols as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.kernels.gradients import differentiable, needs_only
from classical.messages import Gaussian, Score, power
from classical.modulation.constellation import Constellation
from classical.modulation.labels import CERTAIN, bit_llrs, log_prior

_LAYOUT = "f[.2] c[rs] f[r] f[rbs] c[rs] f[rS]"


class SoftSymbols(NamedTuple):
    """Received symbols and what is believed of their bits."""

    constellation: Constellation
    received: Tensor
    noise_variance: Tensor
    prior: Tensor

    def extrinsic(self, gain: Gaussian) -> Tensor:
        """Each bit's exact LLR without its own prior, (33), shaped like `prior`."""
        tensors, bits = self._tensors(gain), self.constellation.bits
        if fused(_LAYOUT, *tensors, b=bits):
            space, llr = output(self.prior, *self.prior.shape)
            kernels.demap(*self._arrays(gain), space)
            return llr
        if needs_only(_LAYOUT, *tensors, fixed=4, b=bits):
            return self._differentiable(self.extrinsic, kernels.demap_backward, gain)
        return bit_llrs(self._metrics(gain)[0]) - self.prior

    def score(self, gain: Gaussian) -> Score:
        """What the symbols tell about the gain: (21) and (22), with the gain's variance cancelled.

        The precision is negative where the posterior is wider than `gain`.
        """
        tensors, bits = self._tensors(gain), self.constellation.bits
        if fused(_LAYOUT, *tensors, b=bits):
            residual_space, residual = output(self.received, *self.received.shape)
            precision_space, precision = output(self.prior, *self.received.shape)
            kernels.score(*self._arrays(gain), residual_space, precision_space)
            return Score(residual, precision)
        if needs_only(_LAYOUT, *tensors, fixed=4, b=bits):
            return Score(*self._differentiable(self.score, kernels.score_backward, gain))
        metrics, error, distance, variance = self._metrics(gain)
        points = self.constellation.points.unsqueeze(-1)
        weights = metrics.softmax(1) / variance  # (23)
        residual = (weights * (points.conj() * error)).sum(1)
        return Score(residual, (weights * power(points) * (1 - distance)).sum(1) + power(residual))

    def _tensors(self, gain: Gaussian) -> tuple[Tensor, ...]:
        return self.constellation.coordinates, *self[1:], *gain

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
    received: Any,
    noise_variance: Any,
    gain: Any = None,
    prior: Any = None,
) -> Tensor:
    """Exact extrinsic LLRs, `[..., bits, symbols]`, of symbols seen as gain · s + CN(0, N0).

    Args:
        received: `[..., symbols]`. Real ones are taken as complex, so their variance is N0 / 2.
        noise_variance: N0, as one number, one for each frame or one for each symbol.
        gain: known, and broadcast against `received`. By default 1.
        prior: the bits' LLRs, shaped like the result.

    >>> demap(Constellation.named("bpsk"), [0.5, -0.5], 0.25)
    tensor([[ 8., -8.]])
    """
    received, noise, gain = known_channel(received, noise_variance, gain, constellation.coordinates)
    *leading, symbols = received.shape
    prior = bit_priors(prior, (*leading, constellation.bits, symbols), noise)
    if noise.shape[-1] > 1:
        scale = noise.rsqrt()
        received, gain, noise = scale * received, scale * gain, noise.new_ones(())
    noise = as_rows(noise.expand(*leading, 1))
    soft = SoftSymbols(constellation, as_rows(received), noise[:, 0], as_rows(prior, 2))
    return from_rows(
        soft.extrinsic(Gaussian(as_rows(gain), torch.zeros_like(noise))), tuple(leading)
    )


def known_channel(
    received: Any, noise_variance: Any, gain: Any, like: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """A demapper's arguments, checked, in one precision and with equally many axes."""
    received = torch.atleast_1d(as_samples(received, "received", like))
    gain = (
        received.new_ones(()) if gain is None else as_samples(gain, "gain", received, exactly=True)
    )
    return received, as_variance(noise_variance, received), fitting(gain, received.shape, "gain")


def bit_priors(prior: Any, shape: tuple[int, ...], like: Tensor) -> Tensor:
    if prior is None:
        return like.new_zeros(()).expand(shape)
    llr = as_llrs(prior, "prior", like, exactly=True)
    return fitting(llr.clamp(-CERTAIN, CERTAIN), shape, "prior")
