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
    below,
    exp,
    flip,
    load,
    log_ratio,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
    vectors,
)

MOST_CHECK_DEGREE = 64  # The weights of a check's parities may double at each edge.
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
        for first in range(start, start + width):
            signs, even, odd = splat(1.0), splat(1.0), splat(0.0)
            for edge in range(first, end, LANES):
                total = _ratio(belief(totals, variables, edge, wide))
                old, at = load(messages, edge * width) * kept + fresh, 4 * (edge - first)
                odds = maximum(minimum(total, old) / maximum(total, old), LEAST_ODDS)
                store(scratch, at, odds)
                store(scratch, at + LANES, total - old)
                store(scratch, at + 2 * LANES, even)
                store(scratch, at + 3 * LANES, odd)
                signs, even, odd = flip(signs, total - old), even + odd * odds, odd + even * odds
                if wide:
                    ahead = min(edge + end - start, len(variables) - 1)
                    prefetch(totals, row_of(variables, ahead))
                    prefetch(following, row_of(variables, ahead))
                    prefetch(messages, ahead * LANES)
            even, odd = splat(1.0), splat(0.0)
            for edge in range(end - LANES + first - start, start - 1, -LANES):
                at = 4 * (edge - first)
                even_before, odd_before = (
                    load(scratch, at + 2 * LANES),
                    load(scratch, at + 3 * LANES),
                )
                fine = even_before * even + odd_before * odd
                wrong = maximum(even_before * odd + odd_before * even, LEAST_ODDS)
                sign, odds = flip(signs, load(scratch, at + LANES)), load(scratch, at)
                ratio = below(sign, 0.0, wrong, fine) / below(sign, 0.0, fine, wrong)
                store(messages, edge * width, ratio)
                even, odd = even + odd * odds, odd + even * odds
                if wide:
                    row = row_of(variables, edge)
                    store(following, row, _times(load(following, row), ratio))
        if not wide:
            for first in range(start, start + LANES):
                for edge in range(first, end, LANES):
                    _multiply_one(following, np.int64(variables[np.uint64(edge)]), messages, edge)
    for at in range(len(following) - width * LANES, len(following), LANES):
        store(following, at, _power_of_two(splat(float(_MOST_OCTAVES))))  # The spare variables.
