"""The BCJR recursions on log probabilities, with 16 frames in the vector lanes.

A trellis is the tuple (labels, table, order, halves). Edge e leads from state e mod `states` to
e // 2, and has the bits `table[labels[e]]`. `order[i, l]` is the i-th edge with label l, and
`halves[i, p, b]` the i-th label whose bit p is b.
"""

from typing import NamedTuple

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.unrolled import IMPOSSIBLE, call
from classical.kernels.vector import (
    LANES,
    Vector,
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

Trellis = tuple[np.ndarray, ...]


class Method(NamedTuple):
    """`wanted` planes are found. `function` is the address from `unrolled.compiled`, or 0."""

    terminated: bool
    exact: bool
    wanted: int
    function: int


@inlined
def _merge(a: Vector, b: Vector, exact: bool) -> Vector:
    return log_add(a, b) if exact else maximum(a, b)


@inlined
def limited(llr: Vector) -> Vector:
    return minimum(maximum(llr, -LLR_LIMIT), LLR_LIMIT)


@inlined
def _block(edges: int) -> int:
    """Steps whose branches and posteriors share a loop. A small trellis's own loops are short."""
    return min(max(512 // edges, 1), 32)


@inlined
def workspace(trellis: Trellis, method: Method, steps: int) -> tuple[np.ndarray, ...]:
    labels, table, order, _ = trellis
    states, block = len(labels) // 2, _block(len(labels))
    kept = (steps + 1) * states * (3 if method.function else 2) // 2
    alphas, betas = vectors(kept), vectors((block + 1) * states)
    paths, sides = vectors(len(order) * block), vectors(len(table) * block)
    return alphas, betas, vectors(len(table) * block), paths, sides


@inlined
def _fold(metrics: np.ndarray, rows: int, size: int, exact: bool) -> None:
    """Merge `rows` rows of `size` floats into the first."""
    while rows > 1:
        rows >>= 1
        for at in range(0, rows * size, LANES):
            store(metrics, at, _merge(load(metrics, at), load(metrics, at + rows * size), exact))


@inlined
def _set_branches(
    branches: np.ndarray, table: np.ndarray, llr: np.ndarray, first: int, size: int
) -> None:
    """A row for each label. The likeliest gets 0, so that large LLRs cost it no precision."""
    planes = table.shape[1]
    for label in range(len(table)):
        for plane in range(planes):
            sign = splat(-1.0 if table[label, plane] else 1.0)
            for at in range(0, size, LANES):
                metric = minimum(load(llr, (first + at) * planes + plane * LANES) * sign, 0.0)
                place = label * size + at
                store(branches, place, load(branches, place) + metric if plane else metric)


@inlined
def _branch(branches: np.ndarray, labels: np.ndarray, edge: int, size: int, at: int) -> Vector:
    return load(branches, labels[np.uint64(edge)] * size + at)


@kernel
def sweep(
    trellis: Trellis,
    llr: np.ndarray,
    method: Method,
    space: tuple[np.ndarray, ...],
    posterior: np.ndarray,
) -> None:
    """From `llr [steps, planes, 16]` to the first `wanted` planes of `posterior`.

    `first`, `at` and `size` count 16 for each step.
    """
    labels, table, order, halves = trellis
    alphas, betas, branches, paths, sides = space
    terminated, exact, wanted, function = method
    if function:
        call(function, len(llr), llr, alphas, posterior, llr)
        return
    end, planes, states = len(llr) * LANES, table.shape[1], len(labels) // 2
    width, block = states * LANES, _block(len(labels)) * LANES
    alphas[:width], alphas[:LANES] = IMPOSSIBLE, 0
    shift = splat(0.0)  # The last step's best metric, taken off the next.
    for first in range(0, end, block):
        size = min(block, end - first)
        _set_branches(branches, table, llr, first, size)
        for at in range(0, size, LANES):
            best, now = splat(IMPOSSIBLE), (first + at) * states
            for state in range(states):
                source = now + (2 * state & (states - 1)) * LANES
                even = load(alphas, source) + _branch(branches, labels, 2 * state, size, at)
                odd = load(alphas, source + LANES)
                odd += _branch(branches, labels, 2 * state + 1, size, at)
                metric = _merge(even, odd, exact) - shift
                store(alphas, now + width + state * LANES, metric)
                best = maximum(best, metric)
            shift = best

    betas[:width], betas[:LANES], shift = IMPOSSIBLE if terminated else 0, 0, splat(0.0)
    for last in range(end, 0, -block):
        size = min(block, last)
        first = last - size
        _set_branches(branches, table, llr, first, size)
        for at in range(0, width, LANES):
            store(betas, size * states + at, load(betas, at))
        for at in range(size - LANES, -1, -LANES):
            best, now = splat(IMPOSSIBLE), at * states
            for state in range(states):
                target = now + width + (state >> 1) * LANES
                low = load(betas, target) + _branch(branches, labels, state, size, at)
                high = load(betas, target + width // 2)
                high += _branch(branches, labels, states + state, size, at)
                metric = _merge(low, high, exact) - shift
                store(betas, now + state * LANES, metric)
                best = maximum(best, metric)
            shift = best

        for label in range(len(table)):  # Each branch metric becomes its label's posterior.
            for member in range(len(order)):
                edge = order[member, label]
                source = first * states + (edge & (states - 1)) * LANES
                target = width + (edge >> 1) * LANES
                for at in range(0, size, LANES):
                    path = load(alphas, source + at * states) + load(betas, target + at * states)
                    store(paths, member * size + at, path)
            _fold(paths, len(order), size, exact)
            for at in range(0, size, LANES):
                place = label * size + at
                store(branches, place, load(paths, at) + load(branches, place))
        for plane in range(wanted):
            for row in range(len(table)):
                source = halves[row >> 1, plane, row & 1] * size
                for at in range(0, size, LANES):
                    store(sides, row * size + at, load(branches, source + at))
            _fold(sides, len(halves), 2 * size, exact)
            for at in range(0, size, LANES):
                difference = load(sides, at) - load(sides, size + at)
                store(posterior, (first + at) * planes + plane * LANES, difference)


@kernel
def _move(wide: np.ndarray, frames: np.ndarray, inward: bool) -> None:
    """Copy `frames [16 or fewer, steps, planes]` into the lanes, or back."""
    for step in range(len(wide)):
        for lane in range(len(frames)):
            for plane in range(frames.shape[2]):
                if inward:
                    wide[step, plane, lane] = frames[lane, step, plane]
                else:
                    frames[lane, step, plane] = wide[step, plane, lane]


@kernel
def decode(trellis: Trellis, llr: np.ndarray, method: Method, posterior: np.ndarray) -> None:
    """`llr [batch, steps, planes]` to `posterior [batch, steps, wanted]`."""
    steps, planes = llr.shape[1:]
    given = np.zeros((steps, planes, LANES), np.float32)
    found, space = np.empty_like(given), workspace(trellis, method, steps)
    for first in range(0, len(llr), LANES):
        _move(given, llr[first : first + LANES], True)
        sweep(trellis, given, method, space, found)
        _move(found, posterior[first : first + LANES], False)
