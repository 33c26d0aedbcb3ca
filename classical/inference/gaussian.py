"""Gaussian noise and Gaussian priors, as GAMP and VAMP use them."""

from typing import NamedTuple, Protocol

from torch import Tensor

from classical.messages import Gaussian, Score


class Prior(Protocol):
    """What is known about the entries of x: any object with this method."""

    def posterior(self, message: Gaussian) -> Gaussian:
        """Each entry's mean and variance, given that it was seen as `message`."""


class NoisyObservation(NamedTuple):
    """y = z + CN(0, noise_variance)."""

    received: Tensor
    noise_variance: Tensor

    def score(self, z: Gaussian) -> Score:
        precision = 1 / (self.noise_variance + z.variance)
        return Score((self.received - z.mean) * precision, precision)


class GaussianPrior(NamedTuple):
    """Numbers, or tensors that broadcast against the entries. A variance of 0 is a known entry.

    >>> GaussianPrior(mean=0, variance=1).posterior(Gaussian(2.0, 1.0))
    Gaussian(mean=1.0, variance=0.5)
    """

    mean: Tensor
    variance: Tensor

    def posterior(self, message: Gaussian) -> Gaussian:
        gain = self.variance / (self.variance + message.variance)
        return Gaussian(self.mean + gain * (message.mean - self.mean), gain * message.variance)


def with_mean_precision(prior: GaussianPrior) -> GaussianPrior:
    """Every entry gets the mean precision, but keeps its own precision-weighted mean.

    That is (24) and (25) of Wei and Zheng (2019). It equals `prior` only for equal variances.
    """
    precision = 1 / prior.variance
    variance = 1 / precision.mean(-1, keepdim=True)
    return GaussianPrior(prior.mean * (precision * variance), variance)
