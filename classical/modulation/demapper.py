"""Symbols seen through an uncertain gain: y = s z + w, with z Gaussian and w ~ CN(0, N0).

Equation numbers are those of Schniter (2011). `received` and `gain.mean` are `[rows, symbols]`,
`gain.variance` is the same or `[rows, 1]`, `noise_variance` is `[rows]`, and `prior` holds the
bits' LLRs, `[rows, bits, symbols]`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.devices import for_a_cpu
from classical.edges import as_llrs, as_rows, as_samples, as_variance, fitting, from_rows
from classical.kernels import symbols as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.kernels.gradients import needs_only, operator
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
        return _extrinsic(*gain, self.constellation.coordinates, *self[1:])

    def score(self, gain: Gaussian) -> Score:
        """What the symbols tell about the gain: (21) and (22), with the gain's variance cancelled.

        The precision is negative where the posterior is wider than `gain`.
        """
        return Score(*_score(*gain, self.constellation.coordinates, *self[1:]))


class _Seen(NamedTuple):
    """The gain, the constellation's coordinates, and the rest of `SoftSymbols`."""

    mean: Tensor
    variance: Tensor
    points: Tensor
    received: Tensor
    noise: Tensor
    prior: Tensor

    def fits(self, test: Callable[..., bool], **options: int) -> bool:
        bits = len(self.points).bit_length() - 1
        return test(_LAYOUT, *self[2:], *self[:2], b=bits, **options)

    def metrics(self) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """For each point: the log posterior by (32), the error, its norm and its variance."""
        points = torch.view_as_complex(self.points).unsqueeze(-1)
        variance = power(points) * self.variance.unsqueeze(1) + self.noise.view(-1, 1, 1)
        error = self.received.unsqueeze(1) - points * self.mean.unsqueeze(1)
        distance = power(error) / variance
        return log_prior(self.prior) - variance.log() - distance, error, distance, variance

    def arrays(self) -> tuple[np.ndarray, ...]:
        return (
            padded(self.received),
            padded(self.mean),
            array(self.variance) if self.variance.shape[1] == 1 else padded(self.variance),
            array(self.noise),
            padded(self.prior),
            array(torch.view_as_complex(self.points)),
            array(self.prior.new_empty(kernels.table_size(len(self.points)))),
        )


def _extrinsic(
    mean: Tensor, variance: Tensor, points: Tensor, received: Tensor, noise: Tensor, prior: Tensor
) -> Tensor:
    seen = _Seen(mean, variance, points, received, noise, prior)
    if seen.fits(fused):
        space, llr = output(prior, *prior.shape)
        kernels.demap(*seen.arrays(), space)
        return llr
    if seen.fits(needs_only, fixed=4):
        return _extrinsic_operator(*seen)
    return bit_llrs(seen.metrics()[0]) - prior


def _score(
    mean: Tensor, variance: Tensor, points: Tensor, received: Tensor, noise: Tensor, prior: Tensor
) -> tuple[Tensor, Tensor]:
    seen = _Seen(mean, variance, points, received, noise, prior)
    if seen.fits(fused):
        residual_space, residual = output(received, *received.shape)
        precision_space, precision = output(prior, *received.shape)
        kernels.score(*seen.arrays(), residual_space, precision_space)
        return residual, precision
    if seen.fits(needs_only, fixed=4):
        return _score_operator(*seen)
    metrics, error, distance, spread = seen.metrics()
    points = torch.view_as_complex(points).unsqueeze(-1)
    weights = metrics.softmax(1) / spread  # (23)
    residual = (weights * (points.conj() * error)).sum(1)
    return residual, (weights * power(points) * (1 - distance)).sum(1) + power(residual)


def _backward(kernel: Any, given: tuple[Tensor, ...], *inputs: Tensor) -> tuple[Tensor, Tensor]:
    seen = _Seen(*inputs)
    (mean_space, mean), (variance_space, variance) = (
        output(x, *seen.received.shape) for x in seen[:2]
    )
    kernel(*seen.arrays(), *map(padded, given), mean_space, variance_space)
    return mean, variance.sum_to_size(seen.variance.shape)


_extrinsic_operator = operator("demap", _extrinsic, partial(_backward, kernels.demap_backward))
_score_operator = operator("symbol_score", _score, partial(_backward, kernels.score_backward))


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
    if constellation.bits == 1 and not (prior.requires_grad or gain.requires_grad):
        return _of_two_points(constellation, received, noise, gain).unsqueeze(-2)
    if noise.shape[-1] > 1:
        scale = noise.rsqrt()
        received, gain, noise = scale * received, scale * gain, noise.new_ones(())
    noise = as_rows(noise.expand(*leading, 1))
    soft = SoftSymbols(constellation, as_rows(received), noise[:, 0], as_rows(prior, 2))
    return from_rows(
        soft.extrinsic(Gaussian(as_rows(gain), torch.zeros_like(noise))), tuple(leading)
    )


def _of_two_points(pair: Constellation, received: Tensor, noise: Tensor, gain: Tensor) -> Tensor:
    """The difference of their metrics is linear in the sample, and needs no prior."""
    zero, one = pair.points.to(received.dtype).unbind()
    if for_a_cpu():  # Not once for each copy of a broadcast gain.
        gain = gain[tuple(slice(None if stride else 1) for stride in gain.stride())]
    bias = power(gain) * (power(one) - power(zero)) / noise
    return (received * (2 * gain * (zero - one) / noise).conj()).real + bias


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
