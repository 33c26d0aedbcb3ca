"""Joint phase estimation and detection: the paper's Algorithms 1 to 4."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor

from classical.batches import map_tensors
from classical.inference.gamp import Gamp, GampState, MeanField, Step
from classical.inference.operators import FadedIdft
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, Score, phasor, power
from classical.modulation.framing import Framing
from classical.regions import region
from classical.statistics import Statistics, average, doubt, uncertainty
from classical.systems.phase_noise.estimators import (
    Carrier,
    CarrierEstimator,
    Evidence,
    unit_carrier,
)
from classical.systems.phase_noise.link import MOST_OFFSET, Observation
from classical.systems.phase_noise.oscillator import Course, Oscillator
from classical.turbo import Equalised, Equaliser

_OFFSETS = 17  # A grid in steps of 0.05 subcarriers.
_FRAME, _SYMBOL = ("doubt", "snr", "drift"), ("uncertainty", "snr", "misfit", "turn", "drift")


class _State(NamedTuple):
    operator: FadedIdft
    passing: GampState
    course: Course
    carrier: Carrier
    noise_variance: Tensor  # With the interference that is accounted for, `[batch, 1, 1]`.
    groups: Gaussian | None = None  # The last message about the symbols, and its residual.
    residual: Tensor | None = None


def _score(received: Tensor, carrier: Carrier, noise_variance: Tensor, z: Gaussian) -> Score:
    """(11), for the mean-field message (9) or (32)."""
    precision = 1 / (noise_variance + carrier.energy * z.variance)
    residual = (received * carrier.mean.conj() - carrier.energy * z.mean) * precision
    return Score(residual, carrier.energy * precision)


def _statistics(
    received: Tensor, z: Gaussian, carrier: Carrier, noise: Tensor, drift: float
) -> Statistics:
    """Of each OFDM symbol. `drift` is the phase's mean square spread within one."""

    def ratios() -> dict[str, Tensor]:
        predicted = carrier.mean * z.mean
        correlation = (received * predicted.conj()).sum(2)
        return {
            "uncertainty": uncertainty(z, 2),
            "snr": average(power(received) / noise, 2),
            "misfit": average(power(received - predicted) / (noise + z.variance), 2),
            "turn": correlation.angle().abs(),
            "drift": drift / noise.squeeze(2),
        }

    return Statistics(ratios)


class JointEqualiser(Equaliser):
    """A step denoises the symbols, estimates the carrier, and decouples the symbols again.

    The first step has nothing to denoise, and keeps the coarse carrier.

    Args:
        passing: `Gamp`, or `MeanField` for BP-MF. The columns of the operator are orthogonal, so
            updating the symbols one by one gives the same messages as updating them at once.
        steps: how many steps each turbo iteration takes. The paper takes one.
        entries: how many turbo iterations, and steps in each, have knobs of their own.
        error_variance: of the channel estimate, as far as it is accounted for.
    """

    def __init__(
        self,
        framing: Framing,
        oscillator: Oscillator,
        passing: MeanField,
        estimator: CarrierEstimator,
        steps: Sequence[int],
        entries: Step,
        error_variance: float,
    ) -> None:
        super().__init__()
        self.framing, self.oscillator = framing, oscillator
        self.passing, self.estimator = passing, estimator
        self.steps, self.error_variance = steps, error_variance
        self.phase_noise_variance = Knob(1.0, "variances", Positive(), entries, adapts_to=_SYMBOL)
        self.own_sample: Knob | None = None
        if isinstance(passing, Gamp):
            self.own_sample = Knob(1.0, "damping", Interval(0, 1), entries, adapts_to=_SYMBOL)
        self.feedback_scale = Knob(1.0, "scales", Interval(0, 2), entries[:1], adapts_to=_FRAME)
        self.llr_scale = Knob(1.0, "scales", Interval(0, 2), entries[:1], adapts_to=_FRAME)

    def start(self, observation: Observation, truth: None) -> _State:
        gains, _ = observation.true_gains(self.error_variance)
        operator = FadedIdft(gains, power(gains) + 1e-20)
        prior = map_tensors(lambda grid: grid.expand(gains.shape), self.framing.prior())
        pilots = self.framing.pilot_grid() if self.framing.has_pilots else None
        noise = self._with_channel_error(observation, prior)
        slope = torch.zeros_like(noise)
        if self.oscillator.offset and observation.start_phase is not None:
            slope = self._search_offset(
                observation.received, observation.start_phase, operator, noise
            )
        course = self.oscillator.first_course(observation, pilots, slope)
        passing = self.passing.start(operator, prior)
        return _State(operator, passing, course, unit_carrier(course.phase), noise)

    @torch.no_grad()
    def _search_offset(
        self, received: Tensor, start: Tensor, operator: FadedIdft, noise: Tensor
    ) -> Tensor:
        """The offset on a grid under which the symbols fit best, without the code's help.

        The iterations only refine it: from zero they often do not find an offset of 0.1.
        """
        level = received * phasor(-start).unsqueeze(2)
        priors = self.framing.bit_priors(noise.new_zeros(len(noise), self.framing.n))
        slopes = torch.linspace(-1, 1, _OFFSETS).to(noise) * (
            2 * math.pi * MOST_OFFSET / level.shape[2]
        )
        variance = (noise + self.oscillator.interference) / operator.gain_power
        fits = []
        for slope in slopes.unbind():
            turned = level * phasor(-slope * self.oscillator.local_time)
            mean = operator.adjoint(Score(turned, noise)).residual / operator.gain_power
            x = self.framing.posterior(self.framing.by_group(Gaussian(mean, variance)), priors)
            fits.append(-((power(mean - x.mean) + x.variance) / variance).sum((1, 2)))
        return slopes.index_select(0, torch.stack(fits).argmax(0)).view(-1, 1, 1)

    def _with_channel_error(self, observation: Observation, x: Gaussian) -> Tensor:
        noise = observation.noise_variance.view(-1, 1, 1)
        if not self.error_variance:
            return noise
        energy = (power(x.mean) + x.variance).mean((1, 2), keepdim=True)
        return noise + energy * self.error_variance / (1 + self.error_variance)

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        return self._advance(observation, state, prior, self.steps[iteration], step=iteration)

    @region
    def _advance(
        self, observation: Observation, state: _State, prior: Tensor, steps: int, step: int
    ) -> Equalised:
        iteration, noise = step, observation.noise_variance
        seen = Statistics(
            lambda: {
                "doubt": doubt(prior),
                "snr": average(power(observation.received)) / noise,
                "drift": self.oscillator.interference / noise,
            }
        )
        priors = self.framing.bit_priors(self.feedback_scale.at(iteration, seen, prior) * prior)
        for index in range(steps):
            entry = (iteration, index)
            if state.groups is not None and state.residual is not None:
                x = self.framing.posterior(state.groups, priors)
                passing = self.passing.update(
                    state.passing, state.operator, x, state.residual, entry
                )
                state = self._estimate_carrier(observation, state._replace(passing=passing), entry)
            score = partial(_score, observation.received, state.carrier, state.noise_variance)
            message, residual = self.passing.observe(state.passing, state.operator, score, entry)
            groups = self.framing.by_group(message)
            state = state._replace(groups=groups, residual=residual)
        extrinsic = self.llr_scale.at(iteration, seen, prior) * self.framing.extrinsic(
            groups, priors
        )
        return Equalised(extrinsic, state.carrier.mean, state)

    def _estimate_carrier(self, observation: Observation, state: _State, step: Step) -> _State:
        received, z = observation.received, state.passing.cavity
        course, noise, old = state.course, state.noise_variance, state.carrier
        if self.oscillator.offset:
            course, leftover = self.oscillator.refit_offset(course, received * z.mean.conj())
            noise = self._with_channel_error(observation, state.passing.x) + leftover
        seen = _statistics(received, z, old, noise, self.oscillator.interference)
        if self.own_sample is not None:  # GAMP uses the posterior of z, (10).
            scale = 1 / (noise + old.energy * z.variance)
            own = (self.own_sample.at(step, seen, received) * z.variance * scale) * (
                received * old.mean.conj()
            )
            z = Gaussian(noise * scale * z.mean + own, noise * scale * z.variance)
        assumed = self.phase_noise_variance.at(step, seen, received) * noise
        evidence = Evidence(received * z.mean.conj() * (1 / assumed), z, assumed)
        carrier = self.estimator(evidence, course, old, step)
        return state._replace(course=course, carrier=carrier, noise_variance=noise)
