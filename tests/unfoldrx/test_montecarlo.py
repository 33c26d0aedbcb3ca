from concurrent.futures import Future

import numpy as np
import pytest

from classical.measurement.scoring import Scorecard
from classical.measurement.tally import Tally
from unfoldrx.simulation.montecarlo import Point, simulate
from unfoldrx.simulation.sweep import Sweep

SWEEP = Sweep(
    ebn0_db=[0], receivers=["bad", "good"], max_frames=25, min_frame_errors=12, block_size=10
)


def outcome(task):
    """`bad` gets each frame wrong, in as many bits as its block's number plus one."""
    errors = {"bad": task.block + 1, "good": 0}
    return {n: [Scorecard(Tally.of(np.full(task.frames, errors[n]), 8))] for n in task.receivers}


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_blocks_count_in_order_whenever_they_arrive(order):
    point = Point(SWEEP, 0, {})
    tasks = [point.next_task() for _ in range(3)]
    for block in order:
        point.count(block, outcome(tasks[block]))
    bad, good = (count.card.tally for count in point.counts.values())
    assert (bad.frames, bad.bit_errors, good.frames) == (20, 30, 25)


def test_a_finished_receiver_gets_no_more_work():
    tasks = []

    def submit(task):
        tasks.append(task)
        future = Future()
        future.set_result(outcome(task))
        return future

    list(simulate([Point(SWEEP, 0, {})], submit, 1))
    assert [task[2:] for task in tasks] == [(10, ("bad", "good"))] * 2 + [(5, ("good",))]
