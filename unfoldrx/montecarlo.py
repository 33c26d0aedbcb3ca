"""Which block runs next, and when a point has enough frames.

Blocks are counted in order, and a receiver stops after the first block that brings it to its
frame-error target. So the counts do not depend on the workers or on when their results arrive.
"""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from classical.measurement.scoring import Scorecard
from unfoldrx.sweep import Sweep
from unfoldrx.worker import Outcome, Submit, Task


class Point:
    """The progress of all receivers at one Eb/N0."""

    def __init__(self, sweep: Sweep, ebn0_db: float) -> None:
        self.sweep, self.ebn0_db = sweep, ebn0_db
        self.cards = dict.fromkeys(sweep.receivers, Scorecard())
        self.issued = self.counted = 0
        self._early: dict[int, Outcome] = {}

    def _progress(self, name: str) -> float:
        tally, sweep = self.cards[name].tally, self.sweep
        return max(tally.frames / sweep.max_frames, tally.frame_errors / sweep.min_frame_errors)

    @property
    def progress(self) -> float:
        """From 0 to 1, for the receiver that has furthest to go."""
        return min(1.0, *map(self._progress, self.cards))

    @property
    def wants_work(self) -> bool:
        return self.progress < 1 and self.issued * self.sweep.block_size < self.sweep.max_frames

    def next_task(self) -> Task:
        left = self.sweep.max_frames - self.issued * self.sweep.block_size
        names = tuple(name for name in self.cards if self._progress(name) < 1)
        self.issued += 1
        return Task(self.ebn0_db, self.issued - 1, min(left, self.sweep.block_size), names)

    def count(self, block: int, outcome: Outcome) -> None:
        self._early[block] = outcome
        while self.counted in self._early:
            for name, card in self._early.pop(self.counted).items():
                if self._progress(name) < 1:
                    self.cards[name] += card
            self.counted += 1


def simulate(sweep: Sweep, submit: Submit, workers: int) -> Iterator[Point]:
    """Run the sweep, and yield a point whenever one of its blocks comes back.

    Workers take different points while there are enough, since a second block of one point may
    turn out not to be needed.
    """
    points = [Point(sweep, ebn0_db) for ebn0_db in sweep.ebn0_db]
    running: dict[Future[Outcome], tuple[Point, int]] = {}
    while any(point.progress < 1 for point in points):
        while len(running) < workers and (ready := [p for p in points if p.wants_work]):
            point = min(ready, key=lambda p: p.issued - p.counted)
            task = point.next_task()
            running[submit(task)] = point, task.block
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            point, block = running.pop(future)
            point.count(block, future.result())
            yield point
