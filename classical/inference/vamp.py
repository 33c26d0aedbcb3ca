"""Vector approximate message passing (Rangan, Schniter and Fletcher 2019), with damping."""

from typing import NamedTuple, Protocol

import torch
from torch import Tensor, nn

from classical.inference.gamp import Step
from classical.inference.gaussian import Prior
from classical.inference.operators import times
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, add_scaled, lerp, power
from classical.statistics import Statistics, average, uncertainty

_SILENT = 1e6  # The variance of the first message, which says nothing.
_MOST_DIVERGENCE = 1 - 1e-5  # Past it, single precision cannot divide one Gaussian by another.
_SEEN = ("uncertainty", "misfit", "change", "shrinkage")


class Measurement(Protocol):
    """y = A x + CN(0, N0), held as Aᴴ A / N0 and Aᴴ y / N0."""

    def posterior(self, prior: Gaussian) -> Gaussian:
        """The LMMSE estimate under a prior of one variance a row, and its mean variance."""


class DenseMeasurement(NamedTuple):
    """`gram` is `[rows, size, size]` and `matched` is `[rows, size]`."""

    gram: Tensor
    matched: Tensor

    def posterior(self, prior: Gaussian) -> Gaussian:
        precision = (1 / prior.variance).expand(self.matched.shape)
        covariance = torch.linalg.inv_ex(self.gram + precision.diag_embed()).inverse
        mean = covariance @ (self.matched + precision * prior.mean).unsqueeze(2)
        return Gaussian(mean.squeeze(2), covariance.diagonal(0, 1, 2).real.mean(1, keepdim=True))


class SpectralMeasurement(NamedTuple):
    """With A = U S Vᴴ, a step needs no inverse.

    `basis` is V, for all rows or for each. `precision` is S² / N0 and `matched` is S Uᴴ y / N0,
    both `[rows, rank]`.
    """

    basis: Tensor
    precision: Tensor
    matched: Tensor

    def posterior(self, prior: Gaussian) -> Gaussian:
        size, rank = self.basis.shape[-2:]
        spread = 1 / (self.precision + 1 / prior.variance)
        error = self.matched - self.precision * times(self.basis.mH, prior.mean)
        total = spread.sum(1, keepdim=True) + (size - rank) * prior.variance
        return Gaussian(prior.mean + times(self.basis, spread * error), total / size)


class VampState(NamedTuple):
    """The measurement's message about x, r₁ with 1 / γ₁, and the last denoised estimate."""

    message: Gaussian
    denoised: Tensor


class Vamp(nn.Module):
    """Alternate a denoiser and an LMMSE estimate. Vectors are `[rows, size]`.

    Divergences are averaged over all entries of x, whatever the rank of A. The line numbers are
    those of Algorithm 2 in Wei and Zheng (2019).

    Args:
        steps: how many entries each knob has. The last index counts the steps.
        damping: the weight of the new value, from the second step on.
        least_variance: of the message to the measurement. One that inverts a matrix in single
            precision needs this default.
    """

    def __init__(self, steps: Step, damping: float = 1.0, least_variance: float = 1e-4) -> None:
        super().__init__()
        self.least_variance = least_variance
        self.mean_damping = Knob(damping, "damping", Interval(0, 2), steps, adapts_to=_SEEN)
        self.precision_damping = Knob(damping, "damping", Interval(0, 1), steps, adapts_to=_SEEN)
        self.prior_variance = Knob(1.0, "variances", Positive(), steps, adapts_to=_SEEN)
        self.message_variance = Knob(1.0, "variances", Positive(), steps, adapts_to=_SEEN)

    def start(self, like: Tensor) -> VampState:
        zeros = torch.zeros_like(like)
        silence = Gaussian(zeros, zeros.real.new_full((len(like), 1), _SILENT))
        return VampState(silence, zeros)

    def step(self, state: VampState, measured: Measurement, prior: Prior, step: Step) -> VampState:
        denoised, variance = prior.posterior(state.message)  # Line 3
        seen = _statistics(state, Gaussian(denoised, variance))
        if step[-1]:
            denoised = lerp(
                state.denoised, denoised, self.mean_damping.at(step, seen, denoised)
            )  # Line 4
        belief = Gaussian(denoised, variance.mean(1, keepdim=True))
        mean, variance = _divide(belief, state.message)  # Lines 5 to 8
        variance = self.prior_variance.at(step, seen, mean) * variance
        onward = Gaussian(mean, variance.clamp(min=self.least_variance))
        x = measured.posterior(onward)  # Line 10
        mean, variance = _divide(x, onward)  # Lines 11 to 13, 15
        precision = 1 / (self.message_variance.at(step, seen, mean) * variance)
        if step[-1]:
            weight = self.precision_damping.at(step, seen, mean)
            precision = (1 / state.message.variance).lerp(precision, weight)
        return VampState(Gaussian(mean, 1 / precision), denoised)


def _statistics(state: VampState, x: Gaussian) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        noise = average(state.message.variance)
        return {
            "uncertainty": uncertainty(x),
            "misfit": average(power(state.message.mean - x.mean) + x.variance) / noise,
            "change": average(power(x.mean - state.denoised)) / noise,
            "shrinkage": average(x.variance) / noise,
        }

    return Statistics(ratios)


def _divide(belief: Gaussian, message: Gaussian) -> Gaussian:
    divergence = (belief.variance / message.variance).clamp(max=_MOST_DIVERGENCE)
    mean = add_scaled(belief.mean, divergence / (1 - divergence), belief.mean - message.mean)
    return Gaussian(mean, belief.variance / (1 - divergence))
