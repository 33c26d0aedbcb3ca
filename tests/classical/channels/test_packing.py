import numpy as np
import pytest
import torch
from scipy import integrate

from classical.channels.packing import PackedPulse


def autocorrelation(time, roll_off):
    """Of the root-raised-cosine pulse, by integrating its power spectrum."""
    edge = (1 - roll_off) / 2

    def spectrum(f):
        return 1 if f <= edge else np.cos(np.pi / 2 * (f - edge) / roll_off) ** 2

    return 2 * integrate.quad(lambda f: spectrum(f) * np.cos(2 * np.pi * f * time), 0, 1 - edge)[0]


@pytest.mark.parametrize(
    ("packing", "roll_off"), [(0.8, 0.8), (1, 0), (1, 1), (0.5, 0.3), (0.1, 0)]
)
def test_the_noise_has_the_pulses_autocorrelation(packing, roll_off, generator):
    """The last two have a singular covariance."""
    silence = torch.zeros(500, 4, 600, dtype=torch.complex64)
    noise = PackedPulse(packing, roll_off, 600)(silence, torch.full((500,), 2.0), generator)
    for lag in range(8):
        measured = (noise[..., lag:] * noise[..., : 600 - lag].conj()).mean() / 2
        assert abs(measured - autocorrelation(lag * packing, roll_off)) < 0.005 / packing**0.5
    assert (noise[:, 0] * noise[:, 1].conj()).mean().abs() < 0.02 / packing**0.5
