"""LDPC decoding of a batch: which frame is in which vector lane, and when it leaves.

Sixteen frames iterate together, and a finished frame's lane takes the next one. When few are left,
each continues alone with its checks in the lanes, so a slow frame holds up no others. A frame's
result is the same either way.
"""

from typing import NamedTuple

import numpy as np

from classical.kernels.check_nodes import (
    MESSAGE_LIMIT,
    add_messages,
    unsatisfied,
    update,
    workspace,
)
from classical.kernels.compiling import inlined, kernel
from classical.kernels.ratios import FROM_RATIOS, FROM_WORDS, TO_RATIOS, TO_WORDS, convert
from classical.kernels.ratios import update as update_ratios
from classical.kernels.vector import LANES, load, splat, store, vectors

_ALL_LANES = 2**LANES - 1
_TILE = 128
_MOST_ROWS = 2**22  # 256 MB. Longer codes go one frame at a time.


class Schedule(NamedTuple):
    """The last five are the decoder's `Factors`. With `ratios`, that file's iteration serves."""

    variables: np.ndarray
    starts: np.ndarray
    ratios: bool
    min_sum: bool
    layered: bool
    early_stop: bool
    damped: bool
    offset: bool
    scales: np.ndarray
    weights: np.ndarray
    damping: np.ndarray
    offsets: np.ndarray
    edge_offsets: np.ndarray


@kernel
def _fewest_together(min_sum: bool) -> int:
    """Fewer frames are faster one by one."""
    return 7 if min_sum else 11


def decode(
    llr: np.ndarray,
    schedule: Schedule,
    warm: np.ndarray,
    messages: np.ndarray,
    posterior: np.ndarray,
    taken: np.ndarray,
) -> None:
    """Decode `llr [batch, n]` into `posterior`, `messages [batch, edges]` and `taken [batch]`.

    That is the iterations after which a frame stopped as a codeword, or 0.

    A `warm` without rows starts from zero messages, and `messages` without rows are not kept.
    """
    rows = 3 * (llr.shape[1] + LANES) + len(schedule.variables)
    enough = len(llr) >= _fewest_together(schedule.min_sum)
    alike = len(schedule.weights) == 1 or not schedule.early_stop  # All lanes need the same row.
    together = enough and alike and rows <= _MOST_ROWS
    # NumPy's allocator asks for huge pages and Numba's does not. Long codes need them.
    room = np.zeros((rows + 1) * LANES * together, np.float32)
    aligned = room[-room.ctypes.data // 4 % LANES :]
    carried = warm.copy() if schedule.ratios else warm
    if schedule.ratios:
        convert(carried.ravel(), TO_RATIOS)
    _decode(llr, schedule, warm, carried, messages, posterior, taken, aligned)
    if schedule.ratios:
        convert(posterior.ravel(), FROM_WORDS)
        convert(messages.ravel(), FROM_RATIOS)


@kernel
def _begin(totals: np.ndarray, llr: np.ndarray, plan: Schedule, warm: np.ndarray) -> None:
    """One frame's first totals. `warm` holds its messages as LLRs, or nothing."""
    for bit in range(len(llr)):
        totals[bit] = llr[bit] + np.float32(0)  # Turns -0 into +0: signs are read as bits.
    totals[len(llr) :] = MESSAGE_LIMIT
    add_messages(totals, plan.variables, 0, len(warm), warm)
    if plan.ratios:
        convert(totals, TO_WORDS)


@inlined
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@kernel
def move(
    wide: np.ndarray, lanes: np.ndarray, rows: np.ndarray, which: np.ndarray, inward: bool
) -> None:
    """Copy `rows[which]` into these lanes, or back. Each cache line is fetched once for all."""
    for first in range(0, rows.shape[1], _TILE):
        for index, lane in enumerate(lanes):
            row = which[index]
            for at in range(first, min(first + _TILE, rows.shape[1])):
                if inward:
                    wide[np.uint64(at * LANES + lane)] = rows[row, np.uint64(at)]
                else:
                    rows[row, np.uint64(at)] = wide[np.uint64(at * LANES + lane)]


@kernel
def _alone(
    llr: np.ndarray,
    plan: Schedule,
    first: int,
    totals: np.ndarray,
    own: np.ndarray,
    posterior: np.ndarray,
    change: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Run one frame from iteration `first` on. Returns its entry of `taken`."""
    variables, starts, ratios, min_sum, layered, early_stop, damped, offset, scales, weights = plan[
        :10
    ]
    channel, following, taken = np.empty_like(totals), np.empty_like(totals), 0
    _begin(channel, llr, plan, own[:0])
    for iteration in range(first, len(scales)):
        if not layered:
            _copy(following, channel)
        scale, share = splat(scales[iteration]), splat(plan.damping[iteration])
        if ratios:
            update_ratios(totals, following, own, variables, starts, splat(1.0), scratch, False)
        else:
            update(
                totals, following, own, variables, starts, min_sum, layered, scale,
                weights[min(iteration, len(weights) - 1)], offset, splat(plan.offsets[iteration]),
                plan.edge_offsets, damped, share, splat(1.0), change, scratch, False,
            )  # fmt: skip
        if not layered:
            totals, following = following, totals
        if early_stop and not unsatisfied(totals, variables, starts, _ALL_LANES, False):
            taken = iteration + 1
            break
    _copy(posterior, totals)
    return taken


@kernel
def together(
    plan: Schedule,
    iterations: np.ndarray,
    kept: np.ndarray,
    channel: np.ndarray,
    totals: np.ndarray,
    following: np.ndarray,
    own: np.ndarray,
    change: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """One iteration of 16 frames, each at its own place in the schedule."""
    variables, starts, ratios, min_sum, layered, _, damped, offset, scales, weights = plan[:10]
    if not layered:
        for at in range(0, len(channel), LANES):
            store(following, at, load(channel, at))
    if ratios:
        update_ratios(totals, following, own, variables, starts, load(kept, 0), scratch, True)
        return
    factors, row = np.empty(3 * LANES, np.float32), min(iterations[0], len(weights) - 1)
    for lane, own_place in enumerate(iterations):
        factors[lane], factors[LANES + lane] = scales[own_place], plan.damping[own_place]
        factors[2 * LANES + lane] = plan.offsets[own_place]
    update(
        totals, following, own, variables, starts, min_sum, layered, load(factors, 0),
        weights[row], offset, load(factors, 2 * LANES), plan.edge_offsets,
        damped, load(factors, LANES), load(kept, 0), change, scratch, True,
    )  # fmt: skip


@kernel
def _decode(
    llr: np.ndarray,
    plan: Schedule,
    warm: np.ndarray,
    carried: np.ndarray,
    messages: np.ndarray,
    posterior: np.ndarray,
    taken: np.ndarray,
    room: np.ndarray,
) -> None:
    """`carried` is `warm` in the form that the iteration keeps its messages in."""
    variables, starts, batch = plan.variables, plan.starts, len(llr)
    change, scratch = workspace(starts)
    staged = np.empty((LANES if len(room) else 1, llr.shape[1] + LANES), np.float32)
    size = staged.size
    channel, totals, following = room[:size], room[size : 2 * size], room[2 * size : 3 * size]
    wide, kept = room[3 * size :], vectors(1)
    frames, iterations = np.full(LANES, -1), np.zeros(LANES, np.int64)
    begun = 0
    while len(room) and batch - begun + (frames >= 0).sum() >= _fewest_together(plan.min_sum):
        lanes = np.flatnonzero(frames < 0)[: batch - begun]
        for lane in lanes:
            frames[lane], kept[lane] = begun, len(warm) > 0
            _begin(staged[lane], llr[begun], plan, kept[:0])
            begun += 1
        move(channel, lanes, staged, lanes, True)
        if len(warm):
            for lane in lanes:
                _begin(staged[lane], llr[frames[lane]], plan, warm[frames[lane]])
            move(wide, lanes, carried, frames[lanes], True)
        move(totals, lanes, staged, lanes, True)

        together(plan, iterations, kept, channel, totals, following, wide, change, scratch)
        if not plan.layered:
            totals, following = following, totals
        kept[:] = 1
        busy = 0
        for lane in np.flatnonzero(frames >= 0):
            busy |= 1 << int(lane)
            iterations[lane] += 1
        failed = unsatisfied(totals, variables, starts, busy, True) if plan.early_stop else busy
        solved = (busy & ~failed) >> np.arange(LANES) & 1 == 1

        lanes = np.flatnonzero(solved | (iterations == len(plan.scales)))
        move(totals, lanes, posterior, frames[lanes], False)
        if len(messages):
            move(wide, lanes, messages, frames[lanes], False)
        for lane in lanes:
            taken[frames[lane]] = solved[lane] * iterations[lane]
            frames[lane], iterations[lane] = -1, 0

    lanes = np.flatnonzero(frames >= 0)
    order = np.arange(len(lanes))
    own = np.empty((max(len(lanes), 1), len(variables)), np.float32)
    move(totals, lanes, staged, order, False)
    move(wide, lanes, own, order, False)
    for index in range(len(lanes) + batch - begun):
        if index < len(lanes):
            row, frame, first = index, frames[lanes[index]], iterations[lanes[index]]
        else:
            row, frame, first = 0, begun + index - len(lanes), 0
            _begin(staged[row], llr[frame], plan, warm[frame] if len(warm) else kept[:0])
            if len(warm):
                _copy(own[row], carried[frame])
            else:
                own[row] = plan.ratios  # An LLR of 0, or a ratio of 1.
        taken[frame] = _alone(
            llr[frame], plan, first, staged[row], own[row], posterior[frame], change, scratch
        )
        if len(messages):
            _copy(messages[frame], own[row])
