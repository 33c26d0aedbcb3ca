"""Which block runs next, and when a point has enough frames.

Blocks are counted in order, and a receiver stops after the first block that brings it to its
frame-error target. So the counts do not depend on the workers, on when their results arrive, or on
where an earlier run broke off.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass, field

from classical.measurement.scoring import Scorecard
from unfoldrx.sweep import Sweep
from unfoldrx.worker import Outcome, Submit, Task

TRIES = 4
"""How often a block is started before its workers' deaths end the run."""


@dataclass(frozen=True)
class Count:
    """One receiver at one point: its whole blocks, and a last one that `max_frames` cut short.

    A run with a higher limit replaces that part by the whole block.
    """

    whole: Scorecard = field(default_factory=Scorecard)
    part: Scorecard = field(default_factory=Scorecard)

    @property
    def card(self) -> Scorecard:
        return self.whole + self.part


class Point:
    """The progress of all receivers at one Eb/N0. It keeps `counts` up to date, in place."""

    def __init__(self, sweep: Sweep, ebn0_db: float, counts: dict[str, Count]) -> None:
        self.sweep, self.ebn0_db, self.counts = sweep, ebn0_db, counts
        self.names = list(sweep.receivers)
        for name in self.names:
            counts.setdefault(name, Count())
        self._issued = {name: self._counted(name) for name in self.names}
        self._early: dict[tuple[str, int], Scorecard] = {}
        self.running = 0

    def _counted(self, name: str) -> int:
        return self.counts[name].whole.tally.frames // self.sweep.block_size

    def _progress(self, name: str) -> float:
        count, sweep = self.counts[name], self.sweep
        frames = count.whole.tally.frames + count.part.tally.frames
        errors = count.whole.tally.frame_errors
        return max(frames / sweep.max_frames, errors / sweep.min_frame_errors)

    @property
    def progress(self) -> float:
        """From 0 to 1, for the receiver that has furthest to go."""
        return min([1.0, *map(self._progress, self.names)])

    def _wanting(self) -> list[str]:
        blocks = self.sweep.max_frames / self.sweep.block_size
        return [x for x in self.names if self._progress(x) < 1 and self._issued[x] < blocks]

    def wants_work(self, surely: bool) -> bool:
        """`surely`: even if the blocks under way bring errors at the rate seen so far."""
        return any(
            not surely or self._progress(name) * self._issued[name] < self._counted(name)
            for name in self._wanting()
        )

    def next_task(self) -> Task:
        wanting = self._wanting()
        block = min(self._issued[name] for name in wanting)
        names = tuple(name for name in wanting if self._issued[name] == block)
        self._issued |= dict.fromkeys(names, block + 1)
        self.running += 1
        left = self.sweep.max_frames - block * self.sweep.block_size
        return Task(self.ebn0_db, block, min(left, self.sweep.block_size), names)

    def count(self, block: int, outcome: Outcome) -> None:
        self.running -= 1
        for name, arrived in outcome.items():
            self._early[name, block] = arrived
            while card := self._early.pop((name, self._counted(name)), None):
                if self._progress(name) < 1:
                    whole, cut = self.counts[name].whole, card.tally.frames < self.sweep.block_size
                    self.counts[name] = Count(whole, card) if cut else Count(whole + card)

    def above_floor(self) -> list[str]:
        """The receivers whose curves go on after this point."""
        tallies = {name: self.counts[name].card.tally for name in self.names}
        return [x for x, t in tallies.items() if t.bit_errors >= self.sweep.stop_below_ber * t.bits]


def simulate(points: Sequence[Point], submit: Submit, workers: int) -> Iterator[Point]:
    """Complete the points, and yield one whenever one of its blocks comes back."""
    if not points[0].sweep.stop_below_ber:
        yield from _complete(points, submit, workers)
        return
    names = points[0].names
    for point in points:
        point.names = names
        yield from _complete([point], submit, workers)
        names = point.above_floor()


def _complete(points: Sequence[Point], submit: Submit, workers: int) -> Iterator[Point]:
    """Workers take different points while there are enough, since a second block of one point may
    turn out not to be needed. Blocks that surely are wait in line, so that no worker does.
    """
    running: dict[Future[Outcome], tuple[Point, Task]] = {}
    deaths = Counter[Task]()
    while points := [point for point in points if point.progress < 1]:
        while len(running) < 2 * workers - (workers == 1):
            ready = [point for point in points if point.wants_work(len(running) >= workers)]
            if not ready:
                break
            point = min(ready, key=lambda point: point.running)
            task = point.next_task()
            running[submit(task)] = point, task
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            point, task = running.pop(future)
            try:
                outcome = future.result()
            except BrokenExecutor:
                deaths[task] += 1
                if deaths[task] == TRIES:
                    raise
                running[submit(task)] = point, task
                continue
            point.count(task.block, outcome)
            yield point
