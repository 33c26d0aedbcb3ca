"""The oracle is the paper's algebra, with dense matrices in NumPy."""

import itertools

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from scipy import special

import unfoldrx
from classical.inference.gamp import DampedAmp
from classical.inference.gaussian import NoisyObservation
from classical.measurement.scoring import score
from classical.messages import Gaussian, Score, power
from classical.systems.doubly_selective.detectors import Beliefs
from classical.systems.doubly_selective.operators import BandedChannel, VaryingChannel

N, L, Q, NOISE = 128, 8, 3, 0.2
W = np.fft.fft(np.eye(N), norm="ortho")
F = np.sqrt(N) * W[:, :L]
B = np.exp(2j * np.pi * np.outer(np.arange(N), [-1, 0, 1]) / N)  # √N times the paper's.
D = np.hstack([W @ np.diag(b) @ W.conj().T for b in B.T])  # (10)
STARTS = np.arange(12) * N // 12
PILOTS = np.isin(np.arange(N), STARTS + 1)
DATA = np.delete(np.arange(N), STARTS[:, None] + np.arange(3))
OBSERVED = np.unique((STARTS[:, None] + np.arange(-2, 5)) % N)
PROFILE = np.exp(-np.arange(L) / L) / np.exp(-np.arange(L) / L).sum()
IN_TIME = special.j0(2 * np.pi * 0.15 / N * np.subtract.outer(np.arange(N), np.arange(N)))
R_H = np.kron(np.linalg.pinv(B) @ IN_TIME @ np.linalg.pinv(B).conj().T, np.diag(PROFILE))  # (20)


def channel_matrix(taps):
    """(1), for taps `[L, N]`."""
    in_time = sum(np.diag(tap) @ np.roll(np.eye(N), delay, 0) for delay, tap in enumerate(taps))
    return W @ in_time @ W.conj().T


def measurement_matrix(means):
    return D[OBSERVED] @ np.kron(np.eye(Q), np.diag(means) @ F)  # (16)


def noise_covariance(variances):
    spread = np.kron(np.eye(Q), F) @ R_H @ np.kron(np.eye(Q), F).conj().T
    r_x = spread * np.kron(np.ones((Q, Q)), np.diag(variances))  # (21)
    return NOISE * np.eye(len(OBSERVED)) + D[OBSERVED] @ r_x @ D[OBSERVED].conj().T  # (17)


def gaussian_denoiser(mean, variance):
    def denoise(r, sigma):
        posterior = 1 / (1 / variance + 1 / sigma)
        return (mean / variance + r / sigma) * posterior, posterior

    return denoise


def pattern_denoiser(r, sigma):
    words = np.zeros((4, 16, 4), complex)
    for word, pattern in zip(words, [(0, 1), (1, 2), (2, 3), (0, 3)], strict=True):
        word[:, pattern] = list(itertools.product(1j ** np.arange(0.5, 4), repeat=2))
    words = words.reshape(64, 4)
    distances = (abs(r.reshape(-1, 1, 4) - words) ** 2 / sigma.reshape(-1, 1, 4)).sum(2)
    chances = special.softmax(-distances, 1)
    mean = (chances @ words).ravel()
    return mean, (chances @ abs(words) ** 2).ravel() - abs(mean) ** 2


def damped_amp(a, y, noise, x, v, denoise, rho):
    """Algorithms 3 and 5."""
    big_v, z, anchor = 1, y, 0
    for k in range(15):
        weight = rho if k else 1
        new_v = weight * abs(a) ** 2 @ v + (1 - weight) * big_v
        z, big_v = a @ x - new_v * (y - z) / (noise + big_v), new_v
        sigma = 1 / (abs(a.T) ** 2 @ (1 / (noise + big_v)))
        anchor = weight * x + (1 - weight) * anchor
        r = anchor + sigma * (a.conj().T @ ((y - z) / (noise + big_v)))
        x, v = denoise(r, sigma)
    return x, r, sigma


def damped_vamp(a, y, gamma_w, mean, variance):
    """Algorithms 4 and 6, for a matrix of full column rank."""
    u, s, vh = np.linalg.svd(a, full_matrices=False)
    r1, gamma1, x1 = 0, 0, 0
    for k in range(15):
        rho, eta = 0.95 if k else 1, np.mean(1 / variance) + gamma1
        x1 = rho * (mean / variance + r1 * gamma1) / eta + (1 - rho) * x1
        gamma2 = eta - gamma1
        r2, d = (x1 * eta - r1 * gamma1) / gamma2, 1 / (gamma_w * s**2 + gamma2)
        x2 = vh.conj().T @ (d * (gamma_w * s * (u.conj().T @ y) + gamma2 * vh @ r2))
        alpha = np.mean(gamma2 * d)
        r1 = (x2 - alpha * r2) / (1 - alpha)
        gamma1 = rho * gamma2 * (1 - alpha) / alpha + (1 - rho) * gamma1
    return x2, r1, 1 / gamma1


def rows(*arrays):
    return [torch.tensor(array)[None] for array in arrays]


def equaliser(name):
    overrides = {f"receivers.{name}.early_stop": False}
    return unfoldrx.load("doubly-selective", overrides).build_receiver(name).double().equaliser


@pytest.fixture
def case():
    """A symbol's coefficients, soft symbols and received subcarriers."""
    random = np.random.default_rng(0)
    normal = lambda *shape: random.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5  # noqa: E731
    c = (normal(Q * L) * R_H.diagonal().real ** 0.5).reshape(Q, L)
    means, variances = PILOTS.astype(complex), np.zeros(N)
    means[DATA], variances[DATA] = 0.5 * normal(92), random.uniform(0.05, 0.5, 92)
    sent = means + variances**0.5 * normal(N)
    return c, means, variances, channel_matrix((B @ c).T) @ sent + NOISE**0.5 * normal(N), normal


def banded(c):
    gains = torch.fft.fft(torch.tensor(c)[None], n=N)
    return BandedChannel(gains, power(gains))


@pytest.mark.parametrize("kind", ["banded", "varying", "pilots"])
def test_an_operator_equals_its_dense_matrix(kind, case):
    c, means, _, _, normal = case
    operator, a, shape = banded(c), channel_matrix((B @ c).T), (N,)
    if kind == "varying":
        taps = normal(L, N)
        operator, a = VaryingChannel.of(*rows(taps)), channel_matrix(taps)
    if kind == "pilots":
        operator = equaliser("amp-amp").estimator.windows[1].matrix(*rows(means))
        a, shape = measurement_matrix(means), (Q, L)
        assert_allclose(operator.columns()[0].T, a, atol=1e-6)
    x, z = normal(*shape), normal(len(a))
    forward = operator.forward(Gaussian(*rows(x, abs(x))))
    back = operator.adjoint(Score(*rows(z, abs(z))))
    assert_allclose(forward.mean[0], a @ x.ravel(), atol=1e-5)
    assert_allclose(forward.variance[0], abs(a) ** 2 @ abs(x).ravel(), atol=1e-5)
    assert_allclose(back.residual.flatten(), a.conj().T @ z, atol=1e-5)
    assert_allclose(back.precision[0].expand(shape).flatten(), abs(a.T) ** 2 @ abs(z), atol=1e-5)


@pytest.mark.parametrize("name", ["amp-amp", "vamp-amp", "lmmse-amp"])
def test_an_estimator_equals_the_papers(name, case):
    _, means, variances, y, _ = case
    seen = NoisyObservation(*rows(y, np.array([NOISE])))
    ours = equaliser(name).estimator(seen, Gaussian(*rows(means, variances)), 1).mean
    a, r_n, y = measurement_matrix(means), noise_covariance(variances), y[OBSERVED]
    noise, zero, prior = r_n.diagonal().real, np.zeros(Q * L), R_H.diagonal().real
    expected = {
        "amp-amp": damped_amp(a, y, noise, zero, prior, gaussian_denoiser(zero, prior), 0.2)[0],
        "vamp-amp": damped_vamp(a, y, np.mean(1 / noise), zero, prior)[0],
        "lmmse-amp": R_H @ a.conj().T @ np.linalg.solve(a @ R_H @ a.conj().T + r_n, y),  # (22)
    }
    assert_allclose(ours.flatten(), expected[name], atol=1e-5)


@pytest.mark.parametrize(("name", "iteration"), [("amp-amp", 0), ("amp-amp", 1), ("amp-vamp", 1)])
def test_a_detector_equals_the_papers(name, iteration, case):
    c, means, variances, y, _ = case
    h = channel_matrix((B @ c).T)
    beliefs = Beliefs(Gaussian(*rows(means, variances)), torch.zeros(1, 6, 23).double())
    seen = NoisyObservation(*rows(y, np.array([NOISE])))
    ours = equaliser(name).detector(banded(c), seen, beliefs, iteration)
    problem, prior = (h[:, DATA], y - h @ PILOTS), (means[DATA], variances[DATA])  # (33)
    denoise = gaussian_denoiser(*prior) if iteration else pattern_denoiser
    _, r, sigma = damped_amp(*problem, NOISE, *prior, denoise, 0.3)
    if name == "amp-vamp":
        _, r, sigma = damped_vamp(*problem, 1 / NOISE, *prior)
    assert_allclose(ours.mean[0], r, atol=1e-4)
    assert_allclose(ours.variance[0], sigma, rtol=1e-4)


@pytest.mark.parametrize("fading", ["per-symbol", "continuous"])
def test_the_link_has_the_papers_size_energy_noise_and_channel(fading, generator):
    link = unfoldrx.load("doubly-selective", {"link.fading": fading}).build_link()
    bits, (received, noise_variance), (coded, taps, grid) = link(8, 5.0, generator)
    assert (coded.shape, received.shape) == ((8, 6900), (8, 50, N))
    assert link.paper_offset_db == pytest.approx(1.94, abs=0.015)
    assert torch.equal(grid[0, 0] == 1, torch.tensor(PILOTS))
    assert_allclose(power(grid).sum((1, 2)) / bits.shape[1] / noise_variance, 10**0.5, rtol=1e-5)
    pairs = zip(taps[0].numpy(), grid[0].numpy(), strict=True)
    noise = received[0] - torch.tensor(np.array([channel_matrix(h) @ x for h, x in pairs]))
    assert power(noise).mean() == pytest.approx(noise_variance[0].item(), rel=3 / 6400**0.5)
    assert_allclose(power(taps).mean((0, 1, 3)), PROFILE, rtol=0.3)
    across = (taps[:, 1:, :, 0] * taps[:, :-1, :, -1].conj()).sum(2).mean().real
    assert across == pytest.approx(float(fading == "continuous"), abs=0.1)


def test_the_channel_error_counts_what_the_basis_leaves_out(generator):
    link = unfoldrx.load("doubly-selective").build_link()
    taps = link(8, 5.0, generator).truth.channel
    best = (taps @ torch.tensor(B.conj() / N).cfloat()).mT
    assert link.channel_error(best, taps).mean() == pytest.approx(1 - R_H.trace().real, rel=0.1)


def test_global_iterations_gain_as_the_paper_says_and_amp_is_close_to_lmmse(generator):
    experiment = unfoldrx.load("doubly-selective", {"receivers.amp-amp.estimator_tolerance": 1e-6})
    link = experiment.build_link()
    frames = link(32, 7 - link.paper_offset_db, generator)
    amp, lmmse = (
        score(link, frames, experiment.build_receiver(name).receive(frames), 3).iterations
        for name in ("amp-amp", "lmmse-amp")
    )
    first, second, third = (iteration.tally.ber.value for iteration in amp)
    assert first > 3 * second > 15 * third
    assert amp[2].channel_error == pytest.approx(lmmse[2].channel_error, rel=0.1)


@pytest.mark.parametrize("damage", [1e30, 1e9])
def test_a_frame_that_diverges_is_wrong_and_harms_no_other(damage, generator):
    experiment = unfoldrx.load("doubly-selective")
    link, receiver = experiment.build_link(), experiment.build_receiver("amp-amp")
    frames = link(3, 9.0, generator)
    clean = receiver.receive(frames).llr
    frames.observation.received[1, 7, 1] = damage
    reception = receiver.receive(frames)
    card = score(link, frames, reception, 3)
    assert reception.diverged.tolist() == [False, True, False]
    assert (card.diverged_frames, card.tally.frame_errors) == (1, 1)
    assert reception.llr.isfinite().all() and np.isfinite(card.iterations[2].channel_error)
    torch.testing.assert_close(reception.llr[::2], clean[::2])


def test_a_run_says_how_often_amp_diverged(command, read_csv, monkeypatch):
    def overshooting(amp, damped, newest, *_):
        return Gaussian(30 * newest.mean, damped.variance)

    monkeypatch.setattr(DampedAmp, "_measured", overshooting)
    options = ("--ebn0", 10, "--max-frames", 4, "--workers", 1, "--out", "a")
    result = command("run", "doubly-selective", "--receivers", "amp-amp", *options)
    (row,) = read_csv("a/results.csv")
    assert int(row["frame_errors"]) >= int(row["diverged_frames"]) > 0
    assert f"amp-amp diverged on {row['diverged_frames']} of 4 at 10 dB" in result.out
    assert "nan" not in str(read_csv("a/iterations.csv"))


def test_the_basis_at_the_doppler_has_the_papers_dense_matrices(case):
    _, means, variances, _, _ = case
    basis = np.exp(2j * np.pi * 0.15 * np.outer(np.arange(N), [-1, 0, 1]) / N)
    leaks = np.hstack([W @ np.diag(b) @ W.conj().T for b in basis.T])[OBSERVED]  # (10)
    r_h = np.linalg.pinv(basis) @ IN_TIME @ np.linalg.pinv(basis).conj().T  # (20)
    settings = {"receivers.vamp-amp.basis_spacing": "doppler"}
    estimator = unfoldrx.load("doubly-selective", settings).build_receiver("vamp-amp").equaliser
    window = estimator.estimator.windows[1]
    a = leaks @ np.kron(np.eye(Q), np.diag(means) @ F)  # (16)
    assert_allclose(window.matrix(rows(means)[0].cfloat()).columns()[0].T, a, atol=1e-5)
    r_d = leaks @ np.kron(r_h, np.diag(variances)) @ leaks.conj().T  # (18)
    assert_allclose(
        window.interference(rows(variances)[0].float())[0], r_d.diagonal().real, atol=1e-5
    )


@pytest.mark.parametrize(
    ("name", "more"),
    [("vamp-vamp", {}), ("amp-amp", {"damped_output": True, "estimator_tolerance": 0})],
)
def test_both_estimators_find_the_channel_with_the_basis_at_the_doppler(name, more, generator):
    settings = {f"receivers.{name}": {"basis_spacing": "doppler", **more}, "link.code.n": 690}
    experiment = unfoldrx.load("doubly-selective", settings)
    frames = (link := experiment.build_link())(4, 8.0, generator)
    card = score(link, frames, experiment.build_receiver(name).receive(frames), 3)
    assert card.iterations[-1].channel_error / 4 < 0.12 and card.tally.ber.value < 0.01
