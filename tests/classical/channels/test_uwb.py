from functools import partial

import komm
import numpy as np
import pytest
import torch
from scipy import stats

from classical.channels.pulses import RaySampler, raised_cosine
from classical.channels.uwb import MODELS, UwbChannel, UwbSettings, draw_rays


def near(samples, expected):
    samples = np.asarray(samples)
    return abs(samples.mean() - expected) < 4 * samples.std() / samples.size**0.5


@pytest.mark.parametrize("roll_off", [0.0, 0.5, 1.0])
def test_sampled_rays_equal_a_sum_of_komm_pulses(roll_off, generator):
    amplitude = torch.randn(2, 50, generator=generator, dtype=torch.complex64)
    delay = 60 * torch.rand(2, 50, generator=generator)
    delay[0, :3] = torch.tensor([0, 7, 7.5])
    sampler = RaySampler(partial(raised_cosine, roll_off=roll_off), 40)
    taps = sampler(amplitude.flatten(), delay.flatten(), torch.arange(100) // 50, 2)
    lags = np.arange(40) - delay.double().numpy()[..., None]
    pulses = komm.RaisedCosinePulse(roll_off).waveform(lags)
    assert taps.numpy() == pytest.approx((amplitude.numpy()[..., None] * pulses).sum(1), abs=1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_rays_have_the_statistics_of_their_model(name, generator):
    model = MODELS[name]
    amplitude, delay, channel = (
        x.numpy() for x in draw_rays(model, 3000, 10, generator, torch.float64)
    )
    assert near(np.bincount(channel), model.mean_clusters + np.exp(-model.mean_clusters))
    assert near(np.diff(delay[:, 0])[np.diff(channel) == 0], 1 / model.cluster_rate)

    shares = np.array([model.first_rate_share, 1 - model.first_rate_share])
    gaps = np.diff(delay).ravel()
    assert (
        stats.kstest(gaps, lambda t: 1 - np.exp(-np.outer(t, model.ray_rates)) @ shares)[1] > 1e-3
    )

    decay = delay[:, :1] / model.cluster_decay + (delay - delay[:, :1]) / model.ray_decay
    fading = np.abs(amplitude) ** 2 * np.exp(decay)
    m = stats.norm(model.nakagami_mean, model.nakagami_spread)
    assert near(fading, 1)
    assert near(fading**2, 1 + m.expect(lambda m: 1 / max(m, 0.5)))
    assert stats.kstest(np.angle(amplitude).ravel(), stats.uniform(-np.pi, 2 * np.pi).cdf)[1] > 1e-3


def test_taps_have_unit_energy_and_start_after_the_precursor(generator):
    energy = UwbChannel(UwbSettings())(500, generator).abs() ** 2
    assert energy.sum(1).numpy() == pytest.approx(1, abs=1e-5)
    assert energy[:, :19].sum(1).mean() < 1e-3
    assert 20 <= energy.mean(0).argmax() <= 24


def test_draws_can_keep_their_own_energy_around_a_mean_of_one(generator):
    taps = UwbChannel(UwbSettings(model="cm1", unit_energy="mean", rays=20))(2000, generator)
    energy = (taps.abs() ** 2).sum(1)
    assert near(energy, 1)
    assert energy.std() > 0.3
