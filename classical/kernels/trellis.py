"""The BCJR recursions on log probabilities, with 16 frames in the vector lanes.

A trellis is the tuple (labels, table, order, halves). Edge e leads from state e mod `states` to
e // 2, and has the bits `table[labels[e]]`. `order[i, l]` is the i-th edge with label l, and
`halves[i, p, b]` the i-th label whose bit p is b.
"""

import numpy as np

from classical.kernels.vector import (
    LANES,
    Vector,
    inlined,
    kernel,
    load,
    log_add,
    maximum,
    minimum,
    splat,
    store,
    vectors,
)

LLR_LIMIT = 1e3
"""Inputs and extrinsic outputs are cut to it, which keeps the small ones above rounding."""
IMPOSSIBLE = -1e9

Trellis = tuple[np.ndarray, ...]


@inlined
def _merge(a: Vector, b: Vector, exact: bool) -> Vector:
    return log_add(a, b) if exact else maximum(a, b)


@inlined
def limited(llr: Vector) -> Vector:
    return minimum(maximum(llr, -LLR_LIMIT), LLR_LIMIT)


@inlined
def workspace(trellis: Trellis, steps: int) -> tuple[np.ndarray, ...]:
    labels, table, _, halves = trellis
    edges = len(labels)
    alphas, betas, paths = vectors(steps * edges // 2), vectors(edges), vectors(edges)
    return alphas, betas, vectors(len(table)), paths, vectors(halves.size)


@inlined
def _fold(metrics: np.ndarray, count: int, left: int, exact: bool) -> None:
    """Merge halves until `left` of the `count` vectors remain. A running sum would stall."""
    while count > left:
        count >>= 1
        for at in range(0, count * LANES, LANES):
            store(metrics, at, _merge(load(metrics, at), load(metrics, at + count * LANES), exact))


@inlined
def _set_branches(branches: np.ndarray, table: np.ndarray, llr: np.ndarray, first: int) -> None:
    """The likeliest label gets 0, so that large LLRs cost it no precision."""
    for label in range(len(table)):
        metric = splat(0.0)
        for plane in range(table.shape[1]):
            value = load(llr, first + plane * LANES)
            metric += minimum(0.0 - value if table[label, plane] else value, 0.0)
        store(branches, label * LANES, metric)


@kernel
def sweep(
    trellis: Trellis,
    llr: np.ndarray,
    terminated: bool,
    exact: bool,
    wanted: int,
    space: tuple[np.ndarray, ...],
    posterior: np.ndarray,
) -> None:
    """From `llr [steps, planes, 16]` to the first `wanted` planes of `posterior`."""
    labels, table, order, halves = trellis
    alphas, betas, branches, paths, sides = space
    steps, planes, states = len(llr), table.shape[1], len(labels) // 2
    width = states * LANES
    alphas[:width], alphas[:LANES] = IMPOSSIBLE, 0
    shift = splat(0.0)  # The last step's best metric, taken off the next.
    for step in range(steps - 1):
        _set_branches(branches, table, llr, step * planes * LANES)
        best = splat(IMPOSSIBLE)
        for state in range(states):
            source = step * width + (2 * state & (states - 1)) * LANES
            even = load(alphas, source) + load(branches, labels[2 * state] * LANES)
            odd = load(alphas, source + LANES) + load(branches, labels[2 * state + 1] * LANES)
            metric = _merge(even, odd, exact) - shift
            store(alphas, (step + 1) * width + state * LANES, metric)
            best = maximum(best, metric)
        shift = best

    later, earlier, shift = 0, width, splat(0.0)
    betas[:width], betas[:LANES] = IMPOSSIBLE if terminated else 0, 0
    for step in range(steps - 1, -1, -1):
        _set_branches(branches, table, llr, step * planes * LANES)
        for place, edge in enumerate(order.flat):
            before = load(alphas, step * width + (edge & (states - 1)) * LANES)
            store(paths, place * LANES, before + load(betas, later + (edge >> 1) * LANES))
        _fold(paths, len(labels), len(table), exact)
        for member in range(len(halves)):
            for side in range(2 * wanted):
                at = halves[member, side >> 1, side & 1] * LANES
                place = (2 * wanted * member + side) * LANES
                store(sides, place, load(paths, at) + load(branches, at))
        _fold(sides, len(table) * wanted, 2 * wanted, exact)
        for plane in range(wanted):
            difference = load(sides, 2 * plane * LANES) - load(sides, (2 * plane + 1) * LANES)
            store(posterior, (step * planes + plane) * LANES, difference)
        best = splat(IMPOSSIBLE)
        for state in range(states):
            target = later + (state >> 1) * LANES
            low = load(betas, target) + load(branches, labels[state] * LANES)
            high = load(betas, target + width // 2) + load(branches, labels[states + state] * LANES)
            metric = _merge(low, high, exact) - shift
            store(betas, earlier + state * LANES, metric)
            best = maximum(best, metric)
        later, earlier, shift = earlier, later, best


@kernel
def decode(
    trellis: Trellis, llr: np.ndarray, terminated: bool, exact: bool, posterior: np.ndarray
) -> None:
    """`llr [batch, steps, planes]` to `posterior [batch, steps, wanted]`."""
    batch, steps, planes = llr.shape
    wanted, space = posterior.shape[2], workspace(trellis, steps)
    given = np.zeros((steps, planes, LANES), np.float32)
    found = np.empty_like(given)
    for first in range(0, batch, LANES):
        lanes = min(LANES, batch - first)
        for step in range(steps):
            for lane in range(lanes):
                for plane in range(planes):
                    given[step, plane, lane] = llr[first + lane, step, plane]
        sweep(trellis, given, terminated, exact, wanted, space, found)
        for step in range(steps):
            for lane in range(lanes):
                for plane in range(wanted):
                    posterior[first + lane, step, plane] = found[step, plane, lane]
