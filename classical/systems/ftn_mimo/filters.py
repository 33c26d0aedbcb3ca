"""Linear filters that work on the block's spectrum, and what all filters offer.

With the Gram matrix A and the matched filter's output z at each frequency, the residual z - A m
holds all that the observation adds to the prior means m.
"""

from typing import Any, NamedTuple

import torch
from scipy.fft import next_fast_len
from torch import Tensor, nn

from classical.channels.packing import response
from classical.inference.hermitian import product, solve
from classical.messages import Gaussian, VectorGaussian
from classical.systems.ftn_mimo.link import FtnMimoLink, Observation

_GUARD = 32  # Keeps the pulse's tails from wrapping around the block.
_LEAST_VARIANCE = 1e-3  # Below it, (I - mean inverse) / variance is lost to rounding.


class LinearFilter(nn.Module):
    """From each symbol's prior, `[batch, slots, antennas]`, to each slot's extrinsic message."""

    def start(self, observation: Observation) -> Any:
        raise NotImplementedError

    def renewed(self, observation: Observation, state: Any) -> Any:
        """The state once the observation has another channel estimate."""
        return self.start(observation)

    def forward(
        self, observation: Observation, state: Any, prior: Gaussian, iteration: int
    ) -> tuple[VectorGaussian, Any]:
        raise NotImplementedError


class _Spectra(NamedTuple):
    """`gram [batch, bins, antennas, antennas]` and `matched [batch, bins, antennas]`."""

    gram: Tensor
    matched: Tensor


class _Spectral(LinearFilter):
    """It models `sides` samples of the pulse on each side, and white noise.

    With None it models all of them and the noise's colour, which cancels one factor of the pulse
    and so needs no division by it.
    """

    signal: Tensor
    weight: Tensor

    def __init__(self, link: FtnMimoLink, sides: int | None) -> None:
        super().__init__()
        self.bins = next_fast_len(link.slots + link.taps + _GUARD, True)
        pulse = torch.tensor(response(link.packing, link.roll_off, self.bins, sides))
        pulse = pulse.to(torch.get_default_dtype()).unsqueeze(1)
        weight = torch.ones_like(pulse) if sides is None else pulse
        self.register_buffer("weight", weight, persistent=False)
        self.register_buffer("signal", (weight * pulse).clamp(min=0).unsqueeze(2), persistent=False)

    def start(self, observation: Observation) -> _Spectra:
        received, channel, noise_variance = observation
        taps, scaled = channel.shape[1], channel.mH / noise_variance.view(-1, 1, 1, 1)
        # Both are short convolutions in time, which is cheaper than a product at each frequency.
        lags = scaled.new_zeros(len(channel), self.bins, *scaled.shape[2:3] * 2)
        matched = received.new_zeros(len(received), self.bins, scaled.shape[2])
        for tap, adjoint in enumerate(scaled.unbind(1)):
            places = (torch.arange(received.shape[1], device=lags.device) - tap) % self.bins
            lags = lags.index_add(1, places.narrow(0, 0, taps), adjoint.unsqueeze(1) @ channel)
            matched = matched.index_add(1, places, received @ adjoint.mT)
        return _Spectra(
            torch.fft.fft(lags, dim=1) * self.signal, torch.fft.fft(matched, dim=1) * self.weight
        )

    def _residual(self, spectra: _Spectra, mean: Tensor) -> Tensor:
        spectrum = torch.fft.fft(mean, self.bins, dim=1).unsqueeze(3)
        return spectra.matched - product(spectra.gram, spectrum).squeeze(3)

    def _corrected(self, mean: Tensor, gain: Tensor, spectrum: Tensor) -> Tensor:
        return mean + torch.fft.ifft(spectrum, dim=1).narrow(1, 0, mean.shape[1]) @ gain.mT


class BlockMmse(_Spectral):
    """Soft cancellation, then the LMMSE filter for the block's mean prior variance."""

    def forward(
        self, observation: Observation, state: _Spectra, prior: Gaussian, iteration: int
    ) -> tuple[VectorGaussian, _Spectra]:
        variance = prior.variance.mean((1, 2)).clamp(min=_LEAST_VARIANCE).view(-1, 1, 1)
        identity = torch.eye(state.gram.shape[2], dtype=variance.dtype, device=variance.device)
        loaded = torch.addcmul(identity, variance.unsqueeze(3), state.gram)
        inverses, filtered = solve(loaded, self._residual(state, prior.mean))
        total = torch.linalg.inv_ex((identity - inverses.mean(1)) / variance).inverse
        mean = self._corrected(prior.mean, total, filtered)
        return VectorGaussian(mean, (total - variance * identity).unsqueeze(1)), state


class MatchedFilter(_Spectral):
    """Soft cancellation, then the matched filter. What interference remains counts as Gaussian."""

    def forward(
        self, observation: Observation, state: _Spectra, prior: Gaussian, iteration: int
    ) -> tuple[VectorGaussian, _Spectra]:
        own, rows = state.gram.mean(1), state.gram.flatten(1, 2)
        interference = rows.mH @ rows / self.bins - own @ own
        gain, variance = torch.linalg.inv_ex(own).inverse, prior.variance.mean((1, 2))
        covariance = gain + variance.view(-1, 1, 1) * gain @ interference @ gain
        mean = self._corrected(prior.mean, gain, self._residual(state, prior.mean))
        return VectorGaussian(mean, covariance.unsqueeze(1)), state
