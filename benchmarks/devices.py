"""The main receivers as a GPU runs them. With DEVICE=cuda it measures, and otherwise it predicts.

Usage: devices.py [EXPERIMENT]...
"""

import sys
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import torch
from harness import (
    DEVICE,
    first_block,
    hardware,
    in_a_new_process,
    now,
    prepare,
    print_table,
    time_in_turn,
)
from launches import Counter
from receivers import POINTS

import unfoldrx
from classical.adapters.sources import as_source
from classical.batches import take
from classical.devices import torch_path
from classical.link import Frames
from classical.regions import compiled_by
from unfoldrx.experiments.experiment import Experiment
from unfoldrx.simulation.resources import BITS_A_BATCH
from unfoldrx.simulation.worker import Bench, Task

MAIN = {
    "ldpc": "spa",
    "nr-ldpc": "spa",
    "convolutional": "bcjr",
    "turbo": "log-map",
    "sparse-channel": "gamp-mc",
    "phase-noise": "gamp-wiener",
    "doubly-selective": "amp-amp",
    "iq-index": "published",
    "ftn-mimo": "gmp",
    "mimo": "ep",
    "wifi": "plain",
}
LAUNCH_SECONDS, MEMORY, FRAMES = 5e-6, 8e9, 4


def one_core(experiment: Experiment, name: str) -> tuple[Frames, float, float]:
    """A block, and the frames a second that the CPU's kernels receive and that the link draws."""
    draw = partial(first_block, experiment, POINTS[name][0])
    frames, receiver = draw(), experiment.build_receiver(MAIN[name])
    link, generator = experiment.build_link(), torch.Generator()
    jobs = {
        "receive": partial(receiver.receive, frames),
        "draw": partial(link, len(frames.bits), POINTS[name][0], generator),
    }
    receiver.receive(take(frames, torch.arange(2)))
    receiving, drawing = (len(frames.bits) / min(x) for x in time_in_turn(jobs, 3).values())
    return frames, receiving, drawing


def predicted(name: str) -> list[object]:
    """Early stopping is off, since some frame of a large batch takes every iteration."""
    prepare()
    experiment, receiver = unfoldrx.load(name), MAIN[name]
    block, rate, drawing = one_core(experiment, name)
    if "early_stop" in dict(experiment.config.receiver(receiver)):
        experiment = experiment.overridden({f"receivers.{receiver}.early_stop": False})
    frames = take(block, torch.arange(FRAMES))
    run: Callable[[], Any] = partial(experiment.build_receiver(receiver).receive, frames)
    with Counter() as eager:
        expected = run().llr
    compiled = Counter()
    with torch_path(), compiled_by(compiled.backend):
        start, found = now(), run().llr
        seconds, compiled.launches = now() - start, 0
        with compiled:
            run()
    agreeing = ((found < 0) == (expected < 0)).float().mean()
    if agreeing < 0.99 or eager.reads or compiled.reads:
        raise SystemExit(f"{name}: {agreeing:.1%} of the bits agree, with {eager.reads} reads.")
    batch = min(BITS_A_BATCH // frames.bits.shape[1], int(MEMORY / eager.peak * FRAMES))
    ceilings = (batch / (x.launches * LAUNCH_SECONDS) / rate for x in (eager, compiled))
    return [
        f"`{name}` `{receiver}`",
        f"{eager.launches:,}",
        f"{compiled.launches:,}",
        f"{seconds:.0f}",
        f"{batch:,}",
        *(f"{x:,.0f}" for x in ceilings),
        f"{20 * rate / drawing:.1f}",
    ]


def measured(name: str) -> list[object]:
    """Whole tasks, with their drawing and counting, at the default batch."""
    prepare()
    experiment, ebn0_db = unfoldrx.load(name, {"sweep.max_frames": 10**9}), POINTS[name][0]
    _, rate, drawing = one_core(experiment, name)
    link, sweep = as_source(experiment.build_link(), ebn0_db), experiment.config.sweep
    span, cells = max(BITS_A_BATCH // link.k // sweep.block_size, 1), []
    for compiled in (False, True):
        receivers = {name: experiment.build_receiver(MAIN[name])}
        (bench := Bench(link, receivers, sweep, DEVICE, span, compiled)).warm_up()
        frames, laps = span * sweep.block_size, []
        for index in range(4):
            start, cards = now(), bench.run(Task(ebn0_db, index * span, frames, (name,)))[name]
            laps.append((sum(card.seconds for card in cards), now() - start))
        alone, whole = (frames / median(x) for x in zip(*laps[1:], strict=True))
        cells += [f"{alone / rate:.3g}", f"{whole * (1 / rate + 1 / drawing):.3g}"]
    return [f"`{name}` `{MAIN[name]}`", f"{rate:,.0f}", *cells]


def main() -> None:
    prepare()
    print(f"## The torch path\n\n{hardware()}\n")
    header = ["Receiver", "Launches", "Compiled", "Seconds to compile", "Batch"]
    header += ["Ceiling over one core", "Compiled", "Host cores to feed 20 times"]
    if DEVICE.type != "cpu":
        header = ["Receiver", "Frames/s on one core", "Times that", "With the link"]
        header += ["Times that, compiled", "With the link"]
    row = predicted if DEVICE.type == "cpu" else measured
    print_table(header, (in_a_new_process(row, x) for x in sys.argv[1:] or MAIN))


if __name__ == "__main__":
    main()
