"""Where blocks run: in this process, or in worker processes on this machine.

Every worker has one thread, so their number cannot change any rounding. One pool serves any number
of sweeps.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import torch

from classical.errors import InputError
from unfoldrx.simulation.machine import keep_freed_memory
from unfoldrx.simulation.worker import Bench, Outcome, Submit, Task

Fetch = Callable[[], bytes]


class Pool(NamedTuple):
    size: int
    serve: Callable[[Bench], Submit]


_held: dict[str, Bench] = {}  # In a worker: the bench of the latest sweep, by its token.


def pack(bench: Bench) -> tuple[str, bytes]:
    """A token and a copy for workers. The kernels are compiled here, once for all of them."""
    if bench.device.type == "cpu":
        bench.warm_up()
    modules = _not_importable(bench)
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return uuid.uuid4().hex, cloudpickle.dumps(bench)
    except (TypeError, RuntimeError, pickle.PicklingError) as error:
        raise InputError(
            f"The link or a receiver cannot be sent to workers ({error}). Remove that object from "
            "it, or use one worker."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _not_importable(bench: Bench) -> list[ModuleType]:
    """The homes of the link and the receivers that a new process could not import by name."""
    parts: list[Any] = [getattr(bench.link, "link", None), *bench.receivers.values()]
    parts += [x for part in parts if isinstance(part, torch.nn.Module) for x in part.modules()]
    homes = {getattr(part, "__module__", "") for part in parts} & sys.modules.keys()

    def found(name: str) -> bool:
        return any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path)

    return [sys.modules[name] for name in homes - {"__main__"} if not found(name)]


@contextmanager
def _without_main() -> Iterator[None]:
    """A new worker would run the user's script again. Its classes come by value instead."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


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
            with _without_main():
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
def local_pool(size: int, head_start: float = 0.0) -> Iterator[Pool]:
    """A process starts with its first block, which takes seconds. So the first `head_start` seconds
    of blocks run here: the first result comes at once, and a short run needs no worker."""
    keep_freed_memory()
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    processes = [_Process() for _ in range(size)] if size > 1 else []

    def serve(bench: Bench) -> Submit:
        here, packed = _serve_here(bench) if head_start else None, cache(partial(pack, bench))
        until = time.monotonic() + head_start

        def submit(task: Task) -> Future[Outcome]:
            if here and time.monotonic() < until:
                return here(task)
            return min(processes, key=_Process.load).submit(*packed(), task)

        return submit

    try:
        yield Pool(size, serve if processes else _serve_here)
    finally:
        torch.set_num_threads(threads)
        for process in processes:
            for future in process.waiting:
                future.cancel()
        for process in processes:
            process.executor.shutdown()
