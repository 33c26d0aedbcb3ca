"""LDPC belief propagation, one frame at a time, with 16 checks in the vector lanes.

A frame's messages stay in the core's cache, and it stops alone, so small or shrinking batches run
as fast per frame as large ones. Edges come in groups of 16 checks of one degree:
`variables[starts[g] + 16 j + lane]` is the j-th variable of a check in group g. Checks that only
fill a group touch the 16 spare variables after the code's own.
"""

import numpy as np

from classical.kernels.vector import (
    LANES,
    Vector,
    any_negative,
    exp,
    flip,
    gather,
    inlined,
    kernel,
    load,
    log_ratio,
    magnitude,
    maximum,
    minimum,
    splat,
    store,
)

MESSAGE_LIMIT = 30.0
_LEAST_ODDS = float(np.exp(-MESSAGE_LIMIT))


@inlined
def _fold(even: Vector, odd: Vector, odds: Vector, position: int) -> tuple[Vector, Vector]:
    """Weights of an even and an odd number of wrong bits, after one more bit with these odds."""
    even, odd = even + odd * odds, odd + even * odds
    if position & (32 * LANES - 1) == 0 and position:  # They may double at each edge.
        return splat(1.0), odd / even
    return even, odd


@inlined
def _sum_product(
    totals: np.ndarray,
    variables: np.ndarray,
    messages: np.ndarray,
    start: int,
    end: int,
    scratch: np.ndarray,
    scale: float,
) -> None:
    signs, even, odd = splat(scale), splat(1.0), splat(0.0)
    for edge in range(start, end, LANES):
        slot = 4 * (edge - start)
        incoming = gather(totals, variables, edge) - load(messages, edge)
        odds = exp(0.0 - minimum(magnitude(incoming), MESSAGE_LIMIT))
        store(scratch, slot, incoming)
        store(scratch, slot + LANES, odds)
        store(scratch, slot + 2 * LANES, even)
        store(scratch, slot + 3 * LANES, odd)
        signs = flip(signs, incoming)
        even, odd = _fold(even, odd, odds, edge - start)
    even, odd = splat(1.0), splat(0.0)
    for edge in range(end - LANES, start - 1, -LANES):
        slot = 4 * (edge - start)
        even_before, odd_before = load(scratch, slot + 2 * LANES), load(scratch, slot + 3 * LANES)
        size = log_ratio(
            even_before * even + odd_before * odd,
            maximum(even_before * odd + odd_before * even, _LEAST_ODDS),
        )
        store(messages, edge, flip(size * signs, load(scratch, slot)))
        even, odd = _fold(even, odd, load(scratch, slot + LANES), edge - start)


@inlined
def _min_sum(
    totals: np.ndarray,
    variables: np.ndarray,
    messages: np.ndarray,
    start: int,
    end: int,
    scratch: np.ndarray,
    scale: float,
) -> None:
    signs, least = splat(scale), splat(MESSAGE_LIMIT)
    for edge in range(start, end, LANES):
        slot = 2 * (edge - start)
        incoming = gather(totals, variables, edge) - load(messages, edge)
        store(scratch, slot, incoming)
        store(scratch, slot + LANES, least)
        signs = flip(signs, incoming)
        least = minimum(magnitude(incoming), least)
    least = splat(MESSAGE_LIMIT)
    for edge in range(end - LANES, start - 1, -LANES):
        slot = 2 * (edge - start)
        incoming = load(scratch, slot)
        store(messages, edge, flip(minimum(load(scratch, slot + LANES), least) * signs, incoming))
        least = minimum(magnitude(incoming), least)


@inlined
def _add_messages(
    totals: np.ndarray, variables: np.ndarray, messages: np.ndarray, start: int, end: int
) -> None:
    for edge in range(np.uint64(start), np.uint64(end)):
        totals[np.uint32(variables[edge])] += messages[edge]


@inlined
def _reset(totals: np.ndarray, llr: np.ndarray) -> None:
    for bit in range(len(llr)):
        totals[bit] = llr[bit] + np.float32(0)  # Turns -0 into +0: signs are read as bits.
    totals[len(llr) :] = MESSAGE_LIMIT


@inlined
def _is_codeword(totals: np.ndarray, variables: np.ndarray, starts: np.ndarray) -> bool:
    for group in range(len(starts) - 1):
        signs = splat(1.0)
        for edge in range(starts[group], starts[group + 1], LANES):
            signs = flip(signs, gather(totals, variables, edge))
        if any_negative(signs):
            return False
    return True


@kernel
def decode(
    llr: np.ndarray,
    variables: np.ndarray,
    starts: np.ndarray,
    min_sum: bool,
    scales: np.ndarray,
    weights: np.ndarray,
    damping: np.ndarray,
    layered: bool,
    early_stop: bool,
    warm: np.ndarray,
    messages: np.ndarray,
    posterior: np.ndarray,
    valid: np.ndarray,
) -> None:
    """Decode `llr [batch, n]` into `posterior`, `messages [batch, edges]` and `valid [batch]`.

    `scales` and `damping` have an entry for each iteration, and `weights` a row, or no columns.
    An empty `warm` starts from zero messages.
    `messages` may have a single row, which every frame then reuses.
    """
    n = llr.shape[1]
    totals = np.empty(n + LANES, np.float32)
    widest = np.diff(starts).max() if len(starts) > 1 else 0
    scratch = np.empty(4 * widest, np.float32)
    change = np.empty(widest, np.float32)
    for frame in range(len(llr)):
        own = messages[frame % len(messages)]
        _reset(totals, llr[frame])
        if len(warm):
            for edge in range(len(own)):
                own[edge] = warm[frame, edge]
            _add_messages(totals, variables, own, 0, len(own))
        else:
            own[:] = 0
        for iteration, scale in enumerate(scales):
            share = damping[iteration]
            for group in range(len(starts) - 1):
                start, end = starts[group], starts[group + 1]
                if layered or share != 1:
                    for edge in range(start, end, LANES):
                        store(change, edge - start, load(own, edge))
                if min_sum:
                    _min_sum(totals, variables, own, start, end, scratch, scale)
                else:
                    _sum_product(totals, variables, own, start, end, scratch, scale)
                if weights.shape[1]:
                    for edge in range(start, end, LANES):
                        weight = load(weights, iteration * len(own) + edge)
                        store(own, edge, load(own, edge) * weight)
                if share != 1:
                    for edge in range(start, end, LANES):
                        old = load(change, edge - start)
                        store(own, edge, old + (load(own, edge) - old) * share)
                if layered:
                    for edge in range(start, end, LANES):
                        store(change, edge - start, load(own, edge) - load(change, edge - start))
                    _add_messages(totals, variables[start:end], change, 0, end - start)
            if not layered:
                _reset(totals, llr[frame])
                _add_messages(totals, variables, own, 0, len(own))
            valid[frame] = early_stop and _is_codeword(totals, variables, starts)
            if valid[frame]:
                break
        for bit in range(n):
            posterior[frame, bit] = totals[bit]
