"""Generalised approximate message passing (Schniter 2011, Table I)."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.operators import Operator
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, Score

Likelihood = Callable[[Gaussian], Score]
Step = tuple[int, ...]


class GampState(NamedTuple):
    """The posterior of x, and the cavity: the belief about each z without its own observation."""

    x: Gaussian
    cavity: Gaussian


class Gamp(nn.Module):
    """Estimate x from observations of z = A x, all `[rows, ...]`. One step is

        message, residual = gamp.observe(state, operator, likelihood, step)
        state = gamp.update(state, operator, posterior_under_the_prior(message), residual, step)

    Args:
        steps: how many entries each knob has, such as (turbo iterations, steps in each).
        damping: the weight of the new value in the update of x. 1 is no damping.
        least_precision: the lower limit of precision × cavity variance. The default is the paper's
            clipping of the posterior variance at 0.99 of the cavity's.
    """

    def __init__(self, steps: Step, damping: float = 1.0, least_precision: float = 0.01) -> None:
        super().__init__()
        self.least_precision = Knob(least_precision, "variances", Positive(), steps)
        self.cavity_variance = Knob(1.0, "variances", Positive(), steps)
        self.message_variance = Knob(1.0, "variances", Positive(), steps)
        self.step_size = Knob(1.0, "damping", Positive(), steps)
        self.onsager = Knob(1.0, "damping", Interval(0, 4), steps)
        self.mean_damping = Knob(damping, "damping", Interval(0, 2), steps)
        self.variance_damping = Knob(damping, "damping", Interval(0, 1), steps)

    def start(self, operator: Operator, prior: Gaussian) -> GampState:
        return GampState(prior, operator.forward(prior))  # (I1) to (I3)

    def observe(
        self, state: GampState, operator: Operator, likelihood: Likelihood, step: Step
    ) -> tuple[Gaussian, Tensor]:
        """The observations' message about x, and the residual û."""
        variance = self.cavity_variance[step] * state.cavity.variance
        residual, precision = likelihood(Gaussian(state.cavity.mean, variance))  # (R4), (R5)
        precision = precision.maximum(self.least_precision[step] / variance)
        back = operator.adjoint(Score(residual, precision))
        variance = 1 / back.precision  # (R6)
        mean = _add_scaled(state.x.mean, self.step_size[step] * variance, back.residual)  # (R7)
        return Gaussian(mean, self.message_variance[step] * variance), residual

    def update(
        self, state: GampState, operator: Operator, x: Gaussian, residual: Tensor, step: Step
    ) -> GampState:
        """Take in the posterior `x` of (R8) and (R9)."""
        x = Gaussian(
            _add_scaled(state.x.mean, self.mean_damping[step], x.mean - state.x.mean),
            state.x.variance.lerp(x.variance, self.variance_damping[step]),
        )
        z = operator.forward(x)  # (R1), (R2)
        mean = _add_scaled(z.mean, -self.onsager[step] * z.variance, residual)  # (R3)
        return GampState(x, Gaussian(mean, z.variance))


def _add_scaled(base: Tensor, scale: Tensor, term: Tensor) -> Tensor:
    """base + scale · term in one pass, for a real scale."""
    if not base.is_complex() or scale.shape[-1:] not in ((), (1,)):
        return base + scale * term
    base, term = (torch.view_as_real(x).flatten(-2) for x in (base, term))  # Real ones are faster.
    return torch.view_as_complex(base.addcmul(term, scale).unflatten(-1, (-1, 2)))
