"""The backward pass of LDPC decoding, with 16 frames in the vector lanes.

It runs the iterations again and keeps each one's beliefs, so the graph holds only the inputs.
Names that start with `to_` are gradients with respect to that quantity.
"""

from typing import NamedTuple

import numpy as np

from classical.kernels.belief_propagation import Schedule, move, together
from classical.kernels.check_nodes import (
    LEAST_ODDS,
    MESSAGE_LIMIT,
    row_of,
    workspace,
)
from classical.kernels.compiling import inlined, kernel
from classical.kernels.vector import (
    LANES,
    Vector,
    accumulate,
    below,
    exp,
    flip,
    load,
    log_ratio,
    magnitude,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
    vectors,
)

_SLOTS = 8  # Vectors of scratch for each edge of a check.
_IN, _OUT, _TO_OUT, _TO_IN, _A, _B, _C, _D = range(0, _SLOTS * LANES, LANES)
_EDGE = _SLOTS * LANES


class Sums(NamedTuple):
    """The gradients of a `Schedule`'s factors, with a vector for each entry."""

    scales: np.ndarray
    weights: np.ndarray
    damping: np.ndarray
    offsets: np.ndarray
    edge_offsets: np.ndarray


@inlined
def _two_least(check: np.ndarray, end: int) -> tuple[Vector, ...]:
    """Min-sum's messages. Returns the two least sizes' places, which are -1 at the limit."""
    signs, least, second = splat(1.0), splat(MESSAGE_LIMIT), splat(MESSAGE_LIMIT)
    best, next_best = splat(-1.0), splat(-1.0)
    for at in range(0, end, _EDGE):
        size, here = magnitude(load(check, at + _IN)), splat(np.float32(at))
        signs = flip(signs, load(check, at + _IN))
        next_best = below(size, least, best, below(size, second, here, next_best))
        best = below(size, least, here, best)
        least, second = minimum(size, least), minimum(maximum(size, least), second)
    for at in range(0, end, _EDGE):
        size = below(magnitude(best - np.float32(at)), 0.5, second, least)
        store(check, at + _OUT, flip(size * signs, load(check, at + _IN)))
    return signs, best, next_best


@inlined
def _min_sum_back(
    check: np.ndarray, end: int, signs: Vector, best: Vector, next_best: Vector
) -> None:
    to_least, to_second = splat(0.0), splat(0.0)
    for at in range(0, end, _EDGE):
        term = flip(load(check, at + _TO_OUT) * signs, load(check, at + _IN))
        apart = magnitude(best - np.float32(at))
        to_least += below(apart, 0.5, 0.0, term)
        to_second += below(apart, 0.5, term, 0.0)
    for at in range(0, end, _EDGE):
        term = below(magnitude(next_best - np.float32(at)), 0.5, to_second, 0.0)
        term = below(magnitude(best - np.float32(at)), 0.5, to_least, term)
        store(check, at + _TO_IN, flip(term, load(check, at + _IN)))


@inlined
def _parities(check: np.ndarray, end: int) -> Vector:
    """Sum-product's messages. `_A` keeps each bit's chance of being wrong, and `_B` the slope of
    its message in the product of the others' tanh."""
    signs, even, odd = splat(1.0), splat(1.0), splat(0.0)
    for at in range(0, end, _EDGE):
        odds = exp(0.0 - minimum(magnitude(load(check, at + _IN)), MESSAGE_LIMIT))
        right = 1.0 / (1.0 + odds)
        store(check, at + _A, odds * right)
        store(check, at + _C, even)
        store(check, at + _D, odd)
        signs = flip(signs, load(check, at + _IN))
        even, odd = (even + odd * odds) * right, (odd + even * odds) * right
    even, odd = splat(1.0), splat(0.0)
    for at in range(end - _EDGE, -1, -_EDGE):
        even_before, odd_before = load(check, at + _C), load(check, at + _D)
        fine = even_before * even + odd_before * odd
        wrong = maximum(even_before * odd + odd_before * even, LEAST_ODDS)
        store(check, at + _OUT, flip(log_ratio(fine, wrong) * signs, load(check, at + _IN)))
        store(check, at + _B, 0.5 / (fine * wrong))
        chance = load(check, at + _A)
        even, odd = even + (odd - even) * chance, odd * (1.0 - chance) + even * chance
    return signs


@inlined
def _sum_product_back(check: np.ndarray, end: int, signs: Vector) -> None:
    """Products of tanh from either side, each with its derivative. No division, so 0 is fine."""
    product, slope = splat(1.0), splat(0.0)
    for at in range(0, end, _EDGE):
        term = flip(load(check, at + _TO_OUT) * signs, load(check, at + _IN)) * load(check, at + _B)
        store(check, at + _B, term)
        store(check, at + _C, product)
        store(check, at + _D, slope)
        soft = 1.0 - 2.0 * load(check, at + _A)
        product, slope = product * soft, slope * soft + product * term
    product, slope = splat(1.0), splat(0.0)
    for at in range(end - _EDGE, -1, -_EDGE):
        chance, given = load(check, at + _A), load(check, at + _IN)
        term = load(check, at + _D) * product + load(check, at + _C) * slope
        term = below(MESSAGE_LIMIT, magnitude(given), 0.0, term * 2.0 * chance * (1.0 - chance))
        store(check, at + _TO_IN, flip(term, given))
        soft = 1.0 - 2.0 * chance
        product, slope = product * soft, slope * soft + product * load(check, at + _B)


@kernel
def _undo(
    plan: Schedule,
    step: int,
    totals: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
    to_later: np.ndarray,
    to_totals: np.ndarray,
    to_messages: np.ndarray,
    sums: Sums,
    check: np.ndarray,
) -> None:
    """One iteration backward. `to_later` belongs to the totals after it.

    A layered one starts from those totals and restores the earlier ones, with a single gradient.
    """
    variables, starts, row = plan.variables, plan.starts, min(step, len(plan.weights) - 1)
    weights, to_weights, edge_offsets = plan.weights[row], sums.weights[row], plan.edge_offsets
    scale, share, offset = plan.scales[step], plan.damping[step], plan.offsets[step]
    to_scale, to_share, to_offset = splat(0.0), splat(0.0), splat(0.0)
    signs, best, next_best = splat(0.0), splat(0.0), splat(0.0)
    for group in range(len(starts) - 2, -1, -1):
        end = (starts[group + 1] - starts[group]) * _SLOTS
        for first in range(starts[group], starts[group] + LANES):
            for at in range(0, end, _EDGE):
                edge = first + at // _SLOTS
                own = load(new if plan.layered else old, edge * LANES)
                store(check, at + _IN, load(totals, row_of(variables, edge)) - own)
                ahead = max(edge - end // _SLOTS, 0)  # In the group that comes next.
                prefetch(old, ahead * LANES)
                prefetch(to_messages, ahead * LANES)
                prefetch(totals, row_of(variables, ahead))
                prefetch(to_later, row_of(variables, ahead))
                prefetch(to_totals, row_of(variables, ahead))
            if plan.min_sum:
                signs, best, next_best = _two_least(check, end)
            else:
                signs = _parities(check, end)
            for at in range(0, end, _EDGE):
                edge = first + at // _SLOTS
                place, plain = edge * LANES, load(check, at + _OUT)
                weight = weights[np.uint64(edge)] if len(weights) else np.float32(1)
                onward = load(to_later, row_of(variables, edge))
                term, message = load(to_messages, place) + onward, plain * (scale * weight)
                to_message = term * share
                if plan.offset:
                    part = edge_offsets[np.uint64(edge)] if len(edge_offsets) else np.float32(1)
                    left = magnitude(message) - offset * part
                    to_message = below(0.0, left, to_message, 0.0)
                    to_offset -= flip(to_message, message) * part
                    if len(edge_offsets):
                        accumulate(sums.edge_offsets, place, flip(to_message, message) * -offset)
                    message = flip(maximum(left, 0.0), message)
                to_share += term * (message - load(old, place))
                to_scale += to_message * plain * weight
                if len(weights):
                    accumulate(to_weights, place, to_message * plain * scale)
                store(check, at + _TO_OUT, to_message * (scale * weight))
                term *= 1 - share
                store(to_messages, place, term - onward if plan.layered else term)
            if plan.min_sum:
                _min_sum_back(check, end, signs, best, next_best)
            else:
                _sum_product_back(check, end, signs)
            for at in range(0, end, _EDGE):
                edge = first + at // _SLOTS
                bit, term = row_of(variables, edge), load(check, at + _TO_IN)
                accumulate(to_totals, bit, term)
                accumulate(to_messages, edge * LANES, 0.0 - term)
                if plan.layered:
                    store(totals, bit, load(check, at + _IN) + load(old, edge * LANES))
    accumulate(sums.scales, step * LANES, to_scale)
    accumulate(sums.damping, step * LANES, to_share)
    accumulate(sums.offsets, step * LANES, to_offset)


@kernel
def _spread(totals: np.ndarray, messages: np.ndarray, variables: np.ndarray, back: bool) -> None:
    """Add the messages to their variables' totals, or `back`, the totals to the messages."""
    for edge in range(len(variables)):
        if back:
            accumulate(messages, edge * LANES, load(totals, row_of(variables, edge)))
        else:
            accumulate(totals, row_of(variables, edge), load(messages, edge * LANES))


@kernel
def _room(starts: np.ndarray) -> tuple[np.ndarray, ...]:
    change, scratch = workspace(starts)
    return change, scratch, vectors(len(change) // LANES // LANES * _SLOTS)


def _wide(rows: np.ndarray, which: np.ndarray, size: int, fill: float = 0.0) -> np.ndarray:
    """At most 16 of the rows, or none if there are none, as `size` vectors."""
    wide = np.zeros(size * LANES, np.float32)
    if len(rows):
        move(wide, np.arange(len(which)), rows, which, True)
        wide[rows.shape[1] * LANES :] = fill
    return wide


@kernel
def _add_lanes(total: np.ndarray, term: np.ndarray, mask: np.ndarray) -> None:
    for at in range(0, len(term), LANES):
        accumulate(total, at, load(term, at) * load(mask, 0))


def backward(
    plan: Schedule,
    llr: np.ndarray,
    warm: np.ndarray,
    taken: np.ndarray,
    to_posterior: np.ndarray,
    to_last: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The gradients of `llr`, `warm` and the five factors, from those of `decode`'s posterior and
    messages. `warm` and `to_last` may be `[0, 0]`."""
    size, edges = llr.shape[1] + LANES, len(plan.variables)
    taken = np.where(taken > 0, taken, len(plan.scales))
    totals = np.empty((taken.max(initial=0) + 1, size * LANES), np.float32)
    messages = np.empty((len(totals), edges * LANES), np.float32)
    sums = Sums(*(np.zeros((*x.shape[:-1], x.shape[-1] * LANES), np.float32) for x in plan[-5:]))
    (change, scratch, check), every = _room(plan.starts), np.ones(LANES, np.float32)
    to_llr, to_warm = np.empty_like(llr), np.empty_like(warm)
    order = (-taken).argsort(kind="stable")  # Frames that run together end at about the same time.
    for own in (order[first : first + LANES] for first in range(0, len(llr), LANES)):
        channel = _wide(llr, own, size, MESSAGE_LIMIT) + np.float32(0)  # Signs are read as bits.
        totals[0], messages[0], ends = channel, _wide(warm, own, edges), np.zeros(LANES, np.int64)
        ends[: len(own)] = taken[own]
        if len(warm):
            _spread(totals[0], messages[0], plan.variables, False)
        for step in range(ends[0] - (not plan.layered)):  # Flooding needs no last result.
            messages[step + 1] = messages[step]
            if plan.layered:
                totals[step + 1] = totals[step]
            beliefs = totals[step + plan.layered], totals[step + 1], messages[step + 1]
            together(plan, np.full(LANES, step), every, channel, *beliefs, change, scratch)

        given = _wide(to_posterior, own, size), _wide(to_last, own, to_last.shape[1])
        to_totals, to_later, to_channel = np.zeros((3, size * LANES), np.float32)
        to_messages = np.zeros(edges * LANES, np.float32)
        for step in range(ends[0] - 1, -1, -1):
            if step + 1 in ends:
                for total, term in zip((to_totals, to_messages), given, strict=True):
                    _add_lanes(total, term, (ends == step + 1).astype(np.float32))
            if plan.layered:
                to_later = to_totals
            else:
                to_later, to_totals = to_totals, to_later
                to_channel += to_later
                to_totals[:] = 0
            beliefs = totals[step + plan.layered], messages[step], messages[step + 1]
            _undo(plan, step, *beliefs, to_later, to_totals, to_messages, sums, check)
        move(to_channel + to_totals, np.arange(len(own)), to_llr, own, False)
        if len(warm):
            _spread(to_totals, to_messages, plan.variables, True)
            move(to_messages, np.arange(len(own)), to_warm, own, False)
    factors = (x.reshape(*y.shape, LANES) @ every for x, y in zip(sums, plan[-5:], strict=True))
    return to_llr, to_warm, *factors
