"""Rayleigh taps that fade with Jakes's Doppler spectrum."""

import math

import numpy as np
import scipy  # It loads a part at its first use, which spares the start of a run.
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from classical.streams import complex_normal


def jakes_correlation(doppler: float, lags: np.ndarray) -> np.ndarray:
    """`doppler` is the largest shift, in cycles a sample."""
    return scipy.special.j0(2 * np.pi * doppler * lags)


class JakesTaps(nn.Module):
    """Independent Gaussian processes with the correlation `profile[l] · J0(2π doppler · lag)`.

    Each is a sum of sinusoids with Gaussian amplitudes. Their frequencies are the nodes of the
    Gauss-Chebyshev rule for Jakes's spectrum, enough of them to give J0 to 1e-6 at every lag.

    `channel(rows, generator)` gives `[rows, stretches, taps, length]`, for `convolve_varying`.

    Args:
        profile: the taps' mean powers.
        doppler: the largest shift, in cycles a sample.
        starts: the first sample of each stretch that is wanted.
        length: the samples in a stretch.

    >>> JakesTaps([0.7, 0.3], 1e-3, starts=[0, 80], length=64)(5, torch.Generator()).shape
    torch.Size([5, 2, 2, 64])
    """

    deviations: Tensor
    at_starts: Tensor
    onward: Tensor

    def __init__(self, profile: ArrayLike, doppler: float, starts: ArrayLike, length: int) -> None:
        super().__init__()
        profile, starts, doppler = np.asarray(profile, float), np.atleast_1d(starts), abs(doppler)
        turn = 2 * np.pi * doppler * (np.ptp(starts) + length)
        count = math.ceil(turn / 2 + 3 * turn ** (1 / 3)) + 1
        shifts = 2 * np.pi * doppler * np.cos(np.pi * (np.arange(count) + 0.5) / count)
        tables = {
            "deviations": torch.tensor(np.sqrt(profile / count)[:, None]),
            "at_starts": torch.view_as_real(torch.tensor(np.exp(1j * np.outer(starts, shifts)))),
            "onward": torch.view_as_real(
                torch.tensor(np.exp(1j * np.outer(shifts, range(length))))
            ),
        }
        for name, table in tables.items():
            self.register_buffer(name, table.to(torch.get_default_dtype()), persistent=False)

    def forward(self, rows: int, generator: torch.Generator) -> Tensor:
        at_starts, onward = map(torch.view_as_complex, (self.at_starts, self.onward))
        shaped = onward.new_empty(rows, 1, len(self.deviations), len(onward))
        amplitudes = complex_normal(shaped, generator) * self.deviations
        return (amplitudes * at_starts.unsqueeze(1)) @ onward
