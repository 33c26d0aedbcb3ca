"""`tune`: a search over a receiver's constants, which is the baseline of whatever is learned."""

import math
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Annotated, Any, NamedTuple

import numpy as np
import torch
from cmaes import CMA
from pydantic import Field

import unfold
from classical.adapters.receivers import warn_of_sign
from classical.adapters.recording import Recording
from classical.adapters.sources import AnyLink, as_source
from classical.errors import InputError, warn
from classical.knob import named_knobs
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from classical.settings import Count, Seed, Settings, checked
from classical.streams import Stream, generator_for
from unfold.constants import Constants, Space
from unfold.storing import require_module
from unfold.unfolding import Module
from unfoldrx.simulation.axes import range_in_ebn0
from unfoldrx.simulation.pools import Pool
from unfoldrx.simulation.progress import Meter
from unfoldrx.simulation.resources import Resources
from unfoldrx.simulation.sweep import Sweep
from unfoldrx.simulation.worker import Bench

_POINTS, _BITS_A_POINT, _BITS_A_BLOCK = 4, 2**18, 2**19
_FIRST_SPREAD = 0.4
_FEW_CONSTANTS, _POLISHING_ROUNDS = 3, 8


class _Budget(Settings):
    trials: Count | None = None
    frames: Count | None = None
    seed: Seed
    target_ber: Annotated[float, Field(gt=0, lt=1)]


class _Trial(NamedTuple):
    """One block of a round's frames, for all of that round's candidates."""

    candidates: list[Constants]
    round: int
    ebn0_db: float
    start: int
    frames: int


class _Trials(Bench):
    def run(self, task: Any) -> Any:
        place = task.round, round(task.ebn0_db * 1e6), task.start
        generator = generator_for(Stream.TUNING, self.sweep.seed, *place)
        frames, tallies = self.link(task.frames, task.ebn0_db, generator), []
        receiver: Any = self.receivers[""]
        first = unfold.knob_values(receiver)
        for constants in task.candidates:
            unfold.set_constants(receiver, constants)
            errors = final_errors(self.timed("", frames, 0)[0], frames)
            tallies.append(Tally.of(errors, self.link.k))
            unfold.set_knobs(receiver, first)
        return tallies


def _score(tallies: Sequence[Tally], target_ber: float) -> float:
    """The area under the curve on the log axis, down to a tenth of the target.

    It falls as the waterfall moves left. Higher points weigh more, so a floor costs most.
    """
    decades = [math.log10(x.bit_errors / x.bits + target_ber / 10) for x in tallies]
    return float(np.average(decades, weights=np.linspace(1, 3, len(decades))))


def _evolve(
    space: Space, rounds: int, size: int, seed: int, scores: Callable[[list[Any], int], list[float]]
) -> list[np.ndarray]:
    """The centres of the last rounds of CMA-ES (Hansen 2016), each round on fresh frames."""
    width = len(space.bounds)
    bounds = np.vstack([space.bounds, [[-1e3, 1e3]] * (width == 1)]) if width == 1 else space.bounds
    search = CMA(np.zeros(len(bounds)), _FIRST_SPREAD, bounds, seed=seed, population_size=size)
    centres = []
    for index in range(rounds):
        points = [search.ask() for _ in range(size)]
        found = scores([space.constants(point[:width]) for point in points], index)
        search.tell(list(zip(points, found, strict=True)))
        centres.append(search.mean[:width].copy())
    late = centres[len(centres) * 2 // 3 :]
    # A short search around good constants overshoots, so the way back to them is tried too.
    return [np.mean(late, 0), np.mean(late, 0) / 2, late[-1], late[0]]


def _polish(space: Space, start: np.ndarray, scores: Callable[[list[Any]], list[float]]) -> Any:
    """A compass search on one set of frames. A few rounds of CMA-ES place few constants poorly."""
    ways, step = np.vstack([np.zeros(len(start)), np.eye(len(start)), -np.eye(len(start))]), 0.16
    for _ in range(_POLISHING_ROUNDS):
        points = (start + step * ways).clip(*space.bounds.T)
        best = int(np.argmin(scores([space.constants(point) for point in points])))
        start, step = points[best], step if best else step / 2
    return start


def search_constants(
    link: AnyLink,
    receiver: Any,
    ends_db: tuple[float, float],
    budget: dict[str, Any],
    resources: Resources,
    progress: bool,
) -> Constants:
    """What `tune` sets. `budget` has the keys `trials`, `frames`, `seed` and `target_ber`."""
    require_module(receiver, "tune")
    if not named_knobs(receiver):
        raise InputError(
            "There is nothing to tune: the receiver has no knobs. Write its constants as "
            "classical.Knob. `fit` trains ordinary parameters."
        )
    space, plan = Space(receiver), checked(_Budget, "", budget)
    sweep = checked(Sweep, "", {"ebn0_db": ends_db, "receivers": [""], "seed": plan.seed})
    source = as_source(link, sweep.ebn0_db[0])
    source = source.within(*ends_db) if isinstance(source, Recording) else source
    points, width = source.points(*ends_db, _POINTS), len(space.bounds)
    frames = plan.frames or min(max(_BITS_A_POINT // source.k, 32), 2**14)
    block, size = min(max(_BITS_A_BLOCK // source.k, 1), 1024), 4 + int(3 * math.log(width + 1))
    rounds = max((plan.trials or 60 + 20 * width) // size, 1)
    source.require_room(min(block, frames), "frames")
    bench = _Trials(source, {"": deepcopy(receiver)}, sweep, resources.device)
    with resources.pool() as pool, Meter(progress) as meter:
        meter.say(f"Searching {width} constant{'s' * (width > 1)} in {rounds * size} trials.")
        submit = pool.serve(bench)

        def tallies(candidates: list[Constants], index: int, count: int) -> list[list[Tally]]:
            """By candidate, then by point."""
            blocks = [(start, min(block, count - start)) for start in range(0, count, block)]
            trials = ([_Trial(candidates, index, x, *part) for part in blocks] for x in points)
            running = [[submit(trial) for trial in point] for point in trials]
            return [
                [sum((part.result()[which] for part in point), Tally()) for point in running]
                for which in range(len(candidates))
            ]

        def scores(candidates: list[Constants], index: int) -> list[float]:
            meter.show("Tuning", index / (rounds + 2))
            # Early rounds tell large differences apart, and late ones must see a floor.
            count = math.ceil(frames * 2 ** (3 * (index + 1) / rounds - 2))
            found = [_score(x, plan.target_ber) for x in tallies(candidates, index, count)]
            meter.log(f"round {index + 1} of {rounds}: median score {np.median(found):.2f}")
            return found

        def closely(candidates: list[Constants]) -> list[float]:
            return [_score(x, plan.target_ber) for x in tallies(candidates, rounds + 1, 2 * frames)]

        centres = _evolve(space, rounds, size, plan.seed, scores)
        if width <= _FEW_CONSTANTS and rounds > 1:
            centres.append(_polish(space, centres[0], closely))
        finalists: list[Constants] = [
            space.constants(point) for point in (np.zeros(width), *centres)
        ]
        final = tallies(finalists, rounds, 8 * frames)
        best = min(range(len(final)), key=lambda which: _score(final[which], plan.target_ber))
        for ebn0_db, before, after in zip(points, final[0], final[best], strict=True):
            meter.say(
                f"At {ebn0_db:.3g} dB, of {before.frames} frames: {before.frame_errors} wrong "
                f"({before.bit_errors} bits) before, {after.frame_errors} ({after.bit_errors}) now."
            )
        meter.say(", ".join(f"{name} {value}" for name, value in finalists[best].items()))
    if not any(tally.bit_errors for tally in final[0]):
        warn("The receiver makes no errors in this range, so it is left as it is. Lower the range.")
    warn_of_sign("The receiver", final[best][-1])
    return finalists[best]


def tune(
    link: AnyLink,
    receiver: Module,
    ebn0_db: Any = None,
    *,
    esn0_db: Any = None,
    snr_db: Any = None,
    trials: int | None = None,
    frames: int | None = None,
    target_ber: float = 1e-3,
    seed: int = 0,
    workers: int | Pool | None = 1,
    device: str | torch.device = "cpu",
    ray: str | None = None,
    progress: bool = True,
) -> Module:
    """A copy of `receiver` with the best constants found: every knob, with one value for all steps.

    The search needs no gradient, keeps the receiver's stopping rules, and draws frames that no
    training or comparison sees. It ends with a longer trial, which the first constants also enter.

    Args:
        link: as for `compare`.
        receiver: a module with knobs. Its other parameters stay as they are.
        ebn0_db: a range, from the waterfall to where a floor would show.
        esn0_db, snr_db: that range on another axis.
        trials: sets of constants to try. By default 60, and 20 more for each constant.
        frames: of a typical trial at each of four points. By default, about 260,000 bits' worth.
        target_ber: errors below a tenth of this hardly count.
        seed, workers, device, ray, progress: as for `compare`.
    """
    ends_db = range_in_ebn0(link, ebn0_db, esn0_db, snr_db)
    budget = {"trials": trials, "frames": frames, "seed": seed, "target_ber": target_ber}
    resources = Resources(workers, str(device), ray)
    constants = search_constants(link, receiver, ends_db, budget, resources, progress)
    unfold.set_constants(tuned := deepcopy(receiver), constants)
    return tuned
