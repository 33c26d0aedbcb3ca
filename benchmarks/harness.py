"""What the benchmarks share: one thread, timings taken in turn, and Markdown tables."""

import multiprocessing
import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any

import torch

from classical.adapters.sources import as_source
from classical.link import Frames
from unfoldrx.experiments.experiment import Experiment
from unfoldrx.simulation.drawing import draw_block
from unfoldrx.simulation.machine import find_device, keep_freed_memory
from unfoldrx.simulation.worker import Bench

DEVICE = find_device(os.environ.get("DEVICE") or "cpu")


def prepare() -> None:
    """Set this process up as a Monte-Carlo worker is."""
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    keep_freed_memory()


def bench_of(experiment: Experiment, device: torch.device = DEVICE) -> Bench:
    sweep = experiment.config.sweep
    receivers = {name: experiment.build_receiver(name) for name in sweep.receivers}
    return Bench(as_source(experiment.build_link(), sweep.ebn0_db[0]), receivers, sweep, device)


def first_block(experiment: Experiment, ebn0_db: float) -> Frames:
    link, sweep = as_source(experiment.build_link(), ebn0_db), experiment.config.sweep
    return draw_block(link, sweep, ebn0_db, 0, sweep.block_size)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    cpu = names[0] if names else platform.processor()
    width = torch.backends.cpu.get_cpu_capability()
    return f"{cpu} ({width}), one thread, torch {torch.__version__} on {DEVICE}"


def now() -> float:
    if DEVICE.type != "cpu":
        torch.accelerator.synchronize(DEVICE)
    return time.perf_counter()


def kilobytes(field: str) -> int:
    """Of this process, on Linux. `getrusage` would include the parent's peak."""
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def in_a_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def time_in_turn(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, list[float]]:
    """Seconds of each job in each round. Taking turns spreads any drift over all of them."""
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = now()
            job()
            seconds[name].append(now() - start)
    return seconds


def ratio(numerators: Sequence[float], denominators: Sequence[float]) -> str:
    """The median over the rounds, with the least and the largest."""
    ratios = [a / b for a, b in zip(numerators, denominators, strict=True)]
    return f"{statistics.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print(flush=True)
