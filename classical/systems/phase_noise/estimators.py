"""Estimating the carrier u = e^(jθ) from r = u z + w and a belief about the clean samples z."""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.gamp import Step
from classical.inference.hermitian import solve
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, phasor, power
from classical.systems.phase_noise.oscillator import Course, Oscillator

_LEAST_STEP_VARIANCE = 1e-6
_LOADING = 1e-6  # With many coefficients, a few strong samples leave the others to rounding.


class Carrier(NamedTuple):
    """E[u], E|u|², and the phase around which the next estimate is linearised."""

    mean: Tensor
    energy: Tensor
    phase: Tensor


class Evidence(NamedTuple):
    """r conj(E z) / N0, and the belief about z with N0 `[batch, 1, 1]`."""

    correlation: Tensor
    z: Gaussian
    noise_variance: Tensor

    @property
    def weight(self) -> Tensor:
        """E|z|² / N0."""
        return (power(self.z.mean) + self.z.variance) / self.noise_variance


def unit_carrier(phase: Tensor, shrink: Tensor | float = 1.0) -> Carrier:
    return Carrier(shrink * phasor(phase), phase.new_ones(len(phase), 1, 1), phase)


def _from_phase(phase: Gaussian) -> Carrier:
    return unit_carrier(phase.mean, (1 - phase.variance / 2).clamp(min=0))  # (9)


class CarrierEstimator(nn.Module):
    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        raise NotImplementedError


class _OnWienerModel(CarrierEstimator):
    def __init__(self, oscillator: Oscillator, steps: Step) -> None:
        super().__init__()
        self.oscillator = oscillator
        self.innovation = Knob(1.0, "variances", Positive(), steps)


class Wiener(_OnWienerModel):
    """A second-order expansion around the last estimate, then exact smoothing: (19) to (27).

    Args:
        tied: whether each symbol's last sample is told that it lies one step from the coarse phase.
            The paper starts the messages at both ends from zero, and gives no variance.
    """

    def __init__(self, oscillator: Oscillator, steps: Step, tied: bool = False) -> None:
        super().__init__(oscillator, steps)
        self.tie = 1 / max(oscillator.step_variance, _LEAST_STEP_VARIANCE) if tied else None

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        turned = 2 * evidence.correlation * phasor(-old.phase)
        precision = turned.real.clamp(min=0)  # (21) is negative where the fit is over 90° off.
        scale, slope = self.innovation[step], turned.imag
        if self.tie is not None:
            time = self.oscillator.local_time
            tie = self.tie * (time == time.max())
            precision, slope = precision + tie, slope + tie * (course.phase - old.phase)
        return _from_phase(self.oscillator.smooth(course, precision, old.phase, slope, scale))


class Ekf(_OnWienerModel):
    """A first-order expansion at each sample's prediction, filtering forwards only."""

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        precision = 2 * power(evidence.z.mean) / evidence.noise_variance
        scale = self.innovation[step]
        return _from_phase(
            self.oscillator.track(course, precision, 2 * evidence.correlation, scale)
        )


class Variational(_OnWienerModel):
    """u = 1 + jθ around the coarse phase, over the whole symbol, and the exact posterior of θ.

    The Wiener prior's precision is tridiagonal, so the smoother replaces the dense inversion.
    """

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        coarse = phasor(course.phase)
        slope = 2 * (evidence.correlation * coarse.conj()).imag
        scale = self.innovation[step]
        phase = self.oscillator.smooth(course, 2 * evidence.weight, course.phase, slope, scale)
        small = phase.mean - course.phase
        mean = coarse * torch.complex(torch.ones_like(small), small)
        return Carrier(mean, 1 + small.square() + phase.variance, phase.mean)


class Dct(CarrierEstimator):
    """A few DCT coefficients for each symbol, around the coarse phase: (28) to (33) and (44).

    Their prior is centred on u = 1, and its published precision is zero.

    Args:
        exact: use the whole covariance (30), and not the diagonal one of (44).
    """

    basis: Tensor

    def __init__(self, samples: int, coefficients: int, steps: Step, exact: bool) -> None:
        super().__init__()
        order, self.exact = torch.arange(coefficients).unsqueeze(1), exact
        basis = (math.pi / samples * order * (torch.arange(samples) + 0.5)).cos()
        self.register_buffer("basis", basis / basis.norm(dim=1, keepdim=True), persistent=False)
        self.prior_precision = Knob(torch.zeros(coefficients), "variances", Interval(0, 1e3), steps)

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        coarse, prior = phasor(course.phase), self.prior_precision[step]
        basis = self.basis.to(coarse.dtype)
        seen = (evidence.correlation * coarse.conj()) @ basis.t() + prior * self.basis.sum(1)
        if self.exact:
            pairs = (self.basis.unsqueeze(1) * self.basis).flatten(0, 1)
            gram = (evidence.weight @ pairs.t()).unflatten(2, (len(basis), -1))
            loading = prior + _LOADING * evidence.weight.mean(2, keepdim=True)
            covariance, weights = solve((gram + loading.diag_embed()).to(seen.dtype), seen)
            spread = covariance.real.flatten(2) @ pairs
        else:
            variance = 1 / (evidence.weight.mean(2, keepdim=True) + prior)
            weights, spread = variance * seen, variance @ self.basis.square()
        mean = weights @ basis
        return Carrier(coarse * mean, power(mean) + spread, course.phase)
