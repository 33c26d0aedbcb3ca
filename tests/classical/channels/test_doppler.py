import numpy as np
import pytest
import torch
from scipy import special

from classical.channels.doppler import JakesTaps


@pytest.mark.parametrize("doppler", [0.0, 0.077, 0.15, 1.0])
def test_the_sinusoids_give_the_bessel_function_at_every_lag(doppler):
    starts = 136 * np.arange(50)
    taps = JakesTaps(np.ones(1), doppler / 128, starts, 128)
    at_starts, onward = (torch.view_as_complex(table) for table in (taps.at_starts, taps.onward))
    correlation = (at_starts @ onward * taps.deviations.square()).numpy()
    lags = starts[:, None] + np.arange(128)
    assert np.abs(correlation - special.j0(2 * np.pi * doppler / 128 * lags)).max() < 2e-6


def test_drawn_taps_are_independent_with_the_bessel_correlation(generator):
    profile, starts, rows = np.array([0.7, 0.3]), 136 * np.arange(12), 20_000
    taps = JakesTaps(profile, 0.15 / 128, starts, 128)(rows, generator)[..., ::16]
    measured = torch.einsum("rsln,rm->lmsn", taps, taps[:, 0, :, 0].conj()).numpy() / rows
    bessel = special.j0(2 * np.pi * 0.15 / 128 * (starts[:, None] + np.arange(0, 128, 16)))
    assert np.abs(measured - np.diag(profile)[..., None, None] * bessel).max() < 3 * 0.7 / rows**0.5
