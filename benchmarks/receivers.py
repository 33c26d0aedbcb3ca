"""Each receiver's speed, peak memory and share of time in each block. Linux only.

Usage: receivers.py [EXPERIMENT]...
"""

import multiprocessing
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import torch
from harness import hardware, prepare, print_table, ratio, time_in_turn

import unfoldrx
from classical.streams import Stream, generator_for

# The Eb/N0 at which the main receiver's BER is near its target, and the blocks to time.
POINTS = {
    "uncoded": (7.0, 8),
    "ldpc": (1.85, 8),
    "convolutional": (2.6, 4),
    "turbo": (1.75, 4),
    "sparse-channel": (9.25, 8),
    "phase-noise": (4.6, 8),
    "doubly-selective": (5.3, 4),
    "iq-index": (8.0, 16),
    "iq-index-uncoded": (10.0, 16),
    "ftn-mimo": (-1.75, 2),
}
# Receivers that work at another Eb/N0, or are slow.
EXCEPTIONS = {
    "lmmse": (11.0, 1),
    "lasso": (11.5, 1),
    "bit-support-genie": (9.25, 1),
    "no-cancellation": (5.5, 4),
    "pilot": (5.5, 4),
    "gaussian-sic": (2.0, 1),
}
# A block's name, the attribute of the receiver that holds it, and the method that runs it.
BLOCKS = [
    ("equaliser", "equaliser", "forward"),
    ("estimator", "equaliser", "estimate"),
    ("estimator", "equaliser", "_estimate_carrier"),
    ("estimator", "equaliser.estimator", "forward"),
    ("estimator", "equaliser.filter", "forward"),
    ("estimator", "equaliser.filter", "start"),
    ("equaliser", "equaliser", "start"),
    ("decoder", "decoder", "_run"),
]


class Timed:
    """A receiver on fixed frames. Each call appends the seconds spent in each of its blocks."""

    def __init__(self, experiment: str, name: str, ebn0_db: float, blocks: int) -> None:
        loaded = unfoldrx.load(experiment)
        link, self.receiver = loaded.build_link(), loaded.build_receiver(name)
        draws = (generator_for(Stream.EVALUATION, 1, block) for block in range(blocks))
        self.blocks = [link(loaded.config.sweep.block_size, ebn0_db, draw) for draw in draws]
        self.frames = sum(len(frames.bits) for frames in self.blocks)
        self.rounds: list[Counter[str]] = []
        for label, attribute, method in BLOCKS:
            if hasattr(owner := dict(self.receiver.named_modules()).get(attribute), method):
                setattr(owner, method, partial(self._timed, label, getattr(owner, method)))
        self()
        self.rounds.clear()

    def _timed(self, label, method, *arguments, **options):
        start = time.perf_counter()
        result = method(*arguments, **options)
        self.rounds[-1][label] += time.perf_counter() - start
        return result

    @torch.inference_mode()
    def __call__(self) -> None:
        self.rounds.append(Counter())
        for frames in self.blocks:
            self._timed("whole", self.receiver.receive, frames)

    def seconds(self, label: str) -> list[float]:
        return [spent[label] for spent in self.rounds]


def profile(experiment: str, name: str) -> list[object]:
    """One row. It runs in a process of its own, so the peak memory is this receiver's."""
    prepare()
    ebn0_db, blocks = EXCEPTIONS.get(name, POINTS[experiment])
    timed = Timed(experiment, name, ebn0_db, blocks)
    time_in_turn({name: timed}, 3)
    whole, equaliser, estimator, decoder = (
        median(timed.seconds(label)) for label in ("whole", "equaliser", "estimator", "decoder")
    )
    parts = (estimator, equaliser - estimator, decoder, whole - equaliser - decoder)
    shares = [f"{part / whole:.0%}" for part in parts]
    # getrusage would include the parent's peak.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    return [f"`{name}`", ebn0_db, f"{timed.frames / whole:,.0f}", peak, *shares]


def compare(experiment: str, baseline: str) -> None:
    """The unfolded receiver's cost over its baseline's, on the same frames, in turn."""
    jobs = {name: Timed(experiment, name, *POINTS[experiment]) for name in ("unfolded", baseline)}
    time_in_turn(jobs, 7)
    print_table(
        ["Part", f"Time of `unfolded` over `{baseline}`"],
        (
            [label, ratio(*(job.seconds(label) for job in jobs.values()))]
            for label in ("estimator", "equaliser", "decoder", "whole")
            if all(all(job.seconds(label)) for job in jobs.values())
        ),
    )


def main() -> None:
    prepare()
    print(hardware(), end="\n\n")
    header = [
        "Eb/N0 (dB)",
        "Frames/s",
        "Peak MB",
        "Estimator",
        "Rest of equaliser",
        "Decoder",
        "Other",
    ]
    for experiment in sys.argv[1:] or POINTS:
        config = unfoldrx.load(experiment).config
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
            print_table(
                [experiment, *header], pool.map(partial(profile, experiment), config.receivers)
            )
        if config.training.baseline is not None:
            compare(experiment, config.training.baseline)


if __name__ == "__main__":
    main()
