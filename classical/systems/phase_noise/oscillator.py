"""What receivers know of the oscillator, and their first estimate of its phase."""

import math
from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.random_walk import RandomWalk
from classical.messages import Gaussian, phasor
from classical.systems.phase_noise.link import Observation, PhaseNoiseLink

_UNKNOWN_START_VARIANCE = 1.0  # Around the pilots' estimate: as good as flat.
_NEIGHBOUR_WEIGHT = 0.5
_OFFSET_STEP_VARIANCE = math.radians(0.5) ** 2


class Course(NamedTuple):
    """Each sample's coarse phase, and the offset in radians a sample, `[batch, 1, 1]`."""

    phase: Tensor
    slope: Tensor


class Oscillator(nn.Module):
    """The Wiener model (2): one walk for each OFDM symbol if its start is known, else one a frame.

    Tensors are `[batch, symbols, subcarriers]`. The link's frequency offset is not among the facts.

    Args:
        offset: whether the receiver estimates a frequency offset. Over a whole frame the estimate's
            error adds up, so a continuous walk then takes steps of at least 0.5° to absorb it.
    """

    time: Tensor  # Of each sample, since its walk began.
    local_time: Tensor  # Within a symbol, from where the coarse phase is best known.

    def __init__(self, link: PhaseNoiseLink, offset: bool = False) -> None:
        super().__init__()
        self.step_variance = math.radians(link.phase.sigma_deg) ** 2
        self.known_start, size = link.phase.start == "known", link.subcarriers
        self.offset = offset
        if offset and not self.known_start:
            self.step_variance = max(self.step_variance, _OFFSET_STEP_VARIANCE)
        self.period, self.length = (
            size + link.prefix,
            size * (1 if self.known_start else link.symbols),
        )
        local = torch.arange(size, dtype=torch.get_default_dtype())
        starts = torch.arange(link.symbols).unsqueeze(1) * (0 if self.known_start else self.period)
        self.register_buffer("time", starts + local, persistent=False)
        centred = local if self.known_start else local - local.mean()
        self.register_buffer("local_time", centred, persistent=False)
        # Within a symbol, the phase's mean square distance from its own mean.
        self.interference = self.step_variance * (size**2 - 1) / (6 * size)

    def _infer(
        self,
        method: Callable[[RandomWalk, Tensor, Tensor], Gaussian],
        course: Course,
        scale: Tensor | float,
        precision: Tensor,
        seen: Tensor,
    ) -> Gaussian:
        """Run `method` on the phase without the offset's ramp, and put the ramp back."""
        steps = self.time.flatten().narrow(0, 0, self.length).diff() * (self.step_variance * scale)
        start = course.phase.reshape(-1, self.length).select(1, 0)
        walk = RandomWalk(start, 0.0 if self.known_start else _UNKNOWN_START_VARIANCE, steps)
        rows = method(walk, precision.reshape(-1, self.length), seen.reshape(-1, self.length))
        mean, variance = (x.reshape(precision.shape) for x in rows)
        return Gaussian(mean + course.slope * self.time, variance)

    def smooth(
        self,
        course: Course,
        precision: Tensor,
        at: Tensor,
        slope: Tensor,
        scale: Tensor | float = 1.0,
    ) -> Gaussian:
        """The posterior phase, given a log-likelihood's slope and curvature `at` a phase."""
        shift = precision * (at - course.slope * self.time) + slope
        return self._infer(RandomWalk.smooth, course, scale, precision, shift)

    def track(
        self, course: Course, precision: Tensor, correlation: Tensor, scale: Tensor | float
    ) -> Gaussian:
        level = correlation * phasor(-course.slope * self.time)
        return self._infer(RandomWalk.track_phase, course, scale, precision, level)

    def pilot_evidence(self, observation: Observation, pilots: Tensor) -> Tensor:
        """c such that a symbol's common phase θ has the log-likelihood Re(c e^(-jθ)), `[.., 1]`."""
        spectrum = torch.fft.fft(observation.received, norm="ortho")
        correlation = (spectrum * (observation.gains * pilots).conj()).sum(2, keepdim=True)
        return 2 * correlation / (observation.noise_variance.view(-1, 1, 1) + self.interference)

    def first_course(
        self, observation: Observation, pilots: Tensor | None, slope: Tensor
    ) -> Course:
        """From the known starts, or from the pilots of all symbols together.

        `slope` is the first guess of the offset. With a continuous phase, the pilots give it.
        """
        shape = observation.received.shape
        anchor = None if observation.start_phase is None else observation.start_phase.unsqueeze(2)
        if pilots is None:
            assert anchor is not None
            return Course(anchor + slope * self.time, slope)
        evidence = self.pilot_evidence(observation, pilots)
        if anchor is None:
            earlier, later = (evidence.narrow(1, i, shape[1] - 1) for i in (0, 1))
            if self.offset:
                slope = (later * earlier.conj()).sum(1, keepdim=True).angle() / self.period
            ramp = slope * self.time.mean(1, keepdim=True)
            anchor = _unwrapped(evidence * phasor(-ramp)) + ramp
        course = Course(anchor.expand(shape), slope)
        common = anchor + (evidence * phasor(-anchor)).angle()
        # Each sample takes an equal share of its symbol's evidence.
        precision = (evidence.abs() / shape[2]).expand(shape)
        at = common + slope * (self.local_time - self.local_time.mean())
        return Course(self.smooth(course, precision, at, torch.zeros_like(precision)).mean, slope)

    def refit_offset(self, course: Course, correlation: Tensor) -> tuple[Course, Tensor]:
        """Estimate the offset from how r conj(z) turns between the halves of every symbol.

        Also gives the mean square phase error that the estimate's own spread causes.
        """
        half = correlation.shape[2] // 2
        first, second = (correlation.narrow(2, i, half).sum(2, keepdim=True) for i in (0, half))
        turns = second * first.conj()
        total = turns.sum(1, keepdim=True) + 1e-12
        slope = total.angle() / half
        spread = (turns / total).imag.square().sum(1, keepdim=True).clamp(max=1) / half**2
        phase = course.phase + (slope - course.slope) * self.local_time
        return Course(phase, slope), spread * self.local_time.square().mean()


def _unwrapped(evidence: Tensor) -> Tensor:
    """The angle along axis 1, without jumps. Neighbours help a faded symbol not to slip a turn."""
    count = evidence.shape[1]
    padded = nn.functional.pad(evidence, (0, 0, 1, 1))
    pooled = evidence + _NEIGHBOUR_WEIGHT * (
        padded.narrow(1, 0, count) + padded.narrow(1, 2, count)
    )
    turns = pooled.narrow(1, 1, count - 1) * pooled.narrow(1, 0, count - 1).conj()
    return torch.cat([pooled.narrow(1, 0, 1), turns], 1).angle().cumsum(1)
