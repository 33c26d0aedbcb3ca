"""Estimating the carrier u = e^(jθ) from r = u z + w and a belief about the clean samples z."""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.gamp import Step
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, phasor, power
from classical.systems.phase_noise.oscillator import Course, Oscillator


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
    """A second-order expansion around the last estimate, then exact smoothing: (19) to (27)."""

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        turned = 2 * evidence.correlation * phasor(-old.phase)
        precision = turned.real.clamp(min=0)  # (21) is negative where the fit is over 90° off.
        scale = self.innovation[step]
        return _from_phase(self.oscillator.smooth(course, precision, old.phase, turned.imag, scale))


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

    The coefficients' covariance is the paper's diagonal approximation. Their prior is centred on
    u = 1, and its published precision is zero.
    """

    basis: Tensor

    def __init__(self, samples: int, coefficients: int, steps: Step) -> None:
        super().__init__()
        order = torch.arange(coefficients).unsqueeze(1)
        basis = (math.pi / samples * order * (torch.arange(samples) + 0.5)).cos()
        self.register_buffer("basis", basis / basis.norm(dim=1, keepdim=True), persistent=False)
        self.prior_precision = Knob(torch.zeros(coefficients), "variances", Interval(0, 1e3), steps)

    def forward(self, evidence: Evidence, course: Course, old: Carrier, step: Step) -> Carrier:
        coarse, prior = phasor(course.phase), self.prior_precision[step]
        basis = self.basis.to(coarse.dtype)
        variance = 1 / (evidence.weight.mean(2, keepdim=True) + prior)
        seen = (evidence.correlation * coarse.conj()) @ basis.t()
        mean = (variance * (seen + prior * self.basis.sum(1))) @ basis
        return Carrier(coarse * mean, power(mean) + variance @ self.basis.square(), course.phase)
