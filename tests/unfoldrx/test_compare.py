import csv
from pathlib import Path

import numpy as np
import pytest
import torch
from matplotlib.figure import Figure
from scipy import optimize, stats

import unfoldrx
from classical import InputError
from unfoldrx import InputWarning, compare

MANY = {"max_frames": 4096, "min_frame_errors": 4096, "block_size": 512}


def without_times(results):
    return [row | {"seconds": 0} for row in results.rows]


def closed_form(ebn0_db, bias=0.0):
    deviation = np.sqrt(10 ** (-ebn0_db / 10) / 2)
    return (stats.norm.sf((1 + bias) / deviation) + stats.norm.sf((1 - bias) / deviation)) / 2


def test_rates_readings_and_gains_enclose_the_closed_form(own):
    results = compare(own.link, {"biased": own.biased, "exact": own.exact}, "3:0.5:7", **MANY)
    biases = {"biased": 0.3, "exact": 0}
    inside = [
        row["ber_low"] < closed_form(row["ebn0_db"], biases[row["receiver"]]) < row["ber_high"]
        for row in results.rows
    ]
    assert len(inside) == 18 and sum(inside) >= 16
    for target, ber in (({"ber": 1e-2}, 1e-2), ({"fer": 0.5}, 1 - 0.5 ** (1 / 50))):
        worse, best = (
            optimize.brentq(lambda x, b=b, ber=ber: closed_form(x, b) - ber, 0, 9) for b in (0.3, 0)
        )
        gain = results.gain("exact", "biased", **target)
        assert gain.low < worse - best < gain.high < gain.low + 0.3
        assert results.needs("exact", **target).db == pytest.approx(best, abs=0.07)
    with pytest.raises(InputError, match="do not enclose the BER 1e-09"):
        results.gain("exact", "biased", ber=1e-9)


def test_a_folder_gives_the_same_results_and_resumes(own):
    receivers = {"exact": own.exact, "=net": own.Network()}
    whole = compare(own.link, receivers, [2, 6], max_frames=300)
    compare(own.link, {"exact": own.exact}, 6, max_frames=100, out="a")
    resumed = compare(own.link, receivers, [2, 6], max_frames=300, out="a")
    assert without_times(resumed) == without_times(whole)
    assert unfoldrx.load_results("a").rows == resumed.rows
    table = csv.DictReader(Path("a/results.csv").read_text().splitlines())
    assert table.fieldnames == list(whole.rows[0])
    whole.save("b")
    Path("b/progress.json").unlink()
    assert without_times(unfoldrx.load_results("b")) == without_times(whole)


def test_workers_take_local_classes_and_change_no_count(own):
    class Local(own.Network):
        pass

    receivers = {"local": Local(), "lambda": lambda observation: observation[0]}
    one, two = (compare(own.link, receivers, [3, 7], max_frames=500, workers=n) for n in (1, 2))
    assert without_times(one) == without_times(two)
    assert receivers["local"].training and receivers["local"].norm.num_batches_tracked == 0


def test_a_receiver_cannot_spoil_the_next_ones_frames_or_see_the_truth(own):
    def link(*arguments):
        bits, observation = own.link(*arguments)
        return bits, observation, 1.0 - 2 * bits

    def genie(observation, truth):
        return truth

    genie.genie = True
    receivers = {"first": lambda x: x[0].add_(0.3), "exact": own.exact, "genie": genie}
    _, exact, best = compare(link, receivers, 4, max_frames=64).rows
    assert (
        exact["bit_errors"]
        == compare(link, {"a": own.exact}, 4, max_frames=64).rows[0]["bit_errors"]
    )
    assert (best["bit_errors"], best["genie"], exact["genie"]) == (0, 1, 0)


def test_other_axes_follow_the_links_offset(own):
    experiment = unfoldrx.load("uncoded", {"link.modulation": "qpsk"})
    link, receivers = experiment.build_link(), {"ml": experiment.build_receiver("ml")}
    results = compare(link, receivers, esn0_db=[9, 10, 11], min_frame_errors=1000, max_frames=256)
    assert results.needs("ml", axis="esn0").db == pytest.approx(9.8, abs=0.1)  # Q(√(Es/N0))
    axes = Figure().subplots()
    axes.plot([9], [1e-2], label="mine")
    assert results.plot(axis="esn0", ax=axes) is axes.figure
    assert axes.lines[1].get_xdata() == pytest.approx([9, 10, 11])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["mine", "ml"]
    with pytest.raises(InputError, match="snr_offset_db"):
        compare(own.link, {"exact": own.exact}, snr_db=[1])


def test_a_floor_has_no_reading_and_names_stay_text(own):
    def stuck(observation):
        return own.exact(observation).index_fill(1, torch.tensor([0]), 1.0)

    results = compare(own.link, {"<b>$x$": stuck, "exact": own.exact}, "5:1:11", max_frames=2000)
    assert "floor" in str(results).splitlines()[1] and len(str(results).splitlines()) <= 4
    assert len(str(results.table()).splitlines()) == 15
    assert "<b>" not in results._repr_html_() and "&lt;b&gt;" in results._repr_html_()


def careless(batch, ebn0_db, generator):
    bits = torch.randint(2, (batch, 50), generator=generator)
    return bits, (1 - 2 * bits + torch.randn(batch, 50), ebn0_db[:, None])


@pytest.mark.parametrize(
    ("link", "receiver", "message"),
    [
        (None, lambda x: x[0].T, r"'mine' returns LLRs of shape \[50, 6\]"),
        (None, lambda x: x[0].sqrt(), "'mine' gives NaN"),
        (None, lambda x: x[0] < 0, "returns torch.bool"),
        (None, torch.nn.Identity, "Give a function or a module"),
        (careless, lambda x: x[0], "ignores its generator"),
        (lambda batch, *_: (-torch.ones(batch, 5), 0), lambda x: x, "other than 0 and 1"),
    ],
)
def test_a_mistake_is_named(link, receiver, message, own):
    with pytest.raises(InputError, match=message):
        compare(link or own.link, {"mine": receiver}, [3])


def test_the_other_sign_convention_gets_a_warning(own):
    with pytest.warns(InputWarning, match="sign convention"):
        compare(own.link, {"logits": lambda x: -own.exact(x)}, [3])


def test_a_folder_whose_link_or_receiver_has_changed_is_left_alone(own):
    compare(own.link, {"a": own.exact, "b": own.Network()}, [3], out="run")
    before = Path("run/progress.json").read_text()
    changes = [
        (own.link, {"a": own.biased}, "the receiver 'a' has changed"),
        (own.link, {"b": own.Network(0.4)}, "the receiver 'b' has changed"),
        (lambda b, x, g: own.link(b, x + 1, g), {"a": own.exact}, "the link has changed"),
    ]
    for link, receivers, message in changes:
        with pytest.raises(InputError, match=message):
            compare(link, receivers, [3, 4], out="run")
    assert Path("run/progress.json").read_text() == before


def test_a_recording_is_split_and_each_frame_counts_once(own):
    levels = torch.tensor([2.0, 5.0]).repeat(100)
    bits, (received, noise_variance) = own.link(200, levels, torch.Generator())
    numbers, seen = torch.arange(200.0)[:, None], set()

    class Noting(own.Network):
        def forward(self, observation):
            seen.update(observation[2].flatten().tolist())
            return super().forward(observation)

    recording = unfoldrx.Recording(bits.numpy(), (received, noise_variance, numbers), levels)
    unfoldrx.fit(recording, Noting(), steps=20, batch_size=32)
    assert seen == set(range(120))
    rows = compare(recording, {"sign": lambda observation: observation[0]}).rows
    wrong = ((received < 0) != bits)[120:].view(40, 2, 50).sum((0, 2))
    assert [(row["frames"], row["bit_errors"]) for row in rows] == [(40, x) for x in wrong.tolist()]


def test_frames_of_ones_own_link_go_to_a_file_and_back(own):
    unfoldrx.save_frames(own.link, "frames.mat", 2, frames=100)
    (row,) = compare(own.link, {"a": own.exact}, 2, max_frames=100, min_frame_errors=100).rows
    decoding = unfoldrx.decode_file(own.link, own.exact, "frames.mat", "bits.npz")
    assert decoding.tally.bit_errors == row["bit_errors"] > 0
    recording = unfoldrx.load_recording(own.link, "frames.mat", evaluation=0.5)
    assert compare(recording, {"a": own.exact}).rows[0]["frames"] == 50
