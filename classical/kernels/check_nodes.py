"""One iteration of LDPC belief propagation, on one frame or on 16.

Edges come in groups of 16 checks of one degree: `variables[starts[g] + 16 j + c]` is the j-th
variable of check c in group g. Checks that only fill a group touch the 16 spare variables after the
code's own. The vector lanes hold the checks of a group, or, if `wide`, 16 frames; every array of
values then has a vector for each entry. Both ways do the same arithmetic in the same order.
"""

import numpy as np

from classical.kernels.vector import (
    LANES,
    Vector,
    exp,
    flip,
    gather,
    inlined,
    load,
    log_ratio,
    magnitude,
    maximum,
    minimum,
    prefetch,
    sign_bits,
    splat,
    store,
)

MESSAGE_LIMIT = 30.0
_STRETCH = 32 * LANES
_LEAST_ODDS = float(np.exp(-MESSAGE_LIMIT))


@inlined
def _row(variables: np.ndarray, edge: int) -> np.int64:
    return np.int64(variables[np.uint64(edge)]) * LANES


@inlined
def _belief(totals: np.ndarray, variables: np.ndarray, edge: int, wide: bool) -> Vector:
    return load(totals, _row(variables, edge)) if wide else gather(totals, variables, edge)


@inlined
def _sum_product(
    incoming: np.ndarray, first: int, step: int, size: int, scratch: np.ndarray, scale: Vector
) -> None:
    """Replace a check's messages, `step` apart. `size` is 16 times its degree.

    `even` and `odd` weigh an even and an odd number of wrong bits among the edges so far. They may
    double at each edge, so they are scaled down after each stretch.
    """
    signs, even, odd = scale, splat(1.0), splat(0.0)
    for edge in range(0, size, LANES):
        strength = minimum(magnitude(load(incoming, first + edge * step)), MESSAGE_LIMIT)
        store(scratch, 3 * edge, exp(0.0 - strength))
    for stretch in range(0, size, _STRETCH):
        for edge in range(stretch, min(stretch + _STRETCH, size), LANES):
            odds = load(scratch, 3 * edge)
            store(scratch, 3 * edge + LANES, even)
            store(scratch, 3 * edge + 2 * LANES, odd)
            signs = flip(signs, load(incoming, first + edge * step))
            even, odd = even + odd * odds, odd + even * odds
        if stretch + _STRETCH < size:
            even, odd = splat(1.0), odd / even
    even, odd = splat(1.0), splat(0.0)
    for stretch in range(size - LANES, -1, -_STRETCH):
        for edge in range(stretch, max(stretch - _STRETCH, -1), -LANES):
            even_before = load(scratch, 3 * edge + LANES)
            odd_before = load(scratch, 3 * edge + 2 * LANES)
            strength = log_ratio(
                even_before * even + odd_before * odd,
                maximum(even_before * odd + odd_before * even, _LEAST_ODDS),
            )
            place, odds = first + edge * step, load(scratch, 3 * edge)
            store(incoming, place, flip(strength * signs, load(incoming, place)))
            even, odd = even + odd * odds, odd + even * odds
        if stretch >= _STRETCH:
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
    totals: np.ndarray,
    variables: np.ndarray,
    start: int,
    end: int,
    messages: np.ndarray,
    first: int,
    wide: bool,
) -> None:
    """Add the messages from position `first` on to the variables of the edges `start` to `end`."""
    for edge in range(end - start):
        if wide:
            row = _row(variables, start + edge)
            store(totals, row, load(totals, row) + load(messages, first + edge * LANES))
        else:
            variable = np.uint32(variables[np.uint64(start + edge)])
            totals[variable] += messages[np.uint64(first + edge)]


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
    damped: bool,
    share: Vector,
    kept: Vector,
    change: np.ndarray,
    scratch: np.ndarray,
    wide: bool,
) -> None:
    """Update every check. Flooding adds the messages to `following`; layers update `totals`.

    `kept` is 0 in the lanes whose old messages count as zero, and 1 in the others. `weights` has
    a factor for each edge of a single frame, or is empty.
    """
    width = LANES if wide else 1
    for group in range(len(starts) - 1):
        start, end = starts[group], starts[group + 1]
        first, size = start * width, (end - start) * width
        for at in range(0, size, LANES):
            old = load(messages, first + at) * kept
            if layered or damped:
                store(change, at, old)
            store(messages, first + at, _belief(totals, variables, start + at // width, wide) - old)
        for check in range(width):
            if wide:  # The arithmetic hides the wait for the next group's scattered variables.
                degree = (end - start) // LANES
                ahead = end + check * degree
                for edge in range(ahead, min(ahead + degree, len(variables))):
                    prefetch(totals, _row(variables, edge))
                    prefetch(following, _row(variables, edge))
                    prefetch(messages, edge * LANES)
            if min_sum:
                _min_sum(messages, first + check * LANES, width, end - start, scratch, scale)
            else:
                _sum_product(messages, first + check * LANES, width, end - start, scratch, scale)
        if len(weights):
            for at in range(first, first + size, LANES):
                store(messages, at, load(messages, at) * load(weights, at))
        if damped:
            for at in range(0, size, LANES):
                old = load(change, at)
                store(messages, first + at, old + (load(messages, first + at) - old) * share)
        if layered:
            for at in range(0, size, LANES):
                store(change, at, load(messages, first + at) - load(change, at))
            add_messages(totals, variables, start, end, change, 0, wide)
        else:
            add_messages(following, variables, start, end, messages, first, wide)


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
                signs = flip(signs, _belief(totals, variables, edge, wide))
            failed |= sign_bits(signs) & lanes
        if failed == lanes or (failed and not wide):
            break
    return failed
