"""The channel from its pilots' estimate, and again from the soft symbols."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from classical.channels.multipath import antenna_correlation, convolve_mimo
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, power
from classical.statistics import Statistics, average
from classical.systems.ftn_mimo.link import FtnMimoLink, Observation

_SEEN = ("uncertainty", "misfit", "estimate_error")
_SAFE_PEAK = 1.4


class Estimate(NamedTuple):
    """The coefficients' beliefs are in the basis of the antennas' eigenvectors."""

    observation: Observation
    noise_variance: Tensor
    from_pilots: Gaussian
    latest: Gaussian


class PilotEstimator(nn.Module):
    """LMMSE under the link's power profile and correlation. Its error counts as noise."""

    powers: Tensor
    left: Tensor
    right: Tensor

    def __init__(self, link: FtnMimoLink) -> None:
        super().__init__()
        self.error_per_noise, self.pulse = link.error_per_noise, link.pulse
        self.colour = float(link.pulse.response.square().mean())
        (rows, left), (columns, right) = (
            antenna_correlation(x, link.correlation) for x in (link.receive, link.scheme.antennas)
        )
        powers = link.profile[:, None, None] * np.outer(rows, columns)
        for name, table in (("powers", powers), ("left", left), ("right", right)):
            values = torch.tensor(table, dtype=torch.get_default_dtype())
            self.register_buffer(name, values, persistent=False)

    def _rotated(self, channel: Tensor) -> Tensor:
        return self.left.t().to(channel) @ channel @ self.right.to(channel)

    def _assumed(self, given: Observation, noise: Tensor, belief: Gaussian) -> Observation:
        channel = self.left.to(belief.mean) @ belief.mean @ self.right.t().to(belief.mean)
        error = self.colour * belief.variance.mean((2, 3)).sum(1)
        return Observation(given.received, channel, noise + error)

    def start(self, observation: Observation) -> Estimate:
        noise = observation.noise_variance
        error = (self.error_per_noise * noise).view(-1, 1, 1, 1)
        share = self.powers / (self.powers + error)
        belief = Gaussian(share * self._rotated(observation.channel), share * error)
        return Estimate(self._assumed(observation, noise, belief), noise, belief, belief)


class Reestimator(PilotEstimator):
    """Adds a step of expectation maximisation, with a diagonal curvature, before each filtering."""

    def __init__(self, link: FtnMimoLink, passes: int) -> None:
        super().__init__(link)
        # Tight packing raises the pulse's spectral peak, and a whole step would then overshoot.
        self.stiffness = max(float(link.pulse.response.max()) / _SAFE_PEAK, 1)
        self.step_size = Knob(1.0, "damping", Positive(), (passes,), adapts_to=_SEEN)
        self.echo = Knob(1.0, "damping", Interval(0, 2), (passes,), adapts_to=_SEEN)
        self.trust = Knob(0.5, "variances", Positive(), (passes,), adapts_to=_SEEN)

    def forward(self, old: Estimate, symbols: Gaussian, index: int) -> Estimate:
        """`symbols` is the posterior, `[batch, slots, antennas]`."""
        (received, channel, noise), (mean, _) = old.observation, old.latest
        slots, first = symbols.mean.shape[1], old.from_pilots
        residual = received.mT - self.pulse.filter(convolve_mimo(symbols.mean.mT, channel))
        windows = residual.unfold(2, slots, 1).transpose(1, 2)
        slope = self._rotated(windows @ symbols.mean.conj().unsqueeze(1))
        powers = average(power(symbols.mean)), average(symbols.variance)
        seen = Statistics(
            lambda: {
                "uncertainty": powers[1] / powers[0],
                "misfit": average(power(residual)) / noise,
                "estimate_error": noise / old.noise_variance,
            }
        )
        weight, known, unknown = (x.view(-1, 1, 1, 1) for x in (slots / noise, *powers))
        # Posterior means follow the noise, so they correlate with it by their own variance.
        slope = weight * (slope / slots - self.echo.at(index, seen, mean) * unknown * mean)
        slope = slope + (first.mean - mean) / first.variance
        change = slope / (self.stiffness * weight * (known + unknown) + 1 / first.variance)
        gathered = self.trust.at(index, seen, mean) * weight * known.square() / (known + unknown)
        latest = Gaussian(
            mean + self.step_size.at(index, seen, mean) * change,
            1 / (gathered + 1 / first.variance),
        )
        observation = self._assumed(old.observation, old.noise_variance, latest)
        return old._replace(observation=observation, latest=latest)
