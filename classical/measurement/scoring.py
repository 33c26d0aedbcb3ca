"""Comparing what a receiver decided with what was sent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import Any, Self

import numpy as np
from torch import Tensor

from classical.link import Frames, Link
from classical.measurement.curves import Metric
from classical.measurement.tally import Rate, Tally
from classical.receiver import Reception


@dataclass(frozen=True)
class IterationScore:
    """All frames after one outer iteration; those that had stopped count with their last result.

    `channel_error` is summed over the frames, and NaN if the receiver makes no estimate.
    """

    tally: Tally = Tally()  # noqa: RUF009  (immutable)
    active_frames: int = 0
    channel_error: float = 0.0

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.tally + other.tally,
            self.active_frames + other.active_frames,
            self.channel_error + other.channel_error,
        )


def _extended(scores: Sequence[IterationScore], length: int) -> tuple[IterationScore, ...]:
    """With iterations in which no frame was active."""
    idle = replace(scores[-1], active_frames=0) if scores else IterationScore()
    return (*scores, *[idle] * (length - len(scores)))


@dataclass(frozen=True)
class Scorecard:
    """One receiver at one point. `nan_frames` had a NaN without being marked as diverged.

    `symbols` counts symbols in the place of bits, if the link has some.
    """

    tally: Tally = Tally()  # noqa: RUF009  (immutable)
    iterations: tuple[IterationScore, ...] = ()
    seconds: float = 0.0
    diverged_frames: int = 0
    bit_classes: dict[str, Tally] = field(default_factory=dict)
    nan_frames: int = 0
    symbols: Tally = Tally()  # noqa: RUF009  (immutable)

    def rate(self, metric: Metric) -> Rate:
        return self.symbols.ber if metric == "ser" else getattr(self.tally, metric)

    def __add__(self, other: Self) -> Self:
        length = max(len(self.iterations), len(other.iterations))
        pairs = zip(*(_extended(x.iterations, length) for x in (self, other)), strict=True)
        iterations = tuple(a + b for a, b in pairs)
        return type(self)(
            self.tally + other.tally,
            iterations,
            self.seconds + other.seconds,
            self.diverged_frames + other.diverged_frames,
            {
                name: self.bit_classes.get(name, Tally()) + other.bit_classes.get(name, Tally())
                for name in self.bit_classes | other.bit_classes
            },
            self.nan_frames + other.nan_frames,
            self.symbols + other.symbols,
        )


def _wrong(llr: Tensor, bits: Tensor) -> Any:
    """On a CPU as NumPy's array, which counts faster. A GPU counts for itself."""
    if not llr.is_cpu:
        return ((llr < 0) != bits.to(llr.device)) | llr.isnan()
    values = llr.detach().numpy()
    return ((values < 0) != bits.cpu().numpy().view(bool)) | np.isnan(values)


def bit_errors(llr: Tensor, bits: Tensor, together: int = 1) -> np.ndarray:
    """For each frame, with `together` bits counting as one. NaN is wrong, whatever was sent."""
    each = _wrong(llr, bits)
    wrong = reduce(or_, (each[:, at::together] for at in range(together)))
    return np.count_nonzero(wrong, axis=1) if llr.is_cpu else wrong.sum(1).cpu().numpy()


def final_errors(reception: Reception, frames: Frames) -> np.ndarray:
    """The final bit errors of each frame. One that diverged has at least one."""
    errors = bit_errors(reception.llr, frames.bits)
    if reception.diverged is None:
        return errors
    return np.maximum(errors, reception.diverged.cpu().numpy())


def score(
    link: Link, frames: Frames, reception: Reception, iterations: int, seconds: float = 0.0
) -> Scorecard:
    """The final errors, and those after each of `iterations` outer iterations."""
    return score_blocks(link, frames, reception, iterations, seconds, [len(frames.bits)])[0]


def score_blocks(
    link: Link,
    frames: Frames,
    reception: Reception,
    iterations: int,
    seconds: float,
    sizes: Sequence[int],
) -> list[Scorecard]:
    """As `score`, for consecutive blocks of these sizes. Frames after the last are left out."""
    llr, bits, final = reception.llr.detach(), frames.bits, final_errors(reception, frames)
    diverged = np.zeros(len(final), bool)
    if reception.diverged is not None:
        diverged = reception.diverged.cpu().numpy()
    broken = llr.amax(1).isnan().cpu().numpy() & ~diverged
    classes = {
        name: (bit_errors(llr[:, part], bits[:, part]), len(range(link.k)[part]))
        for name, part in link.bit_classes.items()
    }
    symbols = bit_errors(llr, bits, link.symbol_bits) if link.symbol_bits else None
    history, cards = list(_history(link, frames, reception)), []
    for own in map(slice, accumulate([0, *sizes]), accumulate(sizes)):
        tally = Tally.of(final[own], link.k)
        scores = [
            IterationScore(
                Tally.of(errors[own], link.k), int(active[own].sum()), float(channel[own].sum())
            )
            for errors, active, channel in history
        ]
        card = Scorecard(
            tally,
            _extended(scores, iterations)
            if scores
            else (IterationScore(tally, tally.frames, np.nan),),
            seconds * tally.frames / len(final),
            int(diverged[own].sum()),
            {name: Tally.of(errors[own], size) for name, (errors, size) in classes.items()},
            int(broken[own].sum()),
            Tally() if symbols is None else Tally.of(symbols[own], link.k // link.symbol_bits),
        )
        cards.append(card)
    return cards


def _history(link: Link, frames: Frames, reception: Reception) -> Iterator[tuple[np.ndarray, ...]]:
    """For each iteration and frame: its errors, whether it took part, and its channel's error."""
    errors, channel = np.zeros(len(frames.bits), np.int64), np.full(len(frames.bits), np.nan)
    for iteration in reception.iterations:
        active = iteration.frames.cpu().numpy()
        errors[active] = bit_errors(iteration.llr, frames.bits[iteration.frames])
        if iteration.channel is not None and hasattr(frames.truth, "channel"):
            truth = frames.truth.channel[iteration.frames]
            channel[active] = link.channel_error(iteration.channel, truth).detach().cpu().numpy()
        yield errors.copy(), np.bincount(active, minlength=len(errors)), channel.copy()
