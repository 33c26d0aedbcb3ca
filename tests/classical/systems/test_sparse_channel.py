import numpy as np
import pytest
import torch

import unfoldrx
from classical.measurement.scoring import score
from classical.systems.sparse_channel.tap_prior import fitted_prior

TRAINING_BITS = {"link.pilots": 0, "link.training_bits": 448}


@pytest.fixture(scope="module")
def experiment():
    return unfoldrx.load("sparse-channel")


def card(experiment, name, frames):
    receiver = experiment.build_receiver(name)
    return score(experiment.build_link(), frames, receiver.receive(frames), 10)


@pytest.mark.parametrize(("settings", "n"), [({}, 9600), (TRAINING_BITS, 10944)])
def test_the_link_has_the_papers_sizes_and_its_measured_ebn0(settings, n, generator):
    link = unfoldrx.load("sparse-channel", settings).build_link()
    assert (link.k, link.code.n, link.code.checks.nnz) == (6144, n, 3 * n)
    frames = link(64, 9.0, generator)
    symbols = link.grid.modulate(frames.truth.coded_bits).numpy()
    phi = np.exp(-2j * np.pi * np.outer(np.arange(256), np.arange(1024)) / 1024)
    gains = frames.truth.channel.numpy() @ phi
    noise = np.mean(np.abs(frames.observation.received.numpy() - symbols * gains) ** 2)
    energy = np.sum(np.abs(symbols) ** 2) / frames.bits.numel()
    assert np.mean(np.abs(gains) ** 2) == pytest.approx(1)
    assert 10 * np.log10(energy / noise) == pytest.approx(9, abs=0.04)
    assert frames.observation.noise_variance.numpy() == pytest.approx(noise, rel=0.01)


def test_training_bits_are_evenly_spaced_ones_and_pilots_never_change(experiment, generator):
    link = unfoldrx.load("sparse-channel", TRAINING_BITS).build_link()
    symbols = link.grid.modulate(link(40, 9.0, generator).truth.coded_bits)
    marked = (symbols.real < 0).all(0)[0].nonzero()[:, 0]
    assert len(marked) == 448
    assert set(marked.diff().tolist()) == {2, 3}
    link = experiment.build_link()
    symbols = link.grid.modulate(link(40, 9.0, generator).truth.coded_bits)
    assert (symbols == symbols[0]).all(0).sum(1).tolist() == [224] * 3


def test_the_fitted_prior_has_unit_energy_and_grows_sparser_with_lag(experiment):
    weights, variances, moves = fitted_prior(experiment.build_link().channel, 2)
    assert (weights * variances).sum() == pytest.approx(1, abs=1e-3)
    assert weights[20, 1] > 0.5 > 0.1 > weights[230, 1]
    ratio = variances[:, 1] / variances[:, 0]
    assert ratio[25] < ratio[60] < ratio[100] < ratio[140]
    assert (moves[30:, 1, 1] > 0.5).all()  # Big taps cluster.


def test_channel_estimates_and_errors_rank_as_in_the_paper(experiment, generator):
    frames = experiment.build_link()(24, 9.75, generator)
    names = ["bit-support-genie", "gamp-mc", "gamp", "lmmse", "lasso"]
    cards = [card(experiment, name, frames) for name in names]
    genie, chain, plain, *linear = (each.iterations[0].channel_error for each in cards)
    assert genie < chain < plain < min(linear) / 2
    wrong = [each.tally.frame_errors for each in cards]
    assert max(wrong[:3]) < min(wrong[3:])


def test_training_bits_alone_suffice_for_gamp(generator):
    experiment = unfoldrx.load("sparse-channel", TRAINING_BITS)
    assert (
        card(experiment, "gamp-mc", experiment.build_link()(16, 9.0, generator)).tally.bit_errors
        == 0
    )


def test_turbo_iterations_help_and_decoded_frames_leave(experiment, generator):
    iterations = card(experiment, "gamp-mc", experiment.build_link()(48, 9.0, generator)).iterations
    assert iterations[-1].tally.frame_errors < iterations[0].tally.frame_errors / 2
    assert iterations[-1].channel_error < iterations[0].channel_error
    assert iterations[0].active_frames == 48 > iterations[1].active_frames


def test_lasso_starts_from_the_pilots_alone_and_its_error_never_rises(experiment, generator):
    link, lasso = experiment.build_link(), experiment.build_receiver("lasso")
    frames = link(1, 9.0, generator)
    iterations = lasso.receive(frames).iterations
    errors = torch.cat([(x.channel - frames.truth.channel).norm(dim=2) for x in iterations])
    assert len(errors) > 1
    assert (errors.diff(dim=0) <= 0).all()
    frames.observation.received[:, ~link.grid.is_pilot] = 0
    assert torch.equal(lasso.receive(frames).iterations[0].channel, iterations[0].channel)


def test_clipping_the_mean_precision_mends_the_floor_with_few_pilots(generator):
    settings = {"link.pilots": 72, "receivers.mean": {"kind": "gamp-mc", "clip": "mean"}}
    experiment = unfoldrx.load("sparse-channel", settings)
    frames = experiment.build_link()(16, 16.0, generator)
    each, mean = (experiment.build_receiver(x).receive(frames).llr for x in ("gamp-mc", "mean"))
    wrong = [int(((llr < 0) != frames.bits).any(1).sum()) for llr in (each, mean)]
    assert wrong[0] >= 5 and wrong[1] <= wrong[0] / 2
