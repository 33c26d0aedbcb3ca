"""Root-raised-cosine pulses packed faster than Nyquist, after the matched filter and sampling."""

import math

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor, nn

from classical.channels.pulses import raised_cosine
from classical.streams import complex_normal

_LONGEST_GUARD = 2**15


def folded_spectrum(frequency: np.ndarray, packing: float, roll_off: float) -> np.ndarray:
    """Of the sampled raised cosine, from 0 to 1 cycles a sample. Its mean is 1."""
    past_edge = np.abs(np.stack([frequency, frequency - 1])) / packing - 0.5
    ramp = np.clip(np.round(past_edge, 12) / max(roll_off, 1e-13), -0.5, 0.5)
    return ((1 - np.sin(np.pi * ramp)) / 2).sum(0) / packing


def response(packing: float, roll_off: float, size: int, sides: int | None = None) -> np.ndarray:
    """The real DFT of g[-sides] to g[sides] on a circle. By default, of all that fit."""
    lags = np.minimum(np.arange(size), size - np.arange(size))
    kept = lags <= (size if sides is None else sides)
    return np.fft.fft(raised_cosine(packing * lags, roll_off) * kept).real


class PackedPulse(nn.Module):
    """Spectra on `size` bins, enough for `samples` of signal with no tail wrapping around.

    Attributes:
        response: of all the interference within the block.
        deviation: the root of the folded spectrum. Where that is zero, the noise's covariance is
            singular, which would stop a Cholesky factorisation but does no harm here.
    """

    response: Tensor
    deviation: Tensor

    def __init__(self, packing: float, roll_off: float, samples: int) -> None:
        super().__init__()
        self.size = next_fast_len(2 * samples + min(math.ceil(32 / packing), _LONGEST_GUARD), True)
        spectrum = folded_spectrum(np.arange(self.size) / self.size, packing, roll_off)
        tables = response(packing, roll_off, self.size), np.sqrt(spectrum / spectrum.mean())
        for name, table in zip(("response", "deviation"), tables, strict=True):
            values = torch.tensor(table, dtype=torch.get_default_dtype())
            self.register_buffer(name, values, persistent=False)

    def forward(self, signal: Tensor, noise_variance: Tensor, generator: torch.Generator) -> Tensor:
        """`[batch, antennas, samples]` with the pulse's interference and its coloured noise."""
        spectrum = torch.fft.fft(signal, self.size, norm="ortho") * self.response
        deviation = noise_variance.sqrt().view(-1, 1, 1) * self.deviation
        spectrum = spectrum + deviation * complex_normal(spectrum, generator)
        return torch.fft.ifft(spectrum, norm="ortho").narrow(2, 0, signal.shape[2])
