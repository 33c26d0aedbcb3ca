import numpy as np
import pytest
import torch
from scipy import fft, stats

import unfoldrx
from classical.measurement.scoring import score
from classical.messages import Gaussian

JOINT = ["gamp-wiener", "gamp-dct", "bpmf-s", "bpmf-p", "ekf", "vi"]
IMPAIRED = {"link.phase.offset": 0.1, "link.channel.error_variance": 0.01}
CONTINUOUS = {"link.phase.start": "continuous"}
Q = np.radians(3) ** 2


def draw(settings, batch, ebn0_db):
    experiment = unfoldrx.load("phase-noise", settings)
    link = experiment.build_link()
    return experiment, link, link(batch, ebn0_db, torch.Generator().manual_seed(0))


def cards(names, settings, batch, ebn0_db):
    experiment, link, frames = draw(settings, batch, ebn0_db)
    return [score(link, frames, experiment.build_receiver(n).receive(frames), 20) for n in names]


def test_the_code_has_the_edge_degrees_of_footnote_2_and_no_cycle_of_degree_2_bits():
    from scipy.sparse.csgraph import connected_components

    code = unfoldrx.load("phase-noise").build_link().code
    assert (code.n, code.k) == (8064, 5328)
    columns, rows = (np.asarray(code.checks.sum(axis), int) for axis in (0, 1))
    shares = [np.bincount(degrees, degrees) / degrees.sum() for degrees in (columns, rows)]
    assert shares[0][[2, 3, 8]] == pytest.approx([0.1909, 0.4070, 0.4020], abs=1e-3)
    assert shares[1][[10, 11]] == pytest.approx([0.5029, 0.4971], abs=1e-3)
    links = code.checks[:, columns == 2].astype(int)
    assert connected_components(links @ links.T)[0] == len(rows) - links.shape[1]  # A forest.


@pytest.mark.parametrize(
    ("settings", "symbols", "charged"),
    [
        ({}, 126, 126),
        ({"link.index": [4, 4, 3], "link.subcarrier_interleaving": True}, 63, 63),
        ({"link.index": [2, 1, 1], "link.prefix": 9}, 126, 126),
        ({"link.index": [2, 4, 2], "link.pilots": 0.1}, 144, 144),
        (CONTINUOUS, 135, 0),
    ],
)
def test_the_link_equals_equation_1_at_its_measured_ebn0(settings, symbols, charged):
    _, link, (bits, observation, truth) = draw(settings, 16, 5.0)
    assert observation.received.shape == (16, symbols, 64)
    assert (observation.start_phase is None) == (not charged) == (not link.side_information)
    clean = truth.channel.numpy() * fft.ifft((truth.gains * truth.grid).numpy(), norm="ortho")
    noise = np.mean(np.abs(observation.received.numpy() - clean) ** 2)
    energy = (truth.grid.abs().square().sum().item() + 16 * charged) / bits.numel()
    assert 10 * np.log10(energy / noise) == pytest.approx(5, abs=0.06)
    profile = np.mean(np.abs(fft.ifft(truth.gains.numpy())) ** 2, (0, 1))
    assert profile == pytest.approx([0.1] * 10 + [0] * 54, abs=0.012)


def test_the_papers_axis_counts_the_prefix():
    assert unfoldrx.load("phase-noise").build_link().paper_offset_db == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("start", ["known", "continuous"])
def test_the_phase_has_the_stated_increments(start):
    _, _, frames = draw({"link.phase.start": start, **IMPAIRED}, 16, 5.0)
    carrier, drift = frames.truth.channel.numpy(), 2 * np.pi * 0.1 / 64
    within = np.angle(carrier[..., 1:] / carrier[..., :-1]).ravel()
    across = np.angle(carrier[:, 1:, 0] / carrier[:, :-1, -1]).ravel()
    gap = (
        stats.uniform(-np.pi, 2 * np.pi)
        if start == "known"
        else stats.norm(14 * drift, (14 * Q) ** 0.5)
    )
    assert stats.kstest(within, stats.norm(drift, Q**0.5).cdf).pvalue > 1e-3
    assert stats.kstest(across, gap.cdf).pvalue > 1e-3
    error = (frames.observation.gains - frames.truth.gains).abs().square().mean()
    assert error == pytest.approx(0.01, rel=0.03)


def test_the_inter_carrier_interference_has_the_predicted_power():
    _, _, (_, observation, truth) = draw({"link.index": [4, 1, 1]}, 64, 90.0)
    wanted = truth.channel.mean(2, keepdim=True) * truth.gains * truth.grid
    powers = (
        (torch.fft.fft(observation.received, norm="ortho") - wanted).abs().square().mean((1, 2))
    )
    lags = np.abs(np.subtract.outer(np.arange(64), np.arange(64)))
    assert abs(powers.mean() - (1 - np.exp(-Q * lags / 2).mean())) < 4 * powers.std() / 8


def literal_messages(name, link, observation, priors, far_end=None):
    """Algorithms 1 to 4 with dense matrices, for the first OFDM symbol: τ in each iteration."""
    r = observation.received[0, 0].numpy() * np.exp(-1j * observation.start_phase[0, 0].item())
    n0, mapper = observation.noise_variance.item(), link.framing.mapper
    mix = fft.ifft(np.diag(observation.gains[0, 0].numpy()), axis=0, norm="ortho")
    dct = fft.dct(np.eye(64), axis=0, norm="ortho")[:2].T
    walk = Q * np.minimum.outer(np.arange(64), np.arange(64))
    x, x_variance, zeta = np.zeros(64, complex), np.ones(64), 0
    theta, u, rho, tau = np.zeros(64), np.ones(64), np.ones(64), None
    for prior in priors:
        if tau is not None:
            message = Gaussian(*(torch.tensor(v.reshape(1, 16, 4)).mT for v in (tau, tau_variance)))  # noqa: F821
            posterior = mapper.posterior(message, link.framing.bit_priors(prior)[..., :16])
            x, x_variance = (v.mT.flatten().numpy() for v in posterior)
        xi_variance = np.abs(mix) ** 2 @ x_variance
        z, z_variance = mix @ x, xi_variance
        if name.startswith("gamp"):
            xi = z - zeta * xi_variance
            z_variance = 1 / (1 / xi_variance + rho / n0)
            z = z_variance * (xi / xi_variance + r * u.conj() / n0)
        if tau is not None and name in ("gamp-wiener", "bpmf-s"):
            fit = 2 * r.conj() * z * np.exp(1j * theta) / n0
            precision = fit.real.clip(min=0)
            tie = np.eye(64)[-1] / Q * (far_end == "tied")  # A message of mean 0 and variance Q.
            covariance = np.linalg.solve(np.eye(64) + walk * (precision + tie), walk)
            theta = covariance @ (precision * theta + (1j * fit).real)
            u = np.exp(1j * theta) * (1 - np.diag(covariance) / 2)
        elif tau is not None and name == "gamp-dct":  # (30), (33)
            covariance = n0 * np.linalg.inv(dct.T @ np.diag(np.abs(z) ** 2 + z_variance) @ dct)
            u = dct @ covariance @ dct.T @ (r * z.conj()) / n0
            rho = np.abs(u) ** 2 + np.diag(dct @ covariance @ dct.T)
        elif tau is not None:
            energy = np.mean(np.abs(z) ** 2 + z_variance)
            u = dct @ (dct.T @ (r * z.conj())) / energy
            rho = np.abs(u) ** 2 + n0 / energy * (dct**2).sum(1)
        eta = r * u.conj() / rho
        if name.startswith("gamp"):
            zeta = (eta - xi) / (n0 / rho + xi_variance)
            tau_variance = 1 / (np.abs(mix.T) ** 2 @ (1 / (n0 / rho + xi_variance)))
            tau = x + tau_variance * (mix.conj().T @ zeta)
        else:
            tau_variance, left, tau = n0 / (np.abs(mix.T) ** 2 @ rho), eta - mix @ x, x.copy()
            for i in range(64):
                tau[i] += tau_variance[i] / n0 * (mix[:, i].conj() @ (rho * left))
                if name == "bpmf-s":  # Whatever the new estimate of x is, it changes no other τ.
                    left = left - mix[:, i] * (np.sign(tau[i]) - x[i])
        yield tau, tau_variance


@pytest.mark.parametrize(
    ("name", "own"), [*((x, {}) for x in JOINT[:4]), (JOINT[0], {"far_end": "tied"})]
)
def test_the_receivers_equal_the_papers_algorithms_with_dense_matrices(name, own, generator):
    experiment = unfoldrx.load("phase-noise", {f"receivers.{name}": own})
    link, equaliser = (
        experiment.build_link().double(),
        experiment.build_receiver(name).double().equaliser,
    )
    frames = link(1, 5.0, generator)
    priors = [scale * (1 - 2 * frames.truth.coded_bits.double()) for scale in (0, 0.5, 1, 2)]
    state = equaliser.start(frames.observation, None)
    for index, expected in enumerate(
        literal_messages(name, link, frames.observation, priors, **own)
    ):
        state = equaliser(frames.observation, state, priors[index], index).state
        for ours, literal in zip(state.groups, expected, strict=True):
            assert ours[0, :, :16].mT.flatten().numpy() == pytest.approx(literal, rel=1e-4)


def test_without_phase_noise_no_cancellation_is_the_genie_and_gamp_wiener_finds_the_phase():
    names = ["known-phase", "no-cancellation", "gamp-wiener"]
    genie, plain, gamp = cards(names, {"link.phase.sigma_deg": 0}, 16, 4.5)
    assert plain.iterations[0].tally == genie.iterations[0].tally
    assert genie.tally.bit_errors == plain.tally.bit_errors == gamp.tally.bit_errors == 0
    assert gamp.iterations[-1].channel_error < 1e-9


def test_joint_receivers_decode_where_no_cancellation_fails():
    plain, *joint = cards(["no-cancellation", *JOINT], {"link.index": [4, 4, 3]}, 8, 6.75)
    assert plain.tally.frame_errors >= 2
    for card in joint:
        assert card.tally.frame_errors == 0
        assert card.iterations[-1].channel_error < card.iterations[0].channel_error / 2


@pytest.mark.parametrize("extra", [{}, IMPAIRED])
def test_a_continuous_phase_decodes_from_the_pilots_alone(extra):
    plain, *others = cards(["no-cancellation", "pilot", *JOINT], CONTINUOUS | extra, 4, 8.0)
    assert plain.tally.ber.value > 0.2
    assert [card.tally.frame_errors for card in others] == [0] * 7


def test_more_pilots_give_the_pilot_method_a_better_phase():
    shares = (0.0625, 0.125, 0.25)
    errors = [
        cards(["pilot"], {"link.pilots": s}, 4, 8.0)[0].iterations[0].channel_error for s in shares
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] / 4 > 64 * Q / 6  # A common phase cannot follow the walk within a symbol.


@pytest.mark.parametrize("name", ["gamp-dct", "ekf", "vi"])
def test_compensation_finds_the_frequency_offset_and_lowers_the_phase_error(name):
    experiment, link, frames = draw(
        IMPAIRED | {"receivers.raw": {"kind": name, "compensate": False}}, 8, 5.0
    )
    prior, errors = 9.0 - 18 * frames.truth.coded_bits, []
    for receiver in ("raw", name):
        equaliser = experiment.build_receiver(receiver).equaliser
        state = equaliser.start(frames.observation, None)
        for index in range(4):
            _, carrier, state, _ = equaliser(frames.observation, state, prior, index)
        errors.append(link.channel_error(carrier, frames.truth.channel).mean())
    assert errors[1] < 0.98 * errors[0]
    assert (state.course.slope * 64 / (2 * np.pi)).numpy() == pytest.approx(0.1, abs=0.025)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("gamp-wiener", {"link.phase.offset": -0.3}),
        ("gamp-dct", {"link.phase.offset": 0.2, "link.pilots": 4}),
        ("ekf", CONTINUOUS | IMPAIRED | {"link.phase.sigma_deg": 0}),
    ],
)
def test_large_offsets_and_a_noiseless_oscillator_are_acquired(name, settings):
    assert cards([name], settings, 6, 6.5)[0].tally.frame_errors == 0


def test_every_table_and_plot_states_the_side_information(command, read_csv, tmp_path):
    options = ("--receivers", "gamp-dct", "--ebn0", 6, "--max-frames", 1, "--out", "a")
    assert "first sample" in command("run", "phase-noise", *options).out
    assert "first sample" in read_csv("a/results.csv")[0]["side_information"]
    assert 0 < float(read_csv("a/iterations.csv")[1]["phase_mse"]) < 0.1
    command("plot", "a", "--out", "a.svg")
    assert "first sample" in (tmp_path / "a.svg").read_text()
