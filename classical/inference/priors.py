"""Priors on the entries of x. A message is real or complex, and so is its Gaussian."""

from typing import Any, Self

import torch
from torch import Tensor, nn

from classical.edges import as_floats, as_rows, fitting, from_rows
from classical.errors import InputError
from classical.inference.mixture import denoise, evidence
from classical.knob import Knob, Positive, Simplex
from classical.messages import Gaussian, power
from classical.modulation.constellation import Constellation
from classical.modulation.demapper import bit_priors
from classical.modulation.labels import bit_llrs, log_prior

_SPIKE = 1e-10  # A zero's variance, over that of the other entries.


def _in_rows(message: Gaussian, like: Tensor) -> tuple[tuple[int, ...], Gaussian]:
    mean = as_floats(message[0], "message", like)
    variance = as_floats(message[1], "message", mean, exactly=True)
    width = 1 if variance.shape[-1:] in ((), (1,)) else mean.shape[-1]
    variance = fitting(variance, (*mean.shape[:-1], width), "The message's variance")
    return mean.shape[:-1], Gaussian(as_rows(mean), as_rows(variance))


class MixturePrior(nn.Module):
    """Each entry is drawn from one of several zero-mean Gaussians. Both arguments become knobs.

    Args:
        weights: the components' probabilities, `[components]`, or `[entries, components]`.
        variances: theirs, in either shape.

    >>> prior = MixturePrior.sparse(rate=0.1)
    >>> prior.posterior(Gaussian(torch.tensor([0.1, 2.0]), 0.01)).mean.round(decimals=2)
    tensor([0.0000, 1.9800])
    """

    def __init__(self, weights: Any, variances: Any) -> None:
        super().__init__()
        weights, variances = as_floats(weights, "weights"), as_floats(variances, "variances")
        if not (Simplex().holds(weights) and Positive().holds(variances)):
            raise InputError(
                "A mixture needs weights above 0 that sum to 1, and variances above 0."
            )
        if weights.shape[-1:] != variances.shape[-1:]:
            raise InputError("A mixture needs as many variances as weights, along the last axis.")
        self.weights = Knob(weights, "mixture", Simplex())
        self.variances = Knob(variances, "mixture", Positive())

    @classmethod
    def sparse(cls, rate: float, variance: float = 1.0) -> Self:
        """Bernoulli-Gaussian: a share `rate` of the entries has this variance, the rest are 0."""
        return cls([1 - rate, rate], [_SPIKE * variance, variance])

    def _tables(self, message: Gaussian) -> tuple[Tensor, Tensor]:
        rows, entries = message.mean.shape
        weights, variances = (
            fitting(knob.value, (entries, knob.value.shape[-1]), "The mixture")
            .t()
            .to(message.variance.dtype)
            for knob in (self.weights, self.variances)
        )
        return weights.expand(rows, -1, -1), variances

    def posterior(self, message: Gaussian) -> Gaussian:
        """The mean and variance of each entry, `[..., entries]`."""
        leading, message = _in_rows(message, self.weights.value)
        return from_rows(denoise(message, *self._tables(message)), leading)

    def llr(self, message: Gaussian) -> Tensor:
        """ln P(first component) / P(another) of each entry. If sparse, a bit 1 is an active one."""
        leading, message = _in_rows(message, self.weights.value)
        weights, variances = self._tables(message)
        first, others = (weights * evidence(message, variances)).tensor_split([1], 1)
        return from_rows(first.squeeze(1).log() - others.sum(1).log(), leading)


class SymbolPrior(nn.Module):
    """Each entry is a point of a constellation. A real message needs real points, such as BPSK's.

    `prior` holds LLRs of the entries' bits, in a row as for `modulate`. In a turbo loop, give an
    estimator `functools.partial(symbols.posterior, prior=llr)`.

    >>> symbols = SymbolPrior(Constellation.named("bpsk"))
    >>> symbols.llr(Gaussian(torch.tensor([0.5, -1.0]), 0.25))
    tensor([ 4., -8.])
    """

    def __init__(self, constellation: Constellation) -> None:
        super().__init__()
        self.constellation, self.real = constellation, not constellation.points.imag.any()

    def _metrics(self, message: Gaussian, prior: Any) -> tuple[Tensor, Tensor, Tensor]:
        """The points, their log posterior `[..., points, entries]`, and the bits' prior."""
        leading, message = _in_rows(message, self.constellation.coordinates)
        mean, variance = from_rows(message, leading)
        points, bits = self.constellation.points.unsqueeze(1), self.constellation.bits
        if not mean.is_complex():
            if not self.real:
                raise InputError(
                    "These symbols are complex, but the message is real. Make it complex."
                )
            points, variance = points.real, 2 * variance
        given = bit_priors(prior, (*leading, mean.shape[-1] * bits), variance)
        planes = given.unflatten(-1, (mean.shape[-1], bits)).mT
        distance = power(mean.unsqueeze(-2) - points) / variance.unsqueeze(-2)
        return points, log_prior(planes) - distance, given

    def posterior(self, message: Gaussian, prior: Any = None) -> Gaussian:
        """The mean and variance of each entry, `[..., entries]`."""
        points, metrics, _ = self._metrics(message, prior)
        chances = metrics.softmax(-2)
        mean = (chances * points).sum(-2)
        return Gaussian(mean, (chances * power(points - mean.unsqueeze(-2))).sum(-2))

    def llr(self, message: Gaussian, prior: Any = None) -> Tensor:
        """The bits' LLRs without their own prior, `[..., entries · bits]`."""
        _, metrics, given = self._metrics(message, prior)
        return torch.flatten(bit_llrs(metrics).mT, -2) - given
