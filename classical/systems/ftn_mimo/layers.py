"""Figure 2: two smoothers that exchange a Gaussian message about each slot's pulse samples."""

from typing import NamedTuple

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor

from classical.channels.packing import response
from classical.channels.pulses import raised_cosine
from classical.inference.smoother import smooth
from classical.knob import Interval, Knob
from classical.messages import Gaussian, VectorGaussian, power
from classical.systems.ftn_mimo.filters import LinearFilter
from classical.systems.ftn_mimo.link import FtnMimoLink, Observation


class _Upward(NamedTuple):
    message: VectorGaussian | None


class TwoSmoothers(LinearFilter):
    """Lines 5, 6 and 8 of Algorithm 1. The noise counts as white.

    Args:
        sides: L_f, the modelled samples of the pulse on each side.
        cancel_tails: subtract the other samples' interference, as far as the priors know it.
    """

    pulse: Tensor
    tails: Tensor

    def __init__(self, link: FtnMimoLink, iterations: int, sides: int, cancel_tails: bool) -> None:
        super().__init__()
        self.sides, self.cancel_tails = sides, cancel_tails
        shape, size = (link.packing, link.roll_off), next_fast_len(link.slots + 64, True)
        tails = response(*shape, size) - response(*shape, size, sides)
        self.tail_energy = float(np.mean(tails**2))
        pulse = raised_cosine(link.packing * np.arange(-sides, sides + 1), link.roll_off)
        for name, table in (("pulse", pulse), ("tails", tails)):
            values = torch.tensor(table, dtype=torch.get_default_dtype())
            self.register_buffer(name, values, persistent=False)
        self.truncation_variance = Knob(0.0, "variances", Interval(0, 4), (iterations,))

    def start(self, observation: Observation) -> _Upward:
        return _Upward(None)

    def renewed(self, observation: Observation, state: _Upward) -> _Upward:
        return state

    def forward(
        self, observation: Observation, state: _Upward, prior: Gaussian, iteration: int
    ) -> tuple[VectorGaussian, _Upward]:
        unknown = prior.variance if self.cancel_tails else prior.variance + power(prior.mean)
        interference = self.tail_energy * unknown.sum((1, 2)) / unknown.shape[1]
        noise = observation.noise_variance + self.truncation_variance[iteration] * interference
        received = Gaussian(observation.received, noise.view(-1, 1, 1))
        down = self._downward(prior, state.message)
        known = self._known_tails(prior.mean) if self.cancel_tails and iteration else None
        if known is not None:
            down = down._replace(mean=down.mean + known)
        up = smooth(observation.channel, down, received, "inputs")  # (49) to (63)
        if known is not None:
            up = up._replace(mean=up.mean - known)
        if self.sides == 0:
            return up, state
        return smooth(self.pulse, prior, up, "inputs", self.sides), _Upward(up)  # (64), (65)

    def _downward(self, prior: Gaussian, up: VectorGaussian | None) -> Gaussian | VectorGaussian:
        """(31) to (48). Before any upward message, the priors only pass through the pulse."""
        if self.sides == 0:
            return prior
        if up is not None:
            return smooth(self.pulse, prior, up, "outputs", self.sides)
        return Gaussian(
            _convolved(prior.mean, self.pulse), _convolved(prior.variance, self.pulse**2)
        )

    def _known_tails(self, mean: Tensor) -> Tensor:
        spectrum = torch.fft.fft(mean.mT, len(self.tails)) * self.tails
        return torch.fft.ifft(spectrum).narrow(2, 0, mean.shape[1]).mT


def _convolved(values: Tensor, pulse: Tensor) -> Tensor:
    sides, total = len(pulse) // 2, torch.zeros_like(values)
    padded = torch.nn.functional.pad(values, (0, 0, sides, sides))
    for lag, weight in enumerate(pulse):
        total = total.addcmul(padded.narrow(1, lag, values.shape[1]), weight)
    return total
