"""`compare`: a Monte-Carlo run of receivers on the same frames."""

import time
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import torch

from classical.adapters.receivers import AnyReceiver, nan_message, warn_of_sign, who
from classical.adapters.recording import Recording
from classical.adapters.sources import AnyLink, as_source
from classical.errors import InputError, warn
from classical.settings import checked
from classical.streams import Stream
from unfoldrx.results.folders import choose_folder, holding, refuse_strangers, write_or_sidestep
from unfoldrx.results.ledger import FILE_NAME, Ledger
from unfoldrx.results.plots import save_figure
from unfoldrx.results.results import RESULT_FILES, Results
from unfoldrx.simulation.axes import in_ebn0
from unfoldrx.simulation.montecarlo import TRIES, Point, simulate
from unfoldrx.simulation.pools import Pool
from unfoldrx.simulation.progress import Meter
from unfoldrx.simulation.resources import Resources
from unfoldrx.simulation.resuming import Origin, open_ledger
from unfoldrx.simulation.sweep import Sweep
from unfoldrx.simulation.worker import Bench

_SECONDS_BETWEEN_WRITES = 1.0
_MOST_TIME_WRITING = 0.02


def compare(
    link: AnyLink,
    receivers: Mapping[str, AnyReceiver],
    ebn0_db: Any = None,
    *,
    esn0_db: Any = None,
    snr_db: Any = None,
    max_frames: int = 10_000,
    min_frame_errors: int = 100,
    stop_below_ber: float = 0.0,
    target_ber: float = 1e-3,
    target_fer: float | None = None,
    target_ser: float | None = None,
    block_size: int = 64,
    seed: int = 0,
    workers: int | Pool | None = 1,
    device: str | torch.device = "cpu",
    ray: str | None = None,
    batch_size: int | None = None,
    compile: bool = False,
    out: str | PathLike[str] | None = None,
    progress: bool = True,
    _origin: Origin | None = None,
    _plot: bool = True,
) -> Results:
    """Count the errors of receivers, which all get the same fresh frames.

    Args:
        link: `link(batch, ebn0_db, generator)` returns `bits [batch, k], observation`, or `Frames`.
            `ebn0_db` is `[batch]`, and every random draw must use `generator`. Or a `Recording`.
        receivers: by name. `receiver(observation)` returns LLRs, ln P(0) / P(1), as `[batch, k]`,
            or a `Reception`. One whose attribute `genie` is true also gets the truth.
        ebn0_db: the points, as numbers or as text like `"8:0.5:10"`. A recording has its own.
        esn0_db, snr_db: the points on another axis, if the link has `esn0_offset_db` or
            `snr_offset_db`.
        max_frames, min_frame_errors: either one ends a receiver's point.
        stop_below_ber: a receiver skips the points above its first one below this.
        target_ber, target_fer, target_ser: where the summary reads the curves. The last one
            that is given counts. An SER needs the link's `symbol_bits`.
        block_size, seed: together they fix the frames.
        workers: processes of one thread each; None for the cores. They do not change the counts.
        device: `cpu`, `cuda` or `cuda:N`.
        ray: a cluster's address, or `local`.
        batch_size: the most frames that a receiver gets at once, in whole blocks. It does not
            change the frames. By default one block on a CPU, and on a GPU 16 million bits' worth,
            halved until it fits the memory.
        compile: run the receivers through `torch.compile`, which takes minutes at first.
        out: a folder for the tables and the plot. If it holds this run already, that is continued.
        progress: whether to show it.

    >>> def link(batch, ebn0_db, generator):
    ...     bits = torch.randint(2, (batch, 100), generator=generator)
    ...     noise = torch.randn(batch, 100, generator=generator) * 10 ** (-ebn0_db[:, None] / 20)
    ...     return bits, 1 - 2 * bits + noise / 2**0.5
    >>> receivers = {"sign": lambda y: y}
    >>> results = compare(link, receivers, [6.5, 7], min_frame_errors=1000, progress=False)
    >>> round(results.needs("sign", ber=1e-3).db, 1)
    6.8
    """
    if not isinstance(receivers, Mapping) or not receivers:
        raise InputError('Give the receivers by name, such as {"mine": receiver}.')
    for name, receiver in receivers.items():
        if not callable(receiver) or isinstance(receiver, type):
            raise InputError(f"{who(name)} is {receiver!r:.60}. Give a function or a module.")
    limits = {"max_frames": max_frames, "min_frame_errors": min_frame_errors, "seed": seed}
    limits |= {"block_size": block_size}
    targets = {"stop_below_ber": stop_below_ber, "target_ber": target_ber, "target_fer": target_fer}
    targets |= {"target_ser": target_ser}
    points = in_ebn0(link, ebn0_db, esn0_db, snr_db)
    sweep = checked(Sweep, "", {"ebn0_db": points, "receivers": [*receivers], **limits, **targets})
    resources = Resources(workers, str(device), ray, compile)
    folder = None if out is None else choose_folder(out, "")
    if folder is not None:
        refuse_strangers(folder, FILE_NAME, RESULT_FILES)
    source = as_source(link, sweep.ebn0_db[0], strict=_origin is None)
    if sweep.target_ser and not source.symbol_bits:
        sweep = sweep.model_copy(update={"target_ser": None})
        warn("This link counts no symbols, so target_ser is not used. Set it to null.")
    source.require_room(sweep.block_size, "sweep.block_size" if _origin else "block_size")
    span = resources.span(source, sweep, batch_size)
    bench = Bench(source, receivers, sweep, resources.device, span, compile)
    sweeps = {x: _within_supply(bench, x) for x in sweep.ebn0_db}
    blocks = sum(-(-own.max_frames // (span * own.block_size)) for own in sweeps.values())
    with ExitStack() as stack:
        pool = stack.enter_context(resources.pool(blocks))
        ledger = open_ledger(bench, folder, _origin, lambda x: stack.enter_context(holding(x)))
        counts = ((own, x, ledger.counts.setdefault(x, {})) for x, own in sweeps.items())
        schedule = [Point(*point, resources.hardware, span) for point in counts]
        meter = stack.enter_context(Meter(progress))
        results = _count(bench, pool, ledger, schedule, folder, meter, strict=_origin is None)
        if folder is not None and _plot:
            write_or_sidestep(folder / "ber.png", partial(save_figure, results.plot()))
    _warn_of_mistakes(results, bench)
    return results


def _within_supply(bench: Bench, ebn0_db: float) -> Sweep:
    if not isinstance(bench.link, Recording):
        return bench.sweep
    most = min(bench.sweep.max_frames, bench.link.supply(Stream.EVALUATION, ebn0_db))
    return bench.sweep.model_copy(update={"max_frames": most})


def _count(
    bench: Bench,
    pool: Pool,
    ledger: Ledger,
    points: list[Point],
    folder: Path | None,
    meter: Meter,
    strict: bool,
) -> Results:
    results, due, finished = Results(ledger, folder), 0.0, set()
    if frames := sum(row["frames"] for row in results.rows):
        meter.say(f"Resuming after {frames:,} counted frames.")
    serve = cache(partial(pool.serve, bench))  # A finished sweep starts no worker.

    def check(point: Point, outcome: Any) -> None:
        for name, cards in outcome.items():
            if strict and (frames := sum(card.nan_frames for card in cards)):
                raise InputError(nan_message(who(name), frames, point.ebn0_db))

    try:
        for point in simulate(points, lambda task: serve()(task), pool.size, check):
            meter.show(f"{point.ebn0_db:g} dB", sum(x.progress for x in points) / len(points))
            if point.progress == 1 and point not in finished:
                finished.add(point)
                (meter.log if meter.in_notebook else meter.say)(_line(point))
            if folder is not None and (start := time.monotonic()) > due:
                results._write(folder)
                spent = time.monotonic() - start
                due = start + max(_SECONDS_BETWEEN_WRITES, spent / _MOST_TIME_WRITING)
    except BrokenExecutor:
        kept = f" {folder} keeps the results so far." if folder else ""
        raise InputError(
            f"Workers died {TRIES} times on one block, most likely out of memory.{kept} Use fewer "
            "workers, or start anew with a smaller block_size."
        ) from None
    except KeyboardInterrupt:
        if folder is not None:
            meter.say(f"Stopped. To resume, repeat the run with the folder {folder} as its --out.")
        raise
    finally:
        if folder is not None:
            results._write(folder)
    return results


def _line(point: Point) -> str:
    tallies = {name: point.counts[name].card.tally for name in point.names}
    wrong = (f"{name} {x.frame_errors:,} of {x.frames:,}" for name, x in tallies.items())
    return f"{point.ebn0_db:g} dB done. Wrong frames: {', '.join(wrong)}"


def _warn_of_mistakes(results: Results, bench: Bench) -> None:
    for name in bench.receivers:
        cards = results._cards(name)
        if broken := [(card.nan_frames, x) for x, card in cards.items() if card.nan_frames]:
            warn(f"{nan_message(who(name), *broken[0])} Each NaN counts as a wrong bit.")
        elif cards:
            warn_of_sign(who(name), cards[max(cards)].tally)
