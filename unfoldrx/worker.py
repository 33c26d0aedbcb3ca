"""Running one block of frames through receivers, here or in worker processes."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import torch

from classical.batches import map_tensors
from classical.errors import InputWarning
from classical.measurement.scoring import Scorecard, score
from classical.streams import Stream, generator_for
from unfold import Checkpoint
from unfoldrx.config import Config
from unfoldrx.documents import Document
from unfoldrx.experiment import UNFOLDED, Experiment
from unfoldrx.machine import keep_freed_memory


class Task(NamedTuple):
    """The first `frames` frames of a block, for the receivers that still need them."""

    ebn0_db: float
    block: int
    frames: int
    receivers: tuple[str, ...]


Outcome = dict[str, Scorecard]
Submit = Callable[[Task], Future[Outcome]]


class Bench:
    """An experiment's link and receivers, built and ready to run blocks."""

    def __init__(self, experiment: Experiment, device: torch.device) -> None:
        self.experiment, self.sweep, self.device = experiment, experiment.config.sweep, device
        self.link = experiment.build_link().to(device)
        self.receivers = {
            name: experiment.build_receiver(name).to(device) for name in self.sweep.receivers
        }
        # Compiles or loads the kernels, so that no receiver's time includes that. The frame is too
        # noisy to decode, so it also reaches those that only later iterations use.
        with torch.inference_mode():
            frames = self.link(1, -10.0, generator_for(Stream.FITTING, 1))
            for receiver in self.receivers.values():
                receiver.receive(frames)

    @torch.inference_mode()
    def run(self, task: Task) -> Outcome:
        point = round(task.ebn0_db * 1e6)
        generator = generator_for(Stream.EVALUATION, self.sweep.seed, point, task.block)
        frames = self.link(self.sweep.block_size, task.ebn0_db, generator)
        frames = map_tensors(lambda tensor: tensor[: task.frames], frames)
        outcome = {}
        for name in task.receivers:
            receiver, start = self.receivers[name], self._now()
            reception = receiver.receive(frames)
            seconds = self._now() - start
            outcome[name] = score(self.link, frames, reception, receiver.outer_iterations, seconds)
        return outcome

    def _now(self) -> float:
        if self.device.type != "cpu":
            torch.accelerator.synchronize(self.device)
        return time.perf_counter()


_bench: Bench  # In a worker process.


def _start_worker(
    document: Document, checkpoint: Checkpoint | None, files: dict[str, str], device: torch.device
) -> None:
    global _bench
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    warnings.simplefilter("ignore", InputWarning)  # The parent has shown them.
    keep_freed_memory()
    torch.set_num_threads(1)
    _bench = Bench(Experiment(Config.check(document), checkpoint, files), device)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run_in_worker(task: Task) -> Outcome:
    return _bench.run(task)


def _run_here(bench: Bench, task: Task) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(bench.run(task))
    return future


@contextmanager
def workers(bench: Bench, count: int) -> Iterator[Submit]:
    """`count` workers of one thread each, so that their number cannot change any rounding."""
    if count == 1:
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        try:
            yield partial(_run_here, bench)
        finally:
            torch.set_num_threads(threads)
        return
    checkpoint = bench.experiment.checkpoint if UNFOLDED in bench.receivers else None
    setup = (bench.experiment.document(), checkpoint, bench.experiment.files, bench.device)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker, setup)
    try:
        yield lambda task: pool.submit(_run_in_worker, task)
    finally:
        pool.shutdown(cancel_futures=True)
