import numpy as np
import pytest
import torch
from scipy import integrate, stats

import unfoldrx
from classical.measurement.scoring import bit_errors
from classical.measurement.tally import Tally

CODES = {
    "wimax-576-288-flooding-spa-100": ("WIMAX_288_576.alist", "flooding", 100, 2.25),
    "mackay-8000-4000-flooding-spa-20": ("MACKAY_4000_8000.alist", "flooding", 20, 1.6),
    "wifi-648-540-layered-spa-10": ("WIFI_540_648.alist", "layered", 10, 4.25),
}


def measure(experiment, name, ebn0_db, frames, generator):
    link, receiver = experiment.build_link(), experiment.build_receiver(name)
    blocks = (link(250, ebn0_db, generator) for _ in range(-(-frames // 250)))
    errors = [bit_errors(receiver(block.observation).llr, block.bits) for block in blocks]
    return Tally.of(np.concatenate(errors), link.k)


def awgn_ber(modulation, ebn0):
    """The exact BER of Gray-labelled nearest-point decisions."""

    def q(bits_over_energy, multiples):
        return stats.norm.sf(np.array(multiples) * np.sqrt(2 * ebn0 * bits_over_energy))

    if modulation == "8psk":
        near, far = q(3, np.sin([np.pi / 8, 3 * np.pi / 8]))
        return 2 / 3 * (near + far * (1 - near))
    if modulation == "16qam":
        return q(4 / 10, [1, 3, 5]) @ [3, 2, -1] / 4
    if modulation == "64qam":
        return q(6 / 42, [1, 3, 5, 9, 13]) @ [7, 6, -1, 1, -1] / 12
    return q(1, 1)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "8psk", "16qam", "64qam"])
@pytest.mark.parametrize(("channel", "ebn0_db"), [("awgn", 8.0), ("rayleigh", 20.0)])
def test_uncoded_ber_equals_its_closed_form(modulation, channel, ebn0_db, generator):
    experiment = unfoldrx.load("uncoded", {"link.modulation": modulation, "link.channel": channel})
    ebn0 = 10 ** (ebn0_db / 10)
    expected = awgn_ber(modulation, ebn0)
    if channel == "rayleigh":
        expected = integrate.quad(lambda g: awgn_ber(modulation, g * ebn0) * np.exp(-g), 0, 5)[0]
    ber = measure(experiment, "ml", ebn0_db, 1500, generator).ber
    assert abs(ber.value - expected) < ber.high - ber.low  # Twice the 95% half-width.


@pytest.mark.parametrize("curve", CODES)
def test_ldpc_fer_matches_aff3ct_within_the_two_intervals(curve, reference, read_csv, generator):
    matrix, schedule, iterations, last = CODES[curve]
    settings = {
        "link.code.file": str(reference / "matrices" / matrix),
        "receivers.spa": {"schedule": schedule, "iterations": iterations},
    }
    experiment = unfoldrx.load("ldpc", settings)
    rows = [row for row in read_csv(reference / "curves.csv") if row["curve"] == curve]
    rows = [row for row in rows if float(row["ebn0_db"]) <= last]
    assert len(rows) >= 5
    for row in rows:
        theirs = stats.binomtest(int(row["frame_errors"]), int(row["frames"])).proportion_ci()
        ours = measure(experiment, "spa", float(row["ebn0_db"]), int(row["frames"]), generator).fer
        assert ours.low <= theirs.high and theirs.low <= ours.high, row


def test_a_punctured_code_pays_only_for_what_it_sends(reference, generator):
    file = str(reference / "matrices" / "AR4JA_4096_8192.qc")
    experiment = unfoldrx.load("ldpc", {"link.code.file": file, "link.modulation": "8psk"})
    frames = experiment.build_link()(4, 6.0, generator)
    assert frames.observation.received.shape == (4, 2731)
    assert frames.observation.noise_variance[0] == pytest.approx(2731 / 4096 / 10**0.6)
    assert torch.equal(
        experiment.build_receiver("spa")(frames.observation).llr < 0, frames.bits > 0
    )


def test_the_rsc_curve_matches_aff3ct(reference, read_csv, generator):
    code = {"generators": [23, 33], "recursive": True, "k": 1024}
    experiment = unfoldrx.load("convolutional", {"link.code": code})
    rows = [row for row in read_csv(reference / "curves.csv") if row["curve"].startswith("rsc")]
    assert len(rows) == 13
    for row in rows:
        frames = int(row["frames"])
        theirs = stats.binomtest(int(row["frame_errors"]), frames).proportion_ci()
        ours = measure(experiment, "max-log", float(row["ebn0_db"]), frames, generator)
        assert ours.fer.low <= theirs.high and theirs.low <= ours.fer.high, row
        assert abs(ours.ber.value - float(row["ber"])) < ours.ber.high - ours.ber.low, row
