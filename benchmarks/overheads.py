"""What is not arithmetic: Python and dispatch, a GAMP step beside its FFTs, and a second worker."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any
from unittest import mock

import torch
from harness import bench_of, first_block, hardware, now, prepare, print_table, ratio, time_in_turn
from numba.core.dispatcher import Dispatcher
from receivers import POINTS
from torch.overrides import TorchFunctionMode

import unfoldrx
from classical.batches import take
from unfoldrx.simulation.montecarlo import Point, simulate
from unfoldrx.simulation.pools import local_pool

SYSTEMS = ("sparse-channel", "phase-noise", "doubly-selective", "iq-index", "ftn-mimo")
ROUNDS = 5


class Calls(TorchFunctionMode):
    count = 0

    def __torch_function__(
        self, function: Any, types: Any, args: Any = (), kwargs: Any = None
    ) -> Any:
        self.count += 1
        return function(*args, **kwargs or {})


def count_calls(job: Callable[[], object]) -> int:
    with Calls() as calls:
        job()
    return calls.count


@contextmanager
def kernel_seconds() -> Iterator[list[float]]:
    """The list gets the time of each call of a kernel that is already compiled."""
    spent = []

    def timed(kernel: Dispatcher, *arguments: object) -> object:
        start, result = now(), kernel(*arguments)
        spent.append(now() - start)
        return result

    with ExitStack() as stack:
        for module in [x for name, x in sys.modules.items() if name.startswith("classical.")]:
            for name, value in list(vars(module).items()):
                if isinstance(value, Dispatcher):
                    stack.enter_context(mock.patch.object(module, name, partial(timed, value)))
        yield spent


def dispatch_share(name: str) -> list[object]:
    """An upper bound: the block's calls of torch, each at what one costs on a single frame."""
    experiment = unfoldrx.load(name)
    sweep, baseline = experiment.config.sweep, experiment.config.training.baseline
    frames = first_block(experiment, POINTS[name][0])
    receive = experiment.build_receiver(baseline).receive
    jobs = {
        "one": partial(receive, take(frames, torch.tensor([0]))),
        "all": partial(receive, frames),
    }
    time_in_turn(jobs, 1)
    few, many = map(count_calls, jobs.values())
    overheads, wholes = [], []
    for _ in range(3):
        with kernel_seconds() as inside:
            alone = sum(time_in_turn({"one": jobs["one"]}, 5)["one"])
        overheads.append(100 * (alone - sum(inside)) / 5 / few * many)
        wholes += time_in_turn({"all": jobs["all"]}, 1)["all"]
    return [f"`{name}`", f"`{baseline}`", sweep.block_size, many, ratio(overheads, wholes)]


def gamp_step() -> str:
    steps = 10
    settings = {"gamp_iterations": steps, "early_stop": False}
    experiment = unfoldrx.load("sparse-channel", {"receivers.gamp": settings})
    link, sweep = experiment.build_link(), experiment.config.sweep
    observation = first_block(experiment, 9.25).observation
    symbols = link.grid.soft_symbols(*observation, torch.zeros(sweep.block_size, link.code.n))

    def transforms() -> None:
        for _ in range(steps):
            torch.fft.ifft(torch.fft.fft(symbols.received))

    estimate = experiment.build_receiver("gamp").equaliser.estimate
    jobs = {"steps": partial(estimate, symbols, None, 0), "ffts": transforms}
    time_in_turn(jobs, 1)
    return ratio(*time_in_turn(jobs, 3 * ROUNDS).values())


def two_workers() -> list[str]:
    """Also the machine's own gain from a second core, on a kernel that shares nothing."""
    sweep = {"ebn0_db": 1.5, "receivers": "spa", "max_frames": 8192, "min_frame_errors": 8192}
    bench = bench_of(unfoldrx.load("ldpc", {"sweep": sweep}), torch.device("cpu"))
    decoder, noise = bench.receivers["spa"].decoder, torch.randn(1024, bench.link.link.code.n)

    def count(submit: Any, workers: int) -> None:
        list(simulate([Point(bench.sweep, 1.5, {})], submit, workers))

    with local_pool(1) as one, local_pool(2) as two, ThreadPoolExecutor(2) as threads:
        jobs = {
            "one": partial(count, one.serve(bench), 1),
            "two": partial(count, two.serve(bench), 2),
            "in turn": lambda: list(map(decoder, [noise] * 2)),
            "at once": lambda: list(threads.map(decoder, [noise] * 2)),
        }
        time_in_turn(jobs, 1)
        seconds = list(time_in_turn(jobs, ROUNDS).values())
    return [ratio(*seconds[:2]), ratio(*seconds[2:])]


def main() -> None:
    prepare()
    print(f"## Overheads\n\n{hardware()}\n")
    with torch.inference_mode():
        print_table(
            [
                "Experiment",
                "Receiver",
                "Block",
                "Calls of torch",
                "Python and dispatch, at most (%)",
            ],
            map(dispatch_share, SYSTEMS),
        )
        print_table(["A GAMP step of `sparse-channel` over its two FFTs"], [[gamp_step()]])
    print_table(["Two workers over one", "Two threads of a bare kernel over one"], [two_workers()])


if __name__ == "__main__":
    main()
