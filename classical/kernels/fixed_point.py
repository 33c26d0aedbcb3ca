"""Layered offset min-sum in bytes, on 32 checks at once.

Those are copies of one check of a base graph, in one frame. For a code without such copies, they
are the same check in 32 frames. A column's totals are kept turned as its last layer left them, and
are followed by their own first 32. So any turn of them can be read, and all writes are aligned.
"""

from typing import Any, NamedTuple

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.small_integers import (
    FRACTION_BITS,
    WIDTH,
    flip,
    larger,
    least,
    load,
    minus,
    most,
    plus,
    scaled,
    sign_bits,
    signed,
    size_of,
    splat,
    store,
    where_equal,
)

MOST_MESSAGE, MOST_INPUT, MOST_SIZE = 31, 31, 63
ONE = 1 << FRACTION_BITS


class Plan(NamedTuple):
    """Attributes:
    lifting: the checks of a layer, or 0 if the lanes hold frames.
    layers: the first edge of each.
    columns: `[edges, 2]`: where its totals start, and its row of `floors` or -1.
    reads: `[2, ·]`: for each layer, vector and edge, where the totals are while the iteration runs,
        and once it has ended.
    limits: for each layer, the largest message of each check. It is 0 for one that is absent.
    floors: the least totals, which keep filler bits certain.
    blank: the totals of a frame that says nothing.
    """

    lifting: int
    layers: np.ndarray
    columns: np.ndarray
    reads: np.ndarray
    limits: np.ndarray
    floors: np.ndarray
    blank: np.ndarray


@inlined
def _aligned(size: int) -> np.ndarray:
    room = np.empty(size + 2 * WIDTH, np.int8)
    first = -np.int64(room.ctypes.data) % (2 * WIDTH)
    return room[first : first + size]


@inlined
def _lessened(size: Any, scale: int, term: int) -> Any:
    if scale == ONE:  # The same, without leaving bytes.
        return larger(plus(size, splat(max(term >> FRACTION_BITS, -MOST_SIZE))), splat(0))
    return scaled(size, scale, term)


@inlined
def _iterate(
    plan: Plan, totals: np.ndarray, messages: np.ndarray, found: np.ndarray, scale: int, term: int
) -> None:
    lifting, layers, columns, reads, limits, floors, _ = plan
    span, edge = limits.shape[1], 0
    for layer in range(len(layers) - 1):
        first, degree = layers[layer], layers[layer + 1] - layers[layer]
        for at in range(0, span, WIDTH):
            signs, best, second = splat(0), splat(MOST_SIZE), splat(MOST_SIZE)
            for own in range(np.uint64(edge), np.uint64(edge + degree)):
                given = minus(load(totals, reads[0, own]), load(messages, own * np.uint64(WIDTH)))
                store(messages, own * np.uint64(WIDTH), given)
                signs, size = flip(signs, given), size_of(given)
                best, second = least(best, size), least(second, most(best, size))
            edge += degree
            limit = load(limits, layer * span + at)
            store(found, 3 * at, best)
            store(found, 3 * at + WIDTH, signed(least(_lessened(best, scale, term), limit), signs))
            second = least(_lessened(second, scale, term), limit)
            store(found, 3 * at + 2 * WIDTH, signed(second, signs))
        place = (edge - degree * (span // WIDTH)) * WIDTH
        for at in range(0, span, WIDTH):
            best, to_others = load(found, 3 * at), load(found, 3 * at + WIDTH)
            to_best = load(found, 3 * at + 2 * WIDTH)
            for own in range(np.uint64(first), np.uint64(first + degree)):
                given = load(messages, place)
                message = signed(where_equal(size_of(given), best, to_best, to_others), given)
                store(messages, place, message)
                store(totals, columns[own, 0] + at, plus(given, message))
                place += WIDTH
        for own in range(np.uint64(first), np.uint64(first + degree * (lifting > 0))):
            start, floor = columns[own, 0], columns[own, 1]
            for at in range(0, span if floor >= 0 else 0, WIDTH):
                kept = larger(load(totals, start + at), load(floors, floor * span + at))
                store(totals, start + at, kept)
            store(totals, start + lifting, load(totals, start))


@inlined
def _failing(plan: Plan, totals: np.ndarray, lanes: int) -> int:
    """A bit for each of `lanes` whose frame fails a check. One frame has lane 0."""
    lifting, layers, _, reads, limits, _, _ = plan
    span, edge, failed = limits.shape[1], 0, 0
    for layer in range(len(layers) - 1):
        for at in range(0, span, WIDTH):
            signs = splat(0)
            for _ in range(layers[layer + 1] - layers[layer]):
                signs, edge = flip(signs, load(totals, reads[1, np.uint64(edge)])), edge + 1
            present = sign_bits(minus(splat(0), load(limits, layer * span + at)))
            wrong = sign_bits(signs) & present
            failed |= int(wrong != 0) if lifting else wrong & lanes
        if failed == lanes:
            break
    return failed


@inlined
def _quantise(llr: np.ndarray, step: float, out: np.ndarray) -> bool:
    """Returns whether all were numbers."""
    gain, limit, sound = np.float32(1 / step), np.float32(MOST_INPUT), True
    for at in range(np.uint64(len(llr))):
        value = llr[at] * gain
        sound &= value == value
        value = value if value < limit else limit
        out[at] = np.int32(np.rint(value if value > -limit else -limit))
    return sound


@inlined
def _emit(totals: np.ndarray, runs: np.ndarray, step: np.float32, out: np.ndarray) -> None:
    for run in range(len(runs)):
        first, place, length = runs[run, 0], runs[run, 1], runs[run, 2]
        for at in range(np.uint64(length)):
            out[np.uint64(first) + at] = np.float32(totals[np.uint64(place) + at]) * step


@kernel
def decode(
    plan: Plan,
    inward: np.ndarray,
    outward: np.ndarray,
    scales: np.ndarray,
    offsets: np.ndarray,
    step: float,
    early_stop: bool,
    llr: np.ndarray,
    posterior: np.ndarray,
    valid: np.ndarray,
) -> bool:
    """`llr [batch, ·]` to `posterior [batch, ·]`. Returns false at once if an LLR is NaN.

    A row of `inward` or `outward` is a run of entries: its first, its place in the totals, and its
    length.
    """
    lanes, unit = 1 if plan.lifting else WIDTH, np.float32(step)
    totals, messages = _aligned(len(plan.blank)), _aligned(plan.reads.shape[1] * WIDTH)
    found, row = _aligned(3 * plan.limits.shape[1]), _aligned(llr.shape[1])
    for frame in range(0, len(llr), lanes):
        count = min(lanes, len(llr) - frame)
        for at in range(0, len(totals), WIDTH):
            store(totals, at, load(plan.blank, at))
        for lane in range(count):
            if not _quantise(llr[frame + lane], step, row):
                return False
            for run in range(len(inward)):
                first, place = np.uint64(inward[run, 0]), np.uint64(inward[run, 1] + lane)
                for at in range(np.uint64(inward[run, 2])):
                    totals[place + at] = row[first + at]
        if plan.lifting:
            for start in range(0, len(totals), plan.limits.shape[1] + WIDTH):
                store(totals, start + plan.lifting, load(totals, start))
        messages[:], busy = 0, (1 << count) - 1
        for index in range(len(scales)):
            scale = np.int64(np.rint(scales[index] * np.float32(ONE)))
            offset = np.int64(np.rint(offsets[index] * np.float32(ONE / step)))
            _iterate(plan, totals, messages, found, scale, ONE // 2 - offset)
            failed = _failing(plan, totals, busy) if early_stop else busy
            leaving = busy if index == len(scales) - 1 else busy & ~failed
            for lane in range(count if leaving else 0):
                if leaving >> lane & 1:
                    _emit(totals[lane:], outward, unit, posterior[frame + lane])
                    valid[frame + lane] = not failed >> lane & 1
            if not (busy := busy & ~leaving):
                break
    return True
