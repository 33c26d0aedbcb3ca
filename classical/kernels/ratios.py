"""Flooding sum-product on likelihood ratios, which needs no exponential and no logarithm.

A message is the ratio P(0) / P(1), and a variable's total is the product of its ratios. That would
overflow a float, so a total is a `word`: 12 signed bits of exponent, and 20 of mantissa. Words lie
in arrays of floats, and are negative where their LLR is. The layout is that of `check_nodes`.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from classical.kernels.check_nodes import LEAST_ODDS, MESSAGE_LIMIT, belief, row_of
from classical.kernels.compiling import inlined, kernel
from classical.kernels.intrinsics import FLOATS, INT, VectorType, builtin, operation
from classical.kernels.vector import (
    LANES,
    Vector,
    exp,
    load,
    log_ratio,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
    vectors,
)

LEAST_CHECK_DEGREE, MOST_CHECK_DEGREE = 2, 64  # Its parities' weights may double at each edge.
MOST_VARIABLE_DEGREE = 45  # Its limited messages then fit a word.
TO_WORDS, TO_RATIOS, FROM_WORDS, FROM_RATIOS = range(4)

_BITS, _ONE, _LN2 = 20, 0x3F800000, math.log(2)
_FRACTION, _SPARE = (1 << _BITS) - 1, 23 - _BITS
_MOST_OCTAVES = 100  # Less one message, such a total is still beyond the limit.
_VECTOR, _INTS = VectorType("Vector", LANES), ir.VectorType(INT, LANES)


def _mantissa_of(builder: Any, word: Any, floats: Any) -> Any:
    fraction = builder.shl(builder.and_(word, word.type(_FRACTION)), word.type(_SPARE))
    return builder.bitcast(builder.or_(fraction, word.type(_ONE)), floats)


def _multiplied(builder: Any, total: Any, ratio: Any) -> Any:
    ints = _INTS if total.type == FLOATS else INT
    word = builder.bitcast(total, ints)
    product = builder.bitcast(builder.fmul(_mantissa_of(builder, word, total.type), ratio), ints)
    change = builder.ashr(builder.sub(product, ints(_ONE - (1 << _SPARE - 1))), ints(_SPARE))
    return builder.bitcast(builder.add(builder.and_(word, ints(~_FRACTION)), change), total.type)


_times = operation(_VECTOR)(_multiplied)


@operation(types.none)
def _multiply_one(builder: Any, totals: Any, place: Any, ratios: Any, at: Any) -> None:
    target, ratio = builder.gep(totals, [place]), builder.load(builder.gep(ratios, [at]))
    builder.store(_multiplied(builder, builder.load(target), ratio), target)


@operation(_VECTOR)
def _ratio(builder: Any, total: Any) -> Any:
    word = builder.bitcast(total, _INTS)
    for name, sign in (("smin", 1), ("smax", -1)):
        word = builtin(
            builder, f"llvm.{name}.v{LANES}i32", word, _INTS(sign * _MOST_OCTAVES << _BITS)
        )
    return builder.bitcast(builder.add(builder.shl(word, _INTS(_SPARE)), _INTS(_ONE)), FLOATS)


@operation(_VECTOR)
def _mantissa(builder: Any, total: Any) -> Any:
    return _mantissa_of(builder, builder.bitcast(total, _INTS), FLOATS)


@operation(_VECTOR)
def _octaves(builder: Any, total: Any) -> Any:
    return builder.sitofp(builder.ashr(builder.bitcast(total, _INTS), _INTS(_BITS)), FLOATS)


@operation(_VECTOR)
def _power_of_two(builder: Any, octaves: Any) -> Any:
    return builder.bitcast(builder.shl(builder.fptosi(octaves, _INTS), _INTS(_BITS)), FLOATS)


@operation(_VECTOR)
def _signs(builder: Any, a: Any, b: Any) -> Any:
    """Only its sign bit means something: that of their product."""
    return builder.bitcast(builder.xor(*(builder.bitcast(x, _INTS) for x in (a, b))), FLOATS)


@operation(_VECTOR)
def _quotient(builder: Any, a: Any, b: Any, signs: Any) -> Any:
    """a / b, or b / a where the sign bit is set."""
    turned = builder.icmp_signed("<", builder.bitcast(signs, _INTS), _INTS(0))
    return builder.fdiv(builder.select(turned, b, a), builder.select(turned, a, b))


@inlined
def _converted(value: Vector, how: int) -> Vector:
    if how == TO_WORDS:
        whole = _power_of_two(value * (1 / _LN2))
        return _times(whole, exp(value - _octaves(whole) * _LN2))
    if how == TO_RATIOS:
        return exp(minimum(maximum(value, -MESSAGE_LIMIT), MESSAGE_LIMIT))
    if how == FROM_WORDS:
        return _octaves(value) * _LN2 + log_ratio(_mantissa(value), splat(1.0))
    return log_ratio(value, splat(1.0))


@kernel
def convert(values: np.ndarray, how: int) -> None:
    """A flat array, in place, from LLRs or to them."""
    whole, rest = len(values) // LANES * LANES, vectors(1)
    for at in range(0, whole, LANES):
        store(values, at, _converted(load(values, at), how))
    for at in range(whole, len(values)):
        rest[at - whole] = values[at]
    store(rest, 0, _converted(load(rest, 0), how))
    for at in range(whole, len(values)):
        values[at] = rest[at - whole]


@inlined
def update(
    totals: np.ndarray,
    following: np.ndarray,
    messages: np.ndarray,
    variables: np.ndarray,
    starts: np.ndarray,
    kept: Vector,
    scratch: np.ndarray,
    wide: bool,
) -> None:
    """As `check_nodes.update`. `scratch` has four vectors for each edge of a check."""
    width, fresh = LANES if wide else 1, 1.0 - kept
    for group in range(len(starts) - 1):
        start, end = starts[group], starts[group + 1]
        degree, ahead = (end - start) // LANES, min(end - start, len(variables) - end)
        for first in range(start, start + width):
            signs, even, odd, at = splat(1.0), splat(1.0), splat(0.0), 0
            for place in range(degree):
                edge = first + place * LANES
                total = _ratio(belief(totals, variables, edge, wide))
                old = load(messages, edge * width) * kept + fresh
                odds = maximum(minimum(total, old) / maximum(total, old), LEAST_ODDS)
                store(scratch, at, odds)
                store(scratch, at + LANES, total - old)
                store(scratch, at + 2 * LANES, even)
                store(scratch, at + 3 * LANES, odd)
                signs, even, odd = _signs(signs, total - old), even + odd * odds, odd + even * odds
                at += 4 * LANES
                if wide:
                    prefetch(totals, row_of(variables, edge + ahead))
                    prefetch(messages, (edge + ahead) * LANES)
            even, odd = splat(1.0), splat(0.0)
            for place in range(degree - 1, -1, -1):
                edge, at = first + place * LANES, at - 4 * LANES
                before = load(scratch, at + 2 * LANES), load(scratch, at + 3 * LANES)
                fine, wrong = before[0] * even + before[1] * odd, before[0] * odd + before[1] * even
                ratio = _quotient(fine, wrong, _signs(signs, load(scratch, at + LANES)))
                store(messages, edge * width, ratio)
                odds = load(scratch, at)
                even, odd = even + odd * odds, odd + even * odds
                if wide:
                    row = row_of(variables, edge)
                    store(following, row, _times(load(following, row), ratio))
                    prefetch(following, row_of(variables, edge + ahead))
        if not wide:
            for first in range(start, start + LANES):
                for edge in range(first, end, LANES):
                    _multiply_one(following, np.int64(variables[np.uint64(edge)]), messages, edge)
    for at in range(len(following) - width * LANES, len(following), LANES):
        store(following, at, _power_of_two(splat(float(_MOST_OCTAVES))))  # The spare variables.
