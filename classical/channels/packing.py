"""Root-raised-cosine pulses packed faster than Nyquist, after the matched filter and sampling."""

import math

import numpy as np
import scipy  # It loads a part at its first use, which spares the start of a run.
import torch
from torch import Tensor, nn

from classical.channels.pulses import raised_cosine
from classical.edges import as_floats, as_variance
from classical.errors import InputError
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
    """Symbols sent faster than Nyquist, as the matched filter sees them.

    Args:
        packing: the time between symbols, over Nyquist's. 1 has no interference.
        roll_off: of the root-raised-cosine pulse.
        samples: the most symbols in a block.

    Attributes:
        size: bins of the spectra, enough that no tail wraps around.
        response: of all the interference within the block.
        deviation: the root of the folded spectrum. Where that is zero, the noise's covariance is
            singular, which would stop a Cholesky factorisation but does no harm here.

    >>> PackedPulse(0.8, 0.3, samples=32)(torch.ones(5, 32), 0.1, torch.Generator()).shape
    torch.Size([5, 32])
    """

    response: Tensor
    deviation: Tensor

    def __init__(self, packing: float, roll_off: float, samples: int) -> None:
        super().__init__()
        if not (0 < packing <= 1 and 0 <= roll_off <= 1):
            raise InputError("Give a packing above 0 and up to 1, and a roll-off from 0 to 1.")
        self.samples = samples
        self.size = scipy.fft.next_fast_len(
            2 * samples + min(math.ceil(32 / packing), _LONGEST_GUARD), True
        )
        spectrum = folded_spectrum(np.arange(self.size) / self.size, packing, roll_off)
        tables = response(packing, roll_off, self.size), np.sqrt(spectrum / spectrum.mean())
        for name, table in zip(("response", "deviation"), tables, strict=True):
            values = torch.tensor(table, dtype=torch.get_default_dtype())
            self.register_buffer(name, values, persistent=False)

    def forward(self, signal: Tensor, noise_variance: Tensor, generator: torch.Generator) -> Tensor:
        """`[..., samples]` with the pulse's interference and its coloured noise."""
        signal = as_floats(signal, "signal", self.response)
        noise_variance = as_variance(noise_variance, signal[..., :1], zero=True)
        if signal.shape[-1] > self.samples:
            raise InputError(f"The pulse was built for {self.samples} samples. Raise `samples`.")
        spectrum = torch.fft.fft(signal, self.size, norm="ortho") * self.response
        deviation = noise_variance.sqrt() * self.deviation
        spectrum = spectrum + deviation * complex_normal(spectrum, generator)
        return torch.fft.ifft(spectrum, norm="ortho").narrow(-1, 0, signal.shape[-1])

    def filter(self, signal: Tensor) -> Tensor:
        """`[..., samples]` with the interference alone."""
        spectrum = torch.fft.fft(signal, self.size) * self.response
        return torch.fft.ifft(spectrum).narrow(-1, 0, signal.shape[-1])
