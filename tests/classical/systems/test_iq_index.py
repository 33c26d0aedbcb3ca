import itertools
from contextlib import nullcontext

import numpy as np
import pytest
import torch
from torch.testing import assert_close

import unfoldrx
from classical.kernels.dispatch import torch_path
from classical.measurement.scoring import score
from classical.messages import power

either_scheme = pytest.mark.parametrize("scheme", ["iq-im", "ofdm"])


def uncoded(**settings):
    experiment = unfoldrx.load("iq-index-uncoded", {"link": settings})
    return experiment.build_link(), experiment.build_receiver("ml")


def measure(scheme, ebn0_db, generator):
    link, receiver = uncoded(scheme=scheme)
    frames = link(8000, ebn0_db, generator)
    return score(link, frames, receiver.receive(frames), 1)


@pytest.mark.parametrize("spread", [True, False])
def test_each_axis_of_a_subblock_has_one_active_subcarrier(spread, generator):
    link, _ = uncoded(subcarrier_interleaving=spread)
    symbols = torch.view_as_real(link.modem(link(50, 0.0, generator).bits))
    pairs = symbols.view(50, 2, 60, 2) if spread else symbols.view(50, 60, 2, 2).transpose(1, 2)
    assert ((pairs != 0).sum(1) == 1).all()
    assert set(symbols.unique().tolist()) == {-1, 0, 1}


@either_scheme
@pytest.mark.parametrize("puncturing", ["none", "even", "parity"])
def test_the_energy_and_the_noise_give_the_stated_ebn0(scheme, puncturing, generator):
    settings = {"link.scheme": scheme, "link.puncturing": puncturing}
    link = unfoldrx.load("iq-index", settings).build_link()
    frames = link(4000, 3.0, generator)
    assert link.k == (80 if puncturing == "none" else 120)
    clean = frames.truth.channel * link.modem(frames.truth.coded_bits)
    ratio = power(clean).sum(1).mean() / link.k / power(frames.observation.received - clean).mean()
    assert ratio == pytest.approx(10**0.3, rel=0.02)


@either_scheme
@pytest.mark.parametrize("spread", [True, False])
@pytest.mark.parametrize("path", [nullcontext, torch_path])
def test_both_demappers_equal_brute_force(scheme, spread, path, generator):
    link, published = uncoded(scheme=scheme, subcarriers=4, taps=3, subcarrier_interleaving=spread)
    observation = link(20, 4.0, generator).observation
    received, gains, noise = observation
    words = torch.tensor(list(itertools.product((0, 1), repeat=8)), dtype=torch.uint8)
    distances = (received[:, None] - gains[:, None] * link.modem(words)).abs().square().sum(2)
    prior = 2 * torch.randn(20, 8, generator=generator)

    def llrs(metrics, total):
        zero, one = (total(metrics.unsqueeze(2).where(words == b, -torch.inf), 1) for b in (0, 1))
        return zero - one

    metrics = -distances / noise[:, None]
    with path():
        assert_close(published(observation).llr, llrs(metrics, torch.amax), atol=1e-3, rtol=1e-4)
        exact = link.modem.extrinsic(link.modem.message(*observation), prior, exact=True)
    expected = llrs(metrics - prior @ words.float().t(), torch.logsumexp) - prior
    assert_close(exact, expected, atol=1e-3, rtol=1e-4)


def test_uncoded_ofdm_equals_its_closed_form(generator):
    ber = measure("ofdm", 10.0, generator).tally.ber
    assert abs(ber.value - (1 - (10 / 11) ** 0.5) / 2) < ber.high - ber.low


def test_index_modulation_gains_3_db_and_its_index_bits_are_safer(generator):
    card = measure("iq-im", 10.85, generator)  # OFDM's closed form is 1e-2 at 13.85 dB.
    assert 0.85e-2 < card.tally.ber.value < 1.1e-2
    index, symbol = card.bit_classes["index"], card.bit_classes["symbol"]
    assert index.bit_errors + symbol.bit_errors == card.tally.bit_errors
    assert index.ber.high < symbol.ber.low


@pytest.mark.parametrize(
    ("puncturing", "counts"),
    [("none", [80, 40, 0]), ("even", [80, 40, 0]), ("parity", [120, 0, 0])],
)
def test_the_proposed_mapping_gives_the_index_bits_to_the_systematic_bits(puncturing, counts):
    link = unfoldrx.load("iq-index", {"link.puncturing": puncturing}).build_link()
    sources = link.modem.interleaver.sources.numpy()
    assert sorted(sources) == link.code.transmitted.tolist()
    assert np.bincount(sources[:120] % 3, minlength=3).tolist() == counts


def test_forced_errors_fall_anywhere_in_their_stream(generator):
    forced = {"receivers.published.forced_errors": {"count": 8, "stream": "parity-1"}}
    experiment = unfoldrx.load("iq-index", forced)
    frames, receiver = (
        experiment.build_link()(1000, 60.0, generator),
        experiment.build_receiver("published"),
    )
    receiver.decoder = None
    wrong = (receiver.receive(frames).llr < 0) != frames.truth.coded_bits
    assert (wrong.sum(1) == 8).all() and wrong[:, 1::3].sum() == 8000
    assert 60 < wrong[:, 1::3].sum(0).min() <= wrong.sum(0).max() < 140  # 100 ± 4.2 deviations


def test_equal_seeds_do_not_tie_the_mapping_to_the_turbo_interleaver():
    link = unfoldrx.load("iq-index", {"link.puncturing": "parity"}).build_link()
    index_bits = link.modem.interleaver.sources.numpy()[:120] // 3
    assert (index_bits == link.code.interleaver).mean() < 0.05


def test_ofdm_without_its_interleaver_sends_each_four_bits_half_a_band_apart(generator):
    link = unfoldrx.load("iq-index", {"link.scheme": "ofdm", "link.ofdm_interleaving": False})
    _, (received, gains, _), truth = link.build_link()(1, 90.0, generator)
    signs = torch.view_as_real(received / gains)[0] > 0
    assert torch.equal(torch.cat([signs[:60], signs[60:]], 1).flatten(), truth.coded_bits[0] == 1)
