"""A sweep into a folder, continuing whatever the folder holds."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import torch
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from classical.errors import InputError
from classical.files import write_atomically
from unfoldrx import ledger
from unfoldrx.experiment import UNFOLDED, Experiment
from unfoldrx.folders import choose_folder, holding, refuse_strangers
from unfoldrx.ledger import Ledger
from unfoldrx.machine import default_workers, find_device
from unfoldrx.montecarlo import TRIES, Point, simulate
from unfoldrx.plots import save_plot
from unfoldrx.pools import Pool, local_pool
from unfoldrx.results import RESULT_FILES, Results
from unfoldrx.tables import print_gains, print_results
from unfoldrx.worker import Bench, Submit, sample_frame

_SECONDS_BETWEEN_WRITES = 1.0
_MOST_TIME_WRITING = 0.02


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Resources(NamedTuple):
    """The options `--workers`, `--device` and `--ray`."""

    workers: int | None = None
    device_name: str = "cpu"
    ray: str | None = None

    @property
    def device(self) -> torch.device:
        return find_device(self.device_name, present=self.ray in (None, "local"))

    @contextmanager
    def pool(self, blocks: int = sys.maxsize) -> Iterator[Pool]:
        if self.ray is None:
            opened = local_pool(min(self.workers or default_workers(self.device), blocks))
        else:
            from unfoldrx.cluster import ray_pool

            opened = ray_pool(self.ray, self.workers, self.device)
        with opened as pool:
            yield pool


def _count(
    points: list[Point], submit: Submit, workers: int, results: Results, quiet: bool
) -> None:
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    bars = {p: progress.add_task(f"{p.ebn0_db:g} dB", False, 1, visible=False) for p in points}
    due = 0.0
    with progress:
        for point in simulate(points, submit, workers):
            finished, bar = point.progress == 1, bars[point]
            if finished and not (quiet or progress.tasks[bar].finished):
                progress.console.print(f"{point.ebn0_db:g} dB done", highlight=False)
            progress.start_task(bar)
            progress.update(bar, completed=point.progress, visible=not finished)
            if (start := time.monotonic()) > due:
                results.write()
                spent = time.monotonic() - start
                due = start + max(_SECONDS_BETWEEN_WRITES, spent / _MOST_TIME_WRITING)


def prepare(experiment: Experiment, folder: Path, device: torch.device) -> Bench:
    """All that can be refused without touching the folder."""
    refuse_strangers(folder, ledger.FILE_NAME, RESULT_FILES)
    bench = Bench(experiment, device)
    sample_frame(bench.link, bench.sweep.block_size, "sweep.block_size")
    return bench


def sweep_into(
    folder: Path, experiment: Experiment, bench: Bench, pool: Pool, quiet: bool = False
) -> Results:
    """Add what the sweep still lacks to a folder that the caller holds."""
    sweep, book = bench.sweep, Ledger.open(folder, experiment)
    book.genies |= {name for name, receiver in bench.receivers.items() if receiver.genie}
    results = Results(folder, book, bench.link)
    if not quiet and (frames := sum(card.tally.frames for *_, card in results.rows())):
        note(f"Resuming after {frames:,} counted frames.")
    points = [Point(sweep, x, book.counts.setdefault(x, {})) for x in sweep.ebn0_db]
    book.save(folder)
    write_atomically(folder / "config.yaml", results.config.yaml())
    serve = cache(partial(pool.serve, bench))  # A finished sweep loads no kernel.
    try:
        _count(points, lambda task: serve()(task), pool.size, results, quiet)
    except BrokenExecutor:
        raise InputError(
            f"Workers died {TRIES} times on one block, most likely out of memory. {folder} keeps "
            "the results so far. Resume with fewer --workers, or start anew with a smaller "
            "sweep.block_size."
        ) from None
    except KeyboardInterrupt:
        note(f"Stopped. To resume, repeat the command{'' if quiet else f' with --out {folder}'}")
        raise
    finally:
        results.write()
    return results


def present(results: Results, experiment: Experiment) -> None:
    config, folder = results.config, results.folder
    save_plot(results.curves("ber", by_class=True), "ber", config.experiment, folder / "ber.png")
    print_results(results)
    if UNFOLDED in experiment.config.sweep.receivers:
        print_gains(results, experiment.checkpoint.record)
    print(f"Results: {folder / 'results.csv'}\nPlot:    {folder / 'ber.png'}")


def run(experiment: Experiment, out: Path | None, resources: Resources) -> None:
    folder, sweep = choose_folder(out, experiment.config.experiment), experiment.config.sweep
    bench = prepare(experiment, folder, resources.device)
    note(f"Running {', '.join(sweep.receivers)} into {folder}")
    if bench.link.summary:
        print(bench.link.summary, flush=True)
    blocks = len(sweep.ebn0_db) * -(-sweep.max_frames // sweep.block_size)
    with resources.pool(blocks) as pool, holding(folder):
        present(sweep_into(folder, experiment, bench, pool), experiment)
