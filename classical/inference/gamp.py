"""Generalised approximate message passing (Schniter 2011, Table I)."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.operators import Operator
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, Score, add_scaled, lerp

Likelihood = Callable[[Gaussian], Score]
Step = tuple[int, ...]


class GampState(NamedTuple):
    """The posterior of x, and the cavity: the belief about each z without its own observation."""

    x: Gaussian
    cavity: Gaussian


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
        self.message_variance = Knob(1.0, "variances", Positive(), steps)
        self.step_size = Knob(1.0, "damping", Positive(), steps)
        self.mean_damping = Knob(damping, "damping", Interval(0, 2), steps)

    def start(
        self, operator: Operator, prior: Gaussian, image: Gaussian | None = None
    ) -> GampState:
        """`image` is `operator.forward(prior)`, if the caller knows it more cheaply."""
        return GampState(prior, image or operator.forward(prior))  # (I1) to (I3)

    def observe(
        self, state: GampState, operator: Operator, likelihood: Likelihood, step: Step
    ) -> tuple[Gaussian, Tensor]:
        """The observations' message about x, and the residual û."""
        score = self._score(state.cavity, likelihood, step)  # (R4), (R5)
        back = operator.adjoint(score)
        variance = 1 / back.precision  # (R6)
        mean = add_scaled(state.x.mean, self.step_size[step] * variance, back.residual)  # (R7)
        return Gaussian(mean, self.message_variance[step] * variance), score.residual

    def update(
        self, state: GampState, operator: Operator, x: Gaussian, residual: Tensor, step: Step
    ) -> GampState:
        """Take in the posterior `x` of (R8) and (R9)."""
        mean = lerp(state.x.mean, x.mean, self.mean_damping[step])
        return self.start(operator, Gaussian(mean, x.variance))  # (R1), (R2)

    def _score(self, z: Gaussian, likelihood: Likelihood, step: Step) -> Score:
        return likelihood(Gaussian(z.mean, torch.zeros_like(z.variance)))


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
        self.cavity_variance = Knob(1.0, "variances", Positive(), steps)
        self.onsager = Knob(1.0, "damping", Interval(0, 4), steps)
        self.variance_damping = Knob(damping, "damping", Interval(0, 1), steps)
        self.least_precision: Knob | None = None
        if least_precision is not None:
            self.least_precision = Knob(least_precision, "variances", Positive(), steps)

    def update(
        self, state: GampState, operator: Operator, x: Gaussian, residual: Tensor, step: Step
    ) -> GampState:
        variance = state.x.variance.lerp(x.variance, self.variance_damping[step])
        damped = Gaussian(lerp(state.x.mean, x.mean, self.mean_damping[step]), variance)
        z = operator.forward(self._measured(damped, x, step))  # (R1), (R2)
        mean = add_scaled(z.mean, -self.onsager[step] * z.variance, residual)  # (R3)
        return GampState(damped, Gaussian(mean, z.variance))

    def _measured(self, damped: Gaussian, newest: Gaussian, step: Step) -> Gaussian:
        """What goes through the operator."""
        return damped

    def _score(self, z: Gaussian, likelihood: Likelihood, step: Step) -> Score:
        variance = self.cavity_variance[step] * z.variance
        residual, precision = likelihood(Gaussian(z.mean, variance))
        if self.least_precision is not None:
            precision = precision.mean(-1, keepdim=True) if self.clip_mean else precision
            precision = precision.maximum(self.least_precision[step] / variance)
        return Score(residual, precision)


class DampedAmp(Gamp):
    """Algorithms 3 and 5 of Wei and Zheng (2019), for Gaussian noise.

    They damp the variance and the mean that (R7) starts from, but pass the newest mean through
    the operator. `forward_share` is that newest mean's weight: 0 gives `Gamp`.
    """

    def __init__(self, steps: Step, damping: float, forward_share: float = 1.0) -> None:
        super().__init__(steps, damping)
        self.forward_share = Knob(forward_share, "damping", Interval(0, 2), steps)

    def _measured(self, damped: Gaussian, newest: Gaussian, step: Step) -> Gaussian:
        return Gaussian(lerp(damped.mean, newest.mean, self.forward_share[step]), damped.variance)
