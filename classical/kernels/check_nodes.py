"""One iteration of LDPC belief propagation, on one frame or on 16.

Edges come in groups of 16 checks of one degree: `variables[starts[g] + 16 j + c]` is the j-th
variable of check c in group g. Checks that only fill a group touch the 16 spare variables after the
code's own. The vector lanes hold the checks of a group, or, if `wide`, 16 frames; every array of
values then has a vector for each entry. Both ways do the same arithmetic in the same order.
"""

import numpy as np

from classical.kernels.compiling import inlined
from classical.kernels.vector import (
    LANES,
    Vector,
    exp,
    flip,
    gather,
    load,
    log_ratio,
    magnitude,
    maximum,
    minimum,
    prefetch,
    sign_bits,
    splat,
    store,
    vectors,
)

MESSAGE_LIMIT = 30.0
_STRETCH = 32 * LANES
LEAST_ODDS = float(np.exp(-MESSAGE_LIMIT))


@inlined
def row_of(variables: np.ndarray, edge: int) -> np.int64:
    return np.int64(variables[np.uint64(edge)]) * LANES


@inlined
def belief(totals: np.ndarray, variables: np.ndarray, edge: int, wide: bool) -> Vector:
    return load(totals, row_of(variables, edge)) if wide else gather(totals, variables, edge)


@inlined
def _of_edge(factors: np.ndarray, edge: int, wide: bool) -> Vector:
    return splat(factors[np.uint64(edge)]) if wide else load(factors, edge)


@inlined
def _sum_product(
    incoming: np.ndarray,
    first: int,
    step: int,
    size: int,
    scratch: np.ndarray,
    scale: Vector,
    ratios: np.ndarray,
    place: int,
) -> None:
    """Replace a check's messages, `step` apart, by ±`scale`. `size` is 16 times its degree.

    `ratios` has two vectors for each message, from `place` on. The first comes as the odds of a
    wrong bit. They leave as two numbers, the logarithm of whose ratio is the new strength.

    `even` and `odd` weigh an even and an odd number of wrong bits among the edges so far. They may
    double at each edge, so they are scaled down after each stretch.
    """
    signs, even, odd = scale, splat(1.0), splat(0.0)
    for edge in range(0, size, LANES):
        if edge and not edge % _STRETCH:
            even, odd = splat(1.0), odd / even
        odds = load(ratios, 2 * (place + edge * step))
        store(scratch, 2 * edge, even)
        store(scratch, 2 * edge + LANES, odd)
        signs = flip(signs, load(incoming, first + edge * step))
        even, odd = even + odd * odds, odd + even * odds
    even, odd = splat(1.0), splat(0.0)
    for edge in range(size - LANES, -1, -LANES):
        at, message = 2 * (place + edge * step), first + edge * step
        even_before, odd_before = load(scratch, 2 * edge), load(scratch, 2 * edge + LANES)
        odds = load(ratios, at)
        store(ratios, at, even_before * even + odd_before * odd)
        store(ratios, at + LANES, maximum(even_before * odd + odd_before * even, LEAST_ODDS))
        store(incoming, message, flip(signs, load(incoming, message)))
        even, odd = even + odd * odds, odd + even * odds
        if edge and not edge % _STRETCH:
            even, odd = splat(1.0), odd / even


@inlined
def _min_sum(
    incoming: np.ndarray, first: int, step: int, size: int, scratch: np.ndarray, scale: Vector
) -> None:
    signs, least = scale, splat(MESSAGE_LIMIT)
    for edge in range(0, size, LANES):
        message = load(incoming, first + edge * step)
        store(scratch, edge, least)
        signs = flip(signs, message)
        least = minimum(magnitude(message), least)
    least = splat(MESSAGE_LIMIT)
    for edge in range(size - LANES, -1, -LANES):
        place = first + edge * step
        message = load(incoming, place)
        store(incoming, place, flip(minimum(load(scratch, edge), least) * signs, message))
        least = minimum(magnitude(message), least)


@inlined
def add_messages(
    totals: np.ndarray, variables: np.ndarray, start: int, end: int, messages: np.ndarray
) -> None:
    """Add one frame's `messages` to the variables of the edges `start` to `end`."""
    for edge in range(end - start):
        totals[np.uint32(variables[np.uint64(start + edge)])] += messages[np.uint64(edge)]


@inlined
def workspace(starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The `change` and `scratch` of `update`.

    `scratch` has two vectors for each edge of a check, then the ratios: two for each of a group.
    """
    widest = 0
    for group in range(len(starts) - 1):
        widest = max(widest, starts[group + 1] - starts[group])
    return vectors(widest), vectors(2 * widest // LANES + 2 * widest)


@inlined
def update(
    totals: np.ndarray,
    following: np.ndarray,
    messages: np.ndarray,
    variables: np.ndarray,
    starts: np.ndarray,
    min_sum: bool,
    layered: bool,
    scale: Vector,
    weights: np.ndarray,
    offset: bool,
    lessening: Vector,
    edge_offsets: np.ndarray,
    damped: bool,
    share: Vector,
    kept: Vector,
    change: np.ndarray,
    scratch: np.ndarray,
    wide: bool,
) -> None:
    """Update every check. Flooding adds the messages to `following`; layers update `totals`.

    `kept` is 0 in the lanes whose old messages count as zero, and 1 in the others. `weights` and
    `edge_offsets` have a factor for each edge, or none. If `offset`, messages lose `lessening`.
    """
    width = LANES if wide else 1
    ratios, target = scratch[2 * len(change) // LANES :], totals if layered else following
    for group in range(len(starts) - 1):
        start, end = starts[group], starts[group + 1]
        first, size = start * width, (end - start) * width
        # The exponentials and logarithms share their loops with the scattered reads and writes.
        for at in range(0, size, LANES):
            old = load(messages, first + at) * kept
            if layered or damped:
                store(change, at, old)
            message = belief(totals, variables, start + at // width, wide) - old
            store(messages, first + at, message)
            if not min_sum:
                store(ratios, 2 * at, exp(0.0 - minimum(magnitude(message), MESSAGE_LIMIT)))
                if wide:
                    prefetch(target, row_of(variables, start + at // width))
        for check in range(width):
            at = check * LANES
            if min_sum:
                if wide:  # The arithmetic hides the wait for the next group's variables.
                    degree = (end - start) // LANES
                    ahead = end + check * degree
                    for edge in range(ahead, min(ahead + degree, len(variables))):
                        prefetch(totals, row_of(variables, edge))
                        prefetch(following, row_of(variables, edge))
                        prefetch(messages, edge * LANES)
                _min_sum(messages, first + at, width, end - start, scratch, scale)
            else:
                _sum_product(messages, first + at, width, end - start, scratch, scale, ratios, at)
        for at in range(0, size, LANES):
            message = load(messages, first + at)
            if not min_sum:
                if wide:
                    edge = min(end + at // width, len(variables) - 1)
                    prefetch(totals, row_of(variables, edge))
                message *= log_ratio(load(ratios, 2 * at), load(ratios, 2 * at + LANES))
            if len(weights):
                message *= _of_edge(weights, start + at // width, wide)
            if offset:
                loss = lessening
                if len(edge_offsets):
                    loss *= _of_edge(edge_offsets, start + at // width, wide)
                message = flip(maximum(magnitude(message) - loss, 0.0), message)
            if damped:
                message = load(change, at) + (message - load(change, at)) * share
            store(messages, first + at, message)
            if layered:
                message -= load(change, at)
            if wide:
                row = row_of(variables, start + at // width)
                store(target, row, load(target, row) + message)
            else:
                store(change, at, message)
        if not wide:
            add_messages(target, variables, start, end, change)


@inlined
def unsatisfied(
    totals: np.ndarray, variables: np.ndarray, starts: np.ndarray, lanes: int, wide: bool
) -> int:
    """A bit for each of `lanes` whose frame fails a check. For one frame, zero if none fails."""
    failed = 0
    for group in range(len(starts) - 1):
        for check in range(LANES if wide else 1):
            signs = splat(1.0)
            for edge in range(starts[group] + check, starts[group + 1], LANES):
                signs = flip(signs, belief(totals, variables, edge, wide))
            failed |= sign_bits(signs) & lanes
        if failed == lanes or (failed and not wide):
            break
    return failed
