"""Which block runs next, and when a point has enough frames.

Blocks are counted in order, and a receiver stops after the first block that brings it to its
frame-error target. So the counts do not depend on the workers, on when their results arrive, or on
where an earlier run broke off.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

from classical.measurement.scoring import Scorecard
from unfoldrx.results.ledger import Count
from unfoldrx.simulation.sweep import Sweep
from unfoldrx.simulation.worker import Outcome, Submit, Task

TRIES = 4
"""How often a block is started before its workers' deaths end the run."""


class Point:
    """The progress of all receivers at one Eb/N0. It keeps `counts` up to date, in place."""

    def __init__(
        self,
        sweep: Sweep,
        ebn0_db: float,
        counts: dict[str, Count],
        hardware: str = "",
        span: int = 1,
    ) -> None:
        self.hardware, self.span = hardware, span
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
        # Those that are behind join the others at the next task.
        end = min([block + self.span, *(self._issued[x] for x in wanting if x not in names)])
        self._issued |= dict.fromkeys(names, end)
        self.running += 1
        size = self.sweep.block_size
        return Task(
            self.ebn0_db, block, min(self.sweep.max_frames, end * size) - block * size, names
        )

    def count(self, block: int, outcome: Outcome) -> None:
        self.running -= 1
        for name, arrived in outcome.items():
            self._early |= {(name, number): x for number, x in enumerate(arrived, block)}
            while card := self._early.pop((name, self._counted(name)), None):
                if self._progress(name) < 1:
                    cut = card.tally.frames < self.sweep.block_size
                    self.counts[name] = self.counts[name].with_block(card, cut, self.hardware)

    def above_floor(self) -> list[str]:
        """The receivers whose curves go on after this point."""
        tallies = {name: self.counts[name].card.tally for name in self.names}
        return [x for x, t in tallies.items() if t.bit_errors >= self.sweep.stop_below_ber * t.bits]


Check = Callable[[Point, Outcome], None]


def simulate(
    points: Sequence[Point], submit: Submit, workers: int, check: Check = lambda *_: None
) -> Iterator[Point]:
    """Complete the points, and yield one whenever one of its blocks has passed `check`."""
    if not points[0].sweep.stop_below_ber:
        yield from _complete(points, submit, workers, check)
        return
    names = points[0].names
    for point in points:
        point.names = names
        yield from _complete([point], submit, workers, check)
        names = point.above_floor()


def _complete(
    points: Sequence[Point], submit: Submit, workers: int, check: Check
) -> Iterator[Point]:
    """Workers take different points while there are enough, since a second block of one point may
    turn out not to be needed. Blocks that surely are wait in line, so that no worker does.
    """
    running: dict[Future[Outcome], tuple[Point, Task]] = {}
    deaths = Counter[Task]()
    while points := [point for point in points if point.progress < 1]:
        while len(running) < 2 * workers - (workers == 1) and not any(x.done() for x in running):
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
            check(point, outcome)
            point.count(task.block, outcome)
            yield point
