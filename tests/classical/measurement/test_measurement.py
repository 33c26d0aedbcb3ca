import io
import math

import numpy as np
import pytest
import torch
from scipy import stats

from classical.link import Frames, Link
from classical.measurement.curves import Curve, gap
from classical.measurement.scoring import bit_errors, score
from classical.measurement.tally import Rate, Tally
from classical.receiver import Iteration, Reception
from classical.systems.memoryless.link import Truth
from unfoldrx.results.drawing import draw_curves


@pytest.mark.parametrize("wrong", [0, 1, 17, 200])
def test_the_fer_interval_is_scipys_exact_one(wrong):
    fer = Tally.of((np.arange(200) < wrong).astype(int), 10).fer
    assert fer[1:] == pytest.approx(tuple(stats.binomtest(wrong, 200).proportion_ci()))


@pytest.mark.parametrize("fer", [0.005, 0.015, 0.05, 1.0])
def test_the_ber_interval_covers_clustered_errors_without_being_loose(fer):
    random, truth = np.random.default_rng(0), fer * 50 / 1000
    errors = (random.random((1000, 600)) < fer) * random.integers(1, 100, (1000, 600))
    rates = [Tally.of(run, 1000).ber for run in errors]
    assert np.mean([low <= truth <= high for _, low, high in rates]) > 0.93
    if fer >= 0.05:
        deviation = np.std([rate.value for rate in rates])
        assert np.mean([high - low for _, low, high in rates]) < 1.25 * 2 * 1.96 * deviation


def test_no_errors_give_the_frame_bound():
    assert Tally.of(np.zeros(100, int), 1000).ber == pytest.approx((0, 0, 1 - 0.025**0.01))


def test_nan_is_never_a_right_decision():
    assert bit_errors(torch.tensor([[torch.nan, 1, -1]]), torch.zeros(1, 3).byte()).tolist() == [2]


def test_stopped_frames_keep_their_last_result_in_later_iterations():
    link, channel = Link(), torch.ones(2, 4, dtype=torch.complex64)
    link.k = 2
    frames = Frames(torch.zeros(2, 2).byte(), None, Truth(None, channel))
    first = Iteration(
        torch.tensor([0, 1]), torch.tensor([[-1.0, 1], [-1, -1]]), None, None, channel / 2
    )
    second = Iteration(torch.tensor([1]), torch.ones(1, 2), None, None, channel[:1])
    card = score(link, frames, Reception(torch.tensor([[-1.0, 1], [1, 1]]), (first, second)), 3)
    seen = [(x.tally.bit_errors, x.active_frames, x.channel_error) for x in card.iterations]
    assert seen == [(3, 2, 0.5), (1, 1, 0.25), (1, 0, 0.25)]


def test_a_crossing_is_interpolated_on_the_log_axis_and_never_extrapolated():
    points = {1: Rate(1e-2, 1e-2, 1e-1), 2: Rate(1e-4, 1e-6, 1e-2), 3: Rate(0, 0, 1e-5)}
    assert Curve("a", False, points).crossing(1e-3) == (1.5, 1.25, None)


def test_a_plot_marks_genies_draws_no_zero_and_keeps_names_as_text():
    points = {1: Rate(1e-2, 1e-3, 1e-1), 2: Rate(0, 0, 1e-3), 3: Rate(0, 0, 9e-4)}
    points |= {4: Rate(1e-5, 1e-6, 1e-4), 5: Rate(0, 0, 1e-3)}
    figure = draw_curves([Curve(r"_a$\bad$", True, points)], title=r"$\bad$")
    figure.savefig(io.BytesIO())
    drawn = [y for line in figure.axes[0].lines for y in line.get_ydata() if not math.isnan(y)]
    assert drawn == [1e-2, 1e-5, 1e-3]
    assert figure.legends[0].get_texts()[0].get_text() == r"_a$\bad$ (genie)"


def test_the_gap_between_two_straight_curves_and_its_interval():
    def line(shift):
        """A decade a dB, with limits a tenth of a decade to each side."""
        rates = {x: 10 ** (shift - x) for x in (2.0, 3.0, 4.0)}
        return Curve("", False, {x: Rate(y, y / 10**0.1, y * 10**0.1) for x, y in rates.items()})

    assert line(0.95).crossing(1e-3)[2] is None
    assert line(0.95).reading(1e-3) == pytest.approx((3.95, 3.85, 4.05))
    half = 0.1 * 2**0.5
    assert gap(line(0.95), line(0.5), 1e-3) == pytest.approx((0.45, 0.45 - half, 0.45 + half))
    assert gap(line(2), line(0.5), 1e-3) is None


def test_no_line_passes_over_a_point_without_errors():
    rates = {1.0: Rate(0.1, 0.1, 0.1), 2.0: Rate(0, 0, 0.01), 3.0: Rate(0.1, 0.1, 0.1)}
    line = draw_curves([Curve("u", False, rates)]).axes[0].lines[0]
    assert np.isnan(line.get_ydata()).tolist() == [False, True, False]
