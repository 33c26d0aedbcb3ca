"""Receivers that fix the phase once, then only iterate the demapper with the decoder."""

from typing import NamedTuple

import torch
from torch import Tensor

from classical.messages import Gaussian, phasor, power
from classical.systems.phase_noise.link import Observation, PhaseNoiseLink, Truth
from classical.systems.phase_noise.oscillator import Oscillator
from classical.turbo import Equalised, Equaliser


class _State(NamedTuple):
    groups: Gaussian
    carrier: Tensor


class _Derotating(Equaliser):
    """The channel estimate's error counts as noise."""

    def __init__(self, link: PhaseNoiseLink) -> None:
        super().__init__()
        self.framing, self.error_variance = link.framing, link.channel.error_variance

    def derotate(
        self, observation: Observation, carrier: Tensor, interference: Tensor | float = 0.0
    ) -> _State:
        spectrum = torch.fft.fft(observation.received * carrier.conj(), norm="ortho")
        gains, uncertainty = observation.true_gains(self.error_variance)
        inverse = 1 / (power(gains) + 1e-20)
        noise = observation.noise_variance.view(-1, 1, 1) + uncertainty + interference
        message = Gaussian(spectrum * gains.conj() * inverse, noise * inverse)
        return _State(self.framing.by_group(message), carrier)

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        extrinsic = self.framing.extrinsic(state.groups, self.framing.bit_priors(prior))
        return Equalised(extrinsic, state.carrier, state)


class KnownPhase(_Derotating):
    """Removes the true phase, frequency offset included. It keeps the channel estimate."""

    genie = True

    def start(self, observation: Observation, truth: Truth) -> _State:
        return self.derotate(observation, truth.channel)


class NoCancellation(_Derotating):
    """Removes the known starting phase, if there is one, and ignores the phase noise."""

    def start(self, observation: Observation, truth: None) -> _State:
        if observation.start_phase is None:
            return self.derotate(observation, torch.ones_like(observation.received.narrow(2, 0, 1)))
        return self.derotate(observation, phasor(observation.start_phase).unsqueeze(2))


class Pilot(_Derotating):
    """Removes each symbol's common phase, as its own pilots and a known start show it.

    The inter-carrier interference counts as noise.
    """

    def __init__(self, link: PhaseNoiseLink) -> None:
        super().__init__(link)
        self.oscillator, size = Oscillator(link), link.subcarriers
        # Of the symbol's mean phase around its first one.
        wander = self.oscillator.step_variance * (size - 1) * (2 * size - 1) / (6 * size)
        self.start_precision = 1 / (wander + 1e-12)

    def start(self, observation: Observation, truth: None) -> _State:
        evidence = self.oscillator.pilot_evidence(observation, self.framing.pilot_grid())
        if observation.start_phase is not None:
            evidence = evidence + self.start_precision * phasor(observation.start_phase).unsqueeze(
                2
            )
        return self.derotate(observation, phasor(evidence.angle()), self.oscillator.interference)
