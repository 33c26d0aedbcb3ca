"""Generalised approximate message passing (Schniter 2011, Table I)."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.operators import Operator
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, Score, add_scaled, lerp, power
from classical.statistics import Statistics, average, uncertainty

Likelihood = Callable[[Gaussian], Score]
Step = tuple[int, ...]


class GampState(NamedTuple):
    """The posterior of x, and the cavity: the belief about each z without its own observation."""

    x: Gaussian
    cavity: Gaussian


_HELD = ("uncertainty",)
_OBSERVED = ("uncertainty", "misfit", "information", "peakedness", "surprise")
_UPDATED = ("uncertainty", "pull", "change", "shrinkage")


def _axes(state: GampState) -> int:
    """Each row of z is a problem of its own, whatever the shape of its x."""
    return state.cavity.mean.ndim - 1


def _held(state: GampState) -> Statistics:
    return Statistics(lambda: {"uncertainty": uncertainty(state.cavity, _axes(state))})


def _observed(state: GampState, score: Score, back: Score) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        axes, residuals = _axes(state), power(score.residual)
        residual, precision = average(residuals, axes), average(score.precision, axes)
        return {
            "uncertainty": uncertainty(state.cavity, axes),
            "misfit": residual / precision,  # 1 if the variances are right.
            "information": precision * average(state.cavity.variance, axes),
            "peakedness": average(residuals.square(), axes) / residual.square() / 2,
            "surprise": average(power(back.residual) / back.precision, axes),
        }

    return Statistics(ratios)


def _updated(state: GampState, x: Gaussian, residual: Tensor) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        axes = _axes(state)
        before = average(state.x.variance, axes)
        return {
            "uncertainty": uncertainty(x, axes),
            "pull": average(power(residual) * state.cavity.variance, axes),
            "change": average(power(x.mean - state.x.mean), axes) / before,
            "shrinkage": average(x.variance, axes) / before,
        }

    return Statistics(ratios)


class MeanField(nn.Module):
    """Estimate x from observations of z = A x, taking the other entries' means as exact.

    That is GAMP without the cavity's variance and the Onsager term. One step of either is

        message, residual = passing.observe(state, operator, likelihood, step)
        state = passing.update(state, operator, posterior_under_the_prior(message), residual, step)

    Args:
        steps: how many entries each knob has, such as (turbo iterations, steps in each).
        damping: the weight of the new value in the update of x. 1 is no damping.
    """

    def __init__(self, steps: Step, damping: float = 1.0) -> None:
        super().__init__()
        self.message_variance = Knob(1.0, "variances", Positive(), steps, adapts_to=_OBSERVED)
        self.step_size = Knob(1.0, "damping", Positive(), steps, adapts_to=_OBSERVED)
        self.mean_damping = Knob(damping, "damping", Interval(0, 2), steps, adapts_to=_UPDATED)

    def start(
        self, operator: Operator, prior: Gaussian, image: Gaussian | None = None
    ) -> GampState:
        """`image` is `operator.forward(prior)`, if the caller knows it more cheaply."""
        return GampState(prior, image or operator.forward(prior))  # (I1) to (I3)

    def observe(
        self, state: GampState, operator: Operator, likelihood: Likelihood, step: Step
    ) -> tuple[Gaussian, Tensor]:
        """The observations' message about x, and the residual û."""
        score = self._score(state, likelihood, step)  # (R4), (R5)
        back = operator.adjoint(score)
        variance, seen = 1 / back.precision, _observed(state, score, back)  # (R6)
        size = self.step_size.at(step, seen, back.residual)
        mean = add_scaled(state.x.mean, size * variance, back.residual)  # (R7)
        return Gaussian(mean, self.message_variance.at(step, seen, mean) * variance), score.residual

    def update(
        self, state: GampState, operator: Operator, x: Gaussian, residual: Tensor, step: Step
    ) -> GampState:
        """Take in the posterior `x` of (R8) and (R9)."""
        weight = self.mean_damping.at(step, _updated(state, x, residual), x.mean)
        mean = lerp(state.x.mean, x.mean, weight)
        return self.start(operator, Gaussian(mean, x.variance))  # (R1), (R2)

    def _score(self, state: GampState, likelihood: Likelihood, step: Step) -> Score:
        return likelihood(Gaussian(state.cavity.mean, torch.zeros_like(state.cavity.variance)))


class Gamp(MeanField):
    """Adds the cavity's variance and the Onsager term.

    Args:
        least_precision: if given, the lower limit of precision × cavity variance. 0.01 clips the
            posterior variance of z at 0.99 of the cavity's.
        clip_mean: apply that limit to a row's mean precision, and not to each entry's. Negative
            entries then still count.
    """

    def __init__(
        self,
        steps: Step,
        damping: float = 1.0,
        least_precision: float | None = None,
        clip_mean: bool = False,
    ) -> None:
        super().__init__(steps, damping)
        self.clip_mean = clip_mean
        self.cavity_variance = Knob(1.0, "variances", Positive(), steps, adapts_to=_HELD)
        self.onsager = Knob(1.0, "damping", Interval(0, 4), steps, adapts_to=_UPDATED)
        self.variance_damping = Knob(damping, "damping", Interval(0, 1), steps, adapts_to=_UPDATED)
        self.least_precision: Knob | None = None
        if least_precision is not None:
            self.least_precision = Knob(
                least_precision, "variances", Positive(), steps, adapts_to=_HELD
            )

    def update(
        self, state: GampState, operator: Operator, x: Gaussian, residual: Tensor, step: Step
    ) -> GampState:
        seen = _updated(state, x, residual)
        variance = state.x.variance.lerp(x.variance, self.variance_damping.at(step, seen, x.mean))
        damped = Gaussian(
            lerp(state.x.mean, x.mean, self.mean_damping.at(step, seen, x.mean)), variance
        )
        z = operator.forward(self._measured(damped, x, step, seen))  # (R1), (R2)
        mean = add_scaled(
            z.mean, -self.onsager.at(step, seen, z.mean) * z.variance, residual
        )  # (R3)
        return GampState(damped, Gaussian(mean, z.variance))

    def _measured(
        self, damped: Gaussian, newest: Gaussian, step: Step, seen: Statistics
    ) -> Gaussian:
        """What goes through the operator."""
        return damped

    def _score(self, state: GampState, likelihood: Likelihood, step: Step) -> Score:
        z, seen = state.cavity, _held(state)
        variance = self.cavity_variance.at(step, seen, z.mean) * z.variance
        residual, precision = likelihood(Gaussian(z.mean, variance))
        if self.least_precision is not None:
            precision = precision.mean(-1, keepdim=True) if self.clip_mean else precision
            precision = precision.maximum(self.least_precision.at(step, seen, z.mean) / variance)
        return Score(residual, precision)


class DampedAmp(Gamp):
    """Algorithms 3 and 5 of Wei and Zheng (2019), for Gaussian noise.

    They damp the variance and the mean that (R7) starts from, but pass the newest mean through
    the operator. `forward_share` is that newest mean's weight: 0 gives `Gamp`.
    """

    def __init__(self, steps: Step, damping: float, forward_share: float = 1.0) -> None:
        super().__init__(steps, damping)
        self.forward_share = Knob(
            forward_share, "damping", Interval(0, 2), steps, adapts_to=_UPDATED
        )

    def _measured(
        self, damped: Gaussian, newest: Gaussian, step: Step, seen: Statistics
    ) -> Gaussian:
        share = self.forward_share.at(step, seen, newest.mean)
        return Gaussian(lerp(damped.mean, newest.mean, share), damped.variance)
