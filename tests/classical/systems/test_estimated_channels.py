"""The links whose receivers are not given the channel, against dense algebra."""

import numpy as np
import pytest
import torch
from scipy.linalg import toeplitz
from torch.testing import assert_close

import unfoldrx
from classical import InputError
from classical.messages import Gaussian, power
from classical.systems.ftn_mimo import estimation as mimo
from classical.systems.iq_index import estimation as ofdm


def conditioned(covariance, seen, values, noise):
    gain = covariance[:, seen] @ np.linalg.inv(covariance[np.ix_(seen, seen)] + np.diag(noise))
    return gain @ values, (covariance - gain @ covariance[seen]).diagonal().real


def comb_link(pilots, generator):
    link = unfoldrx.load("iq-index", {"link.pilots": pilots}).build_link()
    columns = np.fft.fft(np.eye(120 + pilots))[:, :15]
    return link, link(1, 5.0, generator), columns @ columns.conj().T / 15


@pytest.mark.parametrize("pilots", [7, 15, 22])
def test_the_pilots_estimate_equals_dense_conditioning(pilots, generator):
    link, frames, covariance = comb_link(pilots, generator)
    places, data = link.comb.pilots.numpy(), link.comb.data.numpy()
    values = (frames.observation.received[0, places] / link.comb.values).numpy()
    noise = np.full(pilots, float(frames.observation.noise_variance))
    mean, variance = conditioned(covariance, places, values, noise)
    found = ofdm.PilotEstimator(link)(frames.observation).gains
    assert np.allclose(found.mean[0], mean[data], atol=1e-4)
    assert np.allclose(found.variance[0], variance[data], atol=1e-4)
    assert noise[0] == pytest.approx((120 + pilots) / 80 / 10**0.5)


def test_estimating_again_conditions_on_all_other_subcarriers(generator):
    link, frames, covariance = comb_link(15, generator)
    first, sent = ofdm.PilotEstimator(link)(frames.observation), link.modem(frames.truth.coded_bits)
    symbols = Gaussian(sent, torch.zeros(1, 120))
    found, _ = ofdm.Reestimator(link)(first, first.gains.mean, symbols, 1)
    grid, own = link.comb.merged(sent, link.comb.values)[0].numpy(), int(link.comb.data[50])
    seen = np.setdiff1d(np.flatnonzero(abs(grid) > 0), own)
    values = frames.observation.received[0].numpy()[seen] / grid[seen]
    mean, variance = conditioned(
        covariance, seen, values, float(first.noise) / abs(grid[seen]) ** 2
    )
    assert complex(found.mean[0, 50]) == pytest.approx(mean[own], abs=1e-4)
    assert float(found.variance[0, 50]) == pytest.approx(variance[own], rel=1e-3)


@pytest.mark.parametrize("spread", [True, False])
def test_certain_bits_give_the_symbols_that_were_sent(spread, generator):
    link = unfoldrx.load("iq-index", {"link.subcarrier_interleaving": spread}).build_link()
    bits = link(2, 5.0, generator).truth.coded_bits
    mean, variance = link.modem.symbols(None, 30 - 60.0 * bits)
    assert_close(mean, link.modem(bits))
    assert variance.max() < 1e-5
    assert_close(link.modem.symbols(None, 0.0 * bits).variance, torch.ones(2, 120))


@pytest.fixture(scope="module")
def correlated():
    return unfoldrx.load("ftn-mimo-hard", {"link.symbols": 256}).build_link()


def test_antennas_are_correlated_and_the_estimate_has_its_pilots_error(correlated, generator):
    frames = correlated(500, 3.0, generator)
    rows = frames.truth.channel.flatten(2).flatten(0, 1).numpy()
    each = toeplitz(0.5 ** np.arange(4))
    assert np.allclose(8 * rows.T @ rows.conj() / len(rows), np.kron(each, each), atol=0.06)
    noise = (64 + 48) / correlated.k / 10**0.3
    error = power(frames.observation.channel - frames.truth.channel).mean()
    assert float(error) == pytest.approx(noise * 4 / 48, rel=0.03)


def test_the_mimo_estimate_equals_dense_conditioning(correlated, generator):
    observation, each = correlated(1, 3.0, generator).observation, toeplitz(0.5 ** np.arange(4))
    found = mimo.PilotEstimator(correlated).start(observation).observation.channel
    noise = np.full(16, float(observation.noise_variance) * 4 / 48)
    covariance, given = correlated.profile[2] * np.kron(each, each), observation.channel[0, 2]
    mean, _ = conditioned(covariance, np.arange(16), given.flatten().numpy(), noise)
    assert np.allclose(found[0, 2].flatten(), mean, atol=1e-5)


def test_known_symbols_lead_the_mimo_estimate_to_the_channel(generator):
    link = unfoldrx.load("ftn-mimo-hard").build_link()
    frames, estimator = link(2, 0.0, generator), mimo.Reestimator(link, 1)
    estimate, sent = estimator.start(frames.observation), frames.truth.symbols
    errors = []
    for _ in range(5):
        errors.append(power(estimate.observation.channel - frames.truth.channel).mean())
        estimate = estimator(estimate, Gaussian(sent, torch.zeros_like(sent.real)), 0)
    bound = frames.observation.noise_variance[0] * 4 / (1152 + 48)
    assert errors[0] > 10 * bound and 0.7 * bound < errors[-1] < 1.3 * bound


def test_tight_packing_does_not_make_that_overshoot(generator):
    link = unfoldrx.load("ftn-mimo-hard", {"link.tau": 0.4, "link.roll_off": 0.3}).build_link()
    frames, estimator = link(1, 15.0, generator), mimo.Reestimator(link, 1)
    first = estimate = estimator.start(frames.observation)
    for _ in range(10):
        estimate = estimator(estimate, Gaussian(frames.truth.symbols, torch.zeros(1, 1, 1)), 0)
    before, after = (power(x.observation.channel - frames.truth.channel) for x in (first, estimate))
    assert after.mean() < before.mean()


def test_too_few_training_slots_are_refused():
    with pytest.raises(InputError, match="at least 32"):
        unfoldrx.load("ftn-mimo", {"link.pilots": 16})
