"""Ours against the peers: speeds taken in turn, and a check that the error rates agree."""

import os
import signal
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from statistics import median
from typing import NamedTuple

import torch
from harness import DEVICE, bench_of, now, print_table, ratio
from sionna.phy import config
from torch import Tensor

from classical.measurement.tally import Tally
from unfoldrx.experiments.experiment import Experiment
from unfoldrx.simulation.montecarlo import Point, simulate
from unfoldrx.simulation.pools import local_pool

ROUNDS = 5
COMPILE_SECONDS = int(os.environ.get("COMPILE_SECONDS") or 120)


class Lap(NamedTuple):
    seconds: float
    frames: int
    wrong_frames: int


class Contender(NamedTuple):
    """Those of one `algorithm` must reach the same frame error rate."""

    algorithm: str
    lap: Callable[[], Lap]


def prepare_sionna() -> None:
    config.seed = 0
    config.device = "cpu" if DEVICE.type == "cpu" else f"{DEVICE.type}:{DEVICE.index or 0}"


def decoding(
    decode: Callable[[Tensor], Tensor], llr: Tensor, bits: Tensor, batch: int
) -> Callable[[], Lap]:
    def lap() -> Lap:
        start = now()
        decoded = [decode(part) for part in llr.split(batch)]
        seconds = now() - start
        return Lap(seconds, len(llr), int(((torch.cat(decoded).cpu() < 0) != bits).any(1).sum()))

    return lap


def counting(experiment: Experiment) -> Callable[[], Lap]:
    """As `unfoldrx run` counts the first point of its one receiver, on one worker."""
    bench = bench_of(experiment)

    def lap() -> Lap:
        with local_pool(1) as pool:
            submit, counts, start = pool.serve(bench), {}, now()
            list(simulate([Point(bench.sweep, bench.sweep.ebn0_db[0], counts)], submit, 1))
            tally = counts[bench.sweep.receivers[0]].card.tally
            return Lap(now() - start, tally.frames, tally.frame_errors)

    return lap


def fastest(laps: Mapping[str, Callable[[], Lap]]) -> tuple[str, Callable[[], Lap]]:
    """The best of a peer's variants, by the better of two laps each."""
    each = {name: min(x.seconds / x.frames for x in (lap(), lap())) for name, lap in laps.items()}
    best = min(each, key=each.__getitem__)
    others = (f"{name} {each[name] / each[best]:.2g}" for name in each if name != best)
    print(f"Time over that of {best}: {'; '.join(others)}.\n", flush=True)
    return best, laps[best]


class _TooSlow(BaseException):
    """No `Exception`, which the compiler would catch."""


def if_it_compiles(name: str, lap: Callable[[], Lap]) -> dict[str, Callable[[], Lap]]:
    """A first lap runs `torch.compile`, which unrolls every loop and may take long."""

    def stop(*_: object) -> None:
        raise _TooSlow

    signal.signal(signal.SIGALRM, stop)
    signal.alarm(COMPILE_SECONDS)
    try:
        lap()
        return {name: lap}
    except _TooSlow:
        print(f"{name}: not done within COMPILE_SECONDS = {COMPILE_SECONDS}.\n")
    except Exception as error:
        print(f"{name}: fails with {type(error).__name__}.\n")
    finally:
        signal.alarm(0)
    return {}


def race(
    k: int,
    contenders: Mapping[str, Contender],
    pairs: Sequence[tuple[str, str]],
    rounds: int = ROUNDS,
) -> None:
    """Print each one's speed, then each pair's ratio. A name in a pair may be a label's start."""
    first = {name: contender.lap() for name, contender in contenders.items()}
    laps = [{name: each.lap() for name, each in contenders.items()} for _ in range(rounds)]
    speeds = {x: [k * lap[x].frames / lap[x].seconds / 1e6 for lap in laps] for x in contenders}
    print_table(
        ["Decoder", "Information Mb/s", "Wrong frames"],
        (
            [name, f"{median(speeds[name]):.3g}", f"{lap.wrong_frames} of {lap.frames}"]
            for name, lap in first.items()
        ),
    )
    found = ([next((x for x in speeds if x.startswith(y)), None) for y in pair] for pair in pairs)
    print_table(
        ["Ours", "Against", "Times as fast"],
        ([ours, peer, ratio(speeds[ours], speeds[peer])] for ours, peer in found if ours and peer),
    )
    rates = {name: Tally(lap.frames, lap.wrong_frames).fer for name, lap in first.items()}
    for a, b in combinations(contenders, 2):
        apart = rates[a].low > rates[b].high or rates[b].low > rates[a].high
        if apart and contenders[a].algorithm == contenders[b].algorithm:
            raise SystemExit(f"{a} and {b} differ in their error rates, so the race is void.")
    print("The 95% intervals of the frame error rates overlap within each algorithm.\n")
