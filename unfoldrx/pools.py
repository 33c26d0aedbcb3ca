"""Where blocks run: in this process, or in worker processes on this machine.

Every worker has one thread, so their number cannot change any rounding. One pool serves any number
of sweeps.
"""

import multiprocessing
import os
import pickle
import signal
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import cloudpickle
import torch

from unfoldrx.machine import keep_freed_memory
from unfoldrx.worker import Bench, Outcome, Submit, Task

Fetch = Callable[[], bytes]


class Pool(NamedTuple):
    size: int
    serve: Callable[[Bench], Submit]


_held: dict[str, Bench] = {}  # In a worker: the bench of the latest sweep, by its token.


def pack(bench: Bench) -> tuple[str, bytes]:
    """A token and a copy for workers. The kernels are compiled here, once for all of them."""
    if bench.device.type == "cpu":
        bench.warm_up()
    return uuid.uuid4().hex, cloudpickle.dumps(bench)


def run_block(token: str, fetch: Fetch, task: Task) -> Outcome:
    if token not in _held:
        _held.clear()
        keep_freed_memory()
        torch.set_num_threads(1)
        bench = pickle.loads(fetch())  # From the process that runs the sweep, never from a file.
        bench.warm_up()
        _held[token] = bench
    return _held[token].run(task)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class _Process:
    """One worker, which is replaced if it dies. Only its own blocks are lost."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.executor = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
        self.token, self.waiting = "", list[Future[Outcome]]()

    def load(self) -> int:
        self.waiting = [future for future in self.waiting if not future.done()]
        return len(self.waiting)

    def submit(self, token: str, packed: bytes, task: Task) -> Future[Outcome]:
        fetch = partial(bytes, b"" if token == self.token else packed)
        try:
            future = self.executor.submit(run_block, token, fetch, task)
        except BrokenExecutor:
            self._start()
            return self.submit(token, packed, task)
        self.token = token
        self.waiting.append(future)
        return future


def _serve_here(bench: Bench) -> Submit:
    def submit(task: Task) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        future.set_result(bench.run(task))
        return future

    bench.warm_up()
    return submit


@contextmanager
def local_pool(size: int) -> Iterator[Pool]:
    """A process starts with its first block."""
    keep_freed_memory()
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    processes = [_Process() for _ in range(size)] if size > 1 else []

    def serve(bench: Bench) -> Submit:
        packed = pack(bench)
        return lambda task: min(processes, key=_Process.load).submit(*packed, task)

    try:
        yield Pool(size, serve if processes else _serve_here)
    finally:
        torch.set_num_threads(threads)
        for process in processes:
            for future in process.waiting:
                future.cancel()
        for process in processes:
            process.executor.shutdown()
