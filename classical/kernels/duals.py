"""Dual numbers in the vector lanes: eight values, and then their derivatives in one direction.

A kernel that gets its numbers by this `load` is compiled a second time for an array of type `DUAL`.
It then also gives the derivatives of its results, with no code of its own for them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from classical.kernels.intrinsics import (
    FLOATS,
    LANES,
    VectorType,
    address,
    builtin,
    indices,
    operation,
)

DUAL = np.int32  # Only a mark: the entries are still float32.
HALF = LANES // 2

_DUAL, _PLAIN = VectorType("Dual", LANES), VectorType("Vector", LANES)


@operation(lambda data, _: _DUAL if data.dtype == types.int32 else _PLAIN)
def load(builder: Any, data: Any, position: Any) -> Any:
    return builder.load(address(builder, data, position, FLOATS), align=4)


def _halves(builder: Any, vector: Any) -> list[Any]:
    return [builder.shuffle_vector(vector, vector, indices(range(i, i + HALF))) for i in (0, HALF)]


def _whole(builder: Any, value: Any, slope: Any) -> Any:
    return builder.shuffle_vector(value, slope, indices(range(LANES)))


def _times(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b, flags=["contract"])


@operation(_DUAL)
def _product(builder: Any, left: Any, right: Any) -> Any:
    (a, da), (b, db) = _halves(builder, left), _halves(builder, right)
    slope = builder.fadd(_times(builder, a, db), _times(builder, da, b), flags=["contract"])
    return _whole(builder, _times(builder, a, b), slope)


def _inverse_root(builder: Any, value: Any, least: Any) -> Any:
    limited = builder.select(builder.fcmp_ordered(">", value, least), value, least)
    root = builtin(builder, f"llvm.sqrt.v{value.type.count}f32", limited)
    return builder.fdiv(value.type(1), root)


@operation(_DUAL)
def _dual_inverse_root(builder: Any, number: Any, least: Any) -> Any:
    value, slope = _halves(builder, number)
    found = _inverse_root(builder, value, _halves(builder, least)[0])
    for factor in (found, found, found, value.type(-0.5)):
        slope = _times(builder, slope, factor)
    return _whole(builder, found, slope)


_plain_inverse_root = operation(_PLAIN)(_inverse_root)


def inverse_root(value: Any, least: float) -> Any:
    """1 / √max(value, least), in compiled code."""
    raise NotImplementedError


@overload(inverse_root)
def _choose_root(value, least):  # type: ignore[no-untyped-def]  # Numba wants the lambda's signature.
    chosen = _dual_inverse_root if value == _DUAL else _plain_inverse_root
    return lambda value, least: chosen(value, least)


def _arithmetic(instruction: str, symbol: Callable[..., Any], of_two: Any = None) -> None:
    @operation(_DUAL)
    def by_lane(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, instruction)(a, b, flags=["contract"])

    @overload(symbol)
    def choose(a, b):  # type: ignore[no-untyped-def]
        if a == _DUAL and (b == _DUAL or (of_two and isinstance(b, types.Float))):
            chosen = of_two if of_two and b == _DUAL else by_lane
            return lambda a, b: chosen(a, b)
        return None


_arithmetic("fadd", operator.add)
_arithmetic("fsub", operator.sub)
_arithmetic("fmul", operator.mul, _product)
