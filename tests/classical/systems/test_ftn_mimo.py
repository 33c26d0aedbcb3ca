import itertools
from contextlib import nullcontext

import numpy as np
import pytest
import torch
from scipy.linalg import block_diag, toeplitz
from torch.testing import assert_close

import unfoldrx
from classical.channels.pulses import raised_cosine
from classical.kernels.dispatch import torch_path
from classical.messages import Gaussian, VectorGaussian, power
from classical.systems.ftn_mimo.demappers import Demapper, MixtureDemapper, joint
from classical.systems.ftn_mimo.schemes import Scheme

# Scheme, antennas, packing, and the spectral efficiency that the paper states.
SCHEMES = [
    ("stmim-2-2", 4, 1, 0.97),
    ("stmim-2-2", 4, 0.875, 1.11),
    ("stmim-4-4", 4, 0.9, 1.39),
    ("stmim-4-8", 4, 1, 1.39),
    ("sm-qpsk", 4, 1, 1.11),
    ("sm-8psk", 4, 0.9, 1.54),
    ("stsim", 4, 1, 1.11),
    ("mimo", 4, 1, 1.11),
    ("mimo", 5, 1, 1.39),
]
every_scheme = pytest.mark.parametrize(("name", "antennas", "tau", "efficiency"), SCHEMES)
either_path = pytest.mark.parametrize("path", [nullcontext, torch_path])
SLOTS = 24


def short(**settings):
    overrides = {f"link.{key}": value for key, value in settings.items()}
    return unfoldrx.load("ftn-mimo", {"link.symbols": 4 * SLOTS} | overrides)


def all_words(scheme):
    words = torch.tensor(list(itertools.product((0, 1), repeat=scheme.mapper.bits)))
    return words, scheme(words).flatten(1)


def dense(channel, sides=None):
    """The multipath matrix with its tail, and the pulse's."""
    rows = SLOTS + len(channel) - 1
    multipath = sum(np.kron(np.eye(rows, SLOTS, -lag), tap) for lag, tap in enumerate(channel))
    lags = np.arange(SLOTS)
    pulse = raised_cosine(0.8 * lags, 0.8) * (lags <= (SLOTS if sides is None else sides))
    return multipath, np.kron(toeplitz(pulse), np.eye(4))


@every_scheme
def test_a_scheme_maps_and_demaps_all_its_bit_patterns(name, antennas, tau, efficiency):
    scheme = Scheme(name, antennas)
    words, symbols = all_words(scheme)
    slots = scheme(words)
    assert power(slots).sum(2).mean() == pytest.approx(1, abs=1e-6)
    assert ((slots != 0).sum(2).max() == 1) == scheme.exclusive
    message = Gaussian(symbols.unsqueeze(2), torch.tensor(1e-3))
    llr = scheme.mapper.extrinsic(message, torch.zeros(*words.shape, 1))
    assert torch.equal(llr.squeeze(2) < 0, words.bool())
    settings = {"scheme": name, "transmit_antennas": antennas, "tau": tau}
    link = unfoldrx.load("ftn-mimo", {"link": settings}).build_link()
    assert (link.slots, round(link.spectral_efficiency, 2)) == (1152, efficiency)


@pytest.mark.parametrize(("tau", "roll_off", "step"), [(0.8, 0.8, 8), (0.5, 0.3, 5), (1, 0.5, 10)])
def test_the_link_agrees_with_an_oversampled_waveform(tau, roll_off, step, generator):
    """Ten samples a Nyquist period. The pulse comes from its spectrum, not from our formula."""
    link = short(tau=tau, roll_off=roll_off).build_link()
    frames = link(1, 100.0, generator)
    frequency = np.abs(np.fft.fftfreq(4000, 0.1))
    root = np.cos(np.pi / 2 * np.clip((frequency - (1 - roll_off) / 2) / roll_off, 0, 1))
    pulse = np.fft.fftshift(np.fft.ifft(root).real)[1:]
    pulse /= np.linalg.norm(pulse)
    impulses = np.zeros((4, SLOTS * step), complex)
    impulses[:, ::step] = link.scheme(frames.truth.coded_bits)[0].numpy().T
    sent = np.stack([np.convolve(row, pulse) for row in impulses])
    arriving = sum(
        np.pad(tap @ sent, ((0, 0), (lag * step, (7 - lag) * step)))
        for lag, tap in enumerate(frames.truth.channel[0].numpy())
    )
    matched = np.stack([np.convolve(row, pulse) for row in arriving])[:, len(pulse) - 1 :: step]
    assert frames.observation.received[0].numpy() == pytest.approx(matched.T[: SLOTS + 7], abs=1e-4)


def test_the_energy_the_gain_and_the_noise_give_the_stated_ebn0():
    link = unfoldrx.load("ftn-mimo").build_link()
    noisy, clean = (link(200, x, torch.Generator().manual_seed(0)) for x in (0.0, 100.0))
    assert (link.code.n, link.k) == (4032, 2016)
    assert power(clean.truth.channel).sum(1).mean().item() == pytest.approx(1, abs=0.02)
    noise = power(noisy.observation.received - clean.observation.received).mean().item()
    assert power(link.scheme(clean.truth.coded_bits)).sum() / 200 / 2016 == pytest.approx(
        noise, rel=0.01
    )


def llrs_of(metrics, words):
    zero, one = (metrics.unsqueeze(2).where(words == b, -torch.inf).logsumexp(1) for b in (0, 1))
    return zero - one


def random_message(scheme, generator):
    size = scheme.mapper.size
    mean = torch.randn(9, size, 1, dtype=torch.complex64, generator=generator) / 2
    message = Gaussian(mean, 0.3 + torch.rand(9, size, 1, generator=generator))
    prior = 2 * torch.randn(9, scheme.mapper.bits, 1, generator=generator)
    words, symbols = all_words(scheme)
    likelihood = -(power(mean.mT - symbols) / message.variance.mT).sum(2)
    return message, prior, likelihood, -prior[..., 0] @ words.float().t()


@every_scheme
@either_path
def test_the_demapper_equals_enumeration_of_70(name, antennas, tau, efficiency, path, generator):
    scheme = Scheme(name, antennas)
    message, prior, likelihood, chances = random_message(scheme, generator)
    with path():
        llr, _ = Demapper(scheme.mapper)(message, prior, None, 0)
    expected = llrs_of(likelihood + chances, all_words(scheme)[0]).unsqueeze(2) - prior
    assert_close(llr, expected, atol=1e-4, rtol=0)


@pytest.mark.parametrize("name", ["stmim-2-2", "stmim-4-8"])
@either_path
def test_the_mixture_demapper_equals_enumeration_of_74_to_78(name, path, generator):
    scheme = Scheme(name, 4)
    words, demapper = all_words(scheme)[0], MixtureDemapper(scheme.mapper, 2, (1.0, 1.0))
    component, weights, state, last = words[:, 0], torch.full((9, 2), 0.5), None, None
    for iteration in range(4):
        message, prior, likelihood, chances = random_message(scheme, generator)
        if iteration < 2:
            weights = weights * likelihood.exp().view(9, 2, -1).sum(2)
            weights = weights / weights.sum(1, keepdim=True)
        else:
            weights = (weights == weights.amax(1, keepdim=True)).float()
        expected = (
            llrs_of(weights.log()[:, component] + likelihood + chances, words) - prior[..., 0]
        )
        last = expected[:, 0] = expected[:, 0] if iteration < 2 else last
        with path():
            llr, state = demapper(message, prior, state, iteration)
        assert_close(llr[..., 0], expected, atol=5e-4, rtol=0)


def test_the_joint_message_equals_the_slots_whole_likelihood(generator):
    scheme = Scheme("sm-qpsk", 4)
    words, symbols = all_words(scheme)
    mean, root = (
        torch.randn(3, 2, 4, n, dtype=torch.complex64, generator=generator) for n in (1, 8)
    )
    message = joint(VectorGaussian(mean[..., 0], root @ root.mH / 8), None)
    llr = scheme.mapper.extrinsic(scheme.by_group(message), torch.zeros(3, 4, 2))
    errors = (mean - symbols.t())[:, 0]
    metrics = -(
        errors.conj() * torch.linalg.solve(root[:, 0] @ root[:, 0].mH / 8, errors)
    ).real.sum(1)
    assert_close(llr[..., 0], llrs_of(metrics, words), atol=1e-3, rtol=0)


def extrinsic_of_inputs(model, mean, blocks, seen, noise):
    """Each slot's likelihood, with all other slots' priors as part of the noise."""
    found = []
    for slot in range(SLOTS):
        own, others = model[:, 4 * slot : 4 * slot + 4], np.arange(4 * SLOTS) // 4 != slot
        rest = model * others
        weighted = np.linalg.solve(noise + rest @ block_diag(*blocks) @ rest.conj().T, own).conj().T
        covariance = np.linalg.inv(weighted @ own)
        found.append((covariance @ weighted @ (seen - rest @ mean), covariance))
    return np.concatenate([m for m, _ in found]), [v for _, v in found]


def extrinsic_of_outputs(model, mean, blocks, seen, noises):
    found, covariance = [], model @ block_diag(*blocks) @ model.T
    for slot in range(SLOTS):
        own = np.arange(4 * SLOTS) // 4 == slot
        total = (covariance + block_diag(*noises))[~own][:, ~own]
        gain = covariance[own][:, ~own] @ np.linalg.inv(total)
        shift = gain @ (seen - model @ mean)[~own]
        found.append(
            ((model @ mean)[own] + shift, (covariance[own] - gain @ covariance[~own])[:, own])
        )
    return np.concatenate([m for m, _ in found]), [v for _, v in found]


def random_prior(generator):
    mean = torch.randn(1, SLOTS, 4, dtype=torch.complex64, generator=generator) / 3
    return Gaussian(mean, 0.25 * torch.rand(1, SLOTS, 4, generator=generator))


@either_path
def test_gmp_equals_a_dense_transcription_of_algorithm_1(path, generator):
    experiment = short()
    observation = experiment.build_link()(1, 3.0, generator).observation
    layers = experiment.build_receiver("gmp").equaliser.filter
    received, channel, noise = (x[0].numpy() for x in observation)
    multipath, pulse = dense(channel, 5)
    state, up = layers.start(observation), (np.zeros(4 * SLOTS), [1e9 * np.eye(4)] * SLOTS)
    for iteration in range(3):
        prior = random_prior(generator)
        symbols = prior.mean.numpy().ravel(), [np.diag(v) for v in prior.variance[0].numpy()]
        down = extrinsic_of_outputs(pulse, *symbols, *up)
        up = extrinsic_of_inputs(multipath, *down, received.ravel(), noise * np.eye(received.size))
        mean, covariance = extrinsic_of_inputs(pulse, *symbols, up[0], block_diag(*up[1]))
        with path():
            ours, state = layers(observation, state, prior, iteration)
        assert ours.mean.numpy().ravel() == pytest.approx(mean, abs=1e-4)
        assert ours.covariance[0].numpy() == pytest.approx(np.array(covariance), abs=1e-4)


@pytest.mark.parametrize("name", ["fde", "soft-mmse", "gaussian-sic"])
def test_a_spectral_filter_equals_dense_algebra_on_the_padded_block(name, generator):
    experiment = short()
    observation = experiment.build_link()(1, 0.0, generator).observation
    linear, prior = experiment.build_receiver(name).equaliser.filter, random_prior(generator)
    ours, _ = linear(observation, linear.start(observation), prior, 0)
    (received, channel, noise), bins = (x[0].numpy() for x in observation), linear.bins
    multipath = sum(np.kron(np.roll(np.eye(bins), lag, 0), tap) for lag, tap in enumerate(channel))
    lags = np.minimum(np.arange(bins), bins - np.arange(bins))
    pulse = np.kron(
        toeplitz(raised_cosine(0.8 * lags, 0.8) * (lags <= 5 + 99 * (name == "fde"))), np.eye(4)
    )
    model, colour = multipath @ pulse, noise * (pulse if name == "fde" else np.eye(4 * bins))
    mean, seen = (np.pad(x.ravel(), (0, 4 * bins - x.size)) for x in (prior.mean.numpy(), received))
    for slot in (0, 11, SLOTS - 1):
        own, rest = model[:, 4 * slot : 4 * slot + 4], model * (np.arange(4 * bins) // 4 != slot)
        total = colour + prior.variance.mean().item() * rest @ rest.conj().T
        weighted = (own if name == "gaussian-sic" else np.linalg.solve(total, own)).conj().T
        unbiased = np.linalg.solve(weighted @ own, weighted)
        assert ours.mean[0, slot].numpy() == pytest.approx(
            unbiased @ (seen - rest @ mean), abs=1e-4
        )
        expected = unbiased @ total @ unbiased.conj().T
        assert ours.covariance[0, 0].numpy() == pytest.approx(expected, abs=1e-4)


def test_cancelled_tails_leave_no_interference_once_the_symbols_are_known(generator):
    experiment = short()
    link = experiment.build_link()
    frames = link(1, 100.0, generator)
    sent = link.scheme(frames.truth.coded_bits)
    observation = frames.observation._replace(noise_variance=torch.ones(1))
    layers = experiment.build_receiver("gmp-cut").equaliser.filter
    state, prior = layers.start(observation), Gaussian(sent, torch.zeros(1, SLOTS, 4))
    means = [layers(observation, state, prior, turn)[0].mean for turn in (0, 1)]
    errors = [(mean - sent)[0, 10:14].abs().max() for mean in means]
    assert errors[1] < 1e-3 and errors[0] > 0.05


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "stsim"},
        {"scheme": "stmim-4-8", "tau": 0.9},
        {"scheme": "mimo", "transmit_antennas": 5, "receive_antennas": 5, "symbols": 600},
        {"scheme": "sm-8psk", "receive_antennas": 3},
        {"tau": 0.5},
    ],
)
def test_every_receiver_decodes_the_other_links(settings, generator):
    experiment = short(**{"symbols": 480} | settings)
    frames = experiment.build_link()(4, 12.0, generator)
    for name in ("known-interference", "gmp", "gmp-gmm", "gmp-joint", "soft-mmse", "fde"):
        llr = experiment.build_receiver(name).receive(frames).llr
        assert torch.equal(llr < 0, frames.bits.bool()), name
