"""Explicit LLVM vectors of 16 floats for Numba kernels.

LLVM splits them to fit any CPU. Arithmetic operators work on them, and mix with scalars. Memory
operations take a C-contiguous array and a flat position, and check no bounds.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import overload

from classical.kernels.compiling import inlined
from classical.kernels.intrinsics import (
    FLOATS,
    INT,
    VectorType,
    address,
    builtin,
    everywhere,
    indices,
    operation,
)
from classical.kernels.intrinsics import LANES as LANES

Vector = Any  # Its values exist in compiled code only.

_PAIRS = ir.VectorType(ir.FloatType(), 2 * LANES)
_INTS = ir.VectorType(INT, LANES)
_VECTOR = VectorType("Vector", LANES)


def _bits(builder: Any, vector: Any) -> Any:
    return builder.bitcast(vector, _INTS)


@operation(_VECTOR)
def splat(builder: Any, value: Any) -> Any:
    return value


@operation(_VECTOR)
def load(builder: Any, data: Any, position: Any) -> Any:
    return builder.load(address(builder, data, position, FLOATS), align=4)


@operation(types.none)
def store(builder: Any, data: Any, position: Any, value: Any) -> None:
    builder.store(value, address(builder, data, position, FLOATS), align=4)


@operation(types.none)
def prefetch(builder: Any, data: Any, position: Any) -> None:
    """Start to bring a vector into the second-level cache."""
    target = address(builder, data, position, ir.IntType(8))
    kind = ir.FunctionType(ir.VoidType(), [target.type, INT, INT, INT])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(hint, [target, INT(0), INT(2), INT(1)])


@operation(types.UniTuple(_VECTOR, 2))
def load_complex(builder: Any, data: Any, position: Any) -> Any:
    """The real and the imaginary parts of 16 complex64 values."""
    pairs = builder.load(address(builder, data, position, _PAIRS), align=4)
    parts = [builder.shuffle_vector(pairs, pairs, indices(range(i, 2 * LANES, 2))) for i in (0, 1)]
    return cgutils.pack_array(builder, parts)


@operation(types.none)
def store_complex(builder: Any, data: Any, position: Any, real: Any, imaginary: Any) -> None:
    order = indices([i // 2 + i % 2 * LANES for i in range(2 * LANES)])
    pairs = builder.shuffle_vector(real, imaginary, order)
    builder.store(pairs, address(builder, data, position, _PAIRS), align=4)


def _lane_addresses(builder: Any, data: Any, index: Any, position: Any) -> Any:
    for lane in range(LANES):
        entry = builder.load(builder.gep(index, [builder.add(position, position.type(lane))]))
        yield INT(lane), builder.gep(data, [builder.zext(entry, ir.IntType(64))])


@operation(_VECTOR)
def gather(builder: Any, data: Any, index: Any, position: Any) -> Any:
    """`data[index[position : position + 16]]`, for an int32 index."""
    result = FLOATS(ir.Undefined)
    for lane, target in _lane_addresses(builder, data, index, position):
        result = builder.insert_element(result, builder.load(target), lane)
    return result


def _row_addresses(builder: Any, data: Any, column: Any, rows: Any, width: Any) -> Any:
    for lane in range(LANES):
        row = builder.load(builder.gep(rows, [INT(lane)]))
        yield INT(lane), builder.gep(data, [builder.add(builder.mul(row, width), column)])


@operation(_VECTOR)
def gather_at(builder: Any, data: Any, column: Any, rows: Any, width: Any) -> Any:
    """One column of 16 `rows`, an int64 array, of a matrix of this width."""
    result = FLOATS(ir.Undefined)
    for lane, target in _row_addresses(builder, data, column, rows, width):
        result = builder.insert_element(result, builder.load(target), lane)
    return result


@operation(types.none)
def scatter_at(builder: Any, data: Any, column: Any, rows: Any, width: Any, value: Any) -> None:
    """Undoes `gather_at`."""
    for lane, target in _row_addresses(builder, data, column, rows, width):
        builder.store(builder.extract_element(value, lane), target)


@operation(_VECTOR)
def below(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b."""
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@operation(_VECTOR)
def minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@operation(_VECTOR)
def maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@operation(_VECTOR)
def magnitude(builder: Any, value: Any) -> Any:
    return builder.bitcast(builder.and_(_bits(builder, value), _INTS(2**31 - 1)), FLOATS)


@operation(_VECTOR)
def square_root(builder: Any, value: Any) -> Any:
    return builtin(builder, f"llvm.sqrt.v{LANES}f32", value)


@operation(_VECTOR)
def flip(builder: Any, value: Any, by: Any) -> Any:
    """`value`, negated in the lanes where `by` has its sign bit set."""
    signs = builder.and_(_bits(builder, by), _INTS(-(2**31)))
    return builder.bitcast(builder.xor(_bits(builder, value), signs), FLOATS)


@operation(types.int64)
def sign_bits(builder: Any, value: Any) -> Any:
    """Bit i is set if lane i is negative."""
    signs = builder.icmp_signed("<", _bits(builder, value), _INTS(0))
    return builder.zext(builder.bitcast(signs, ir.IntType(LANES)), ir.IntType(64))


def _everywhere(builder: Any, number: Any) -> Any:
    return everywhere(builder, builder.trunc(number, INT))


def _masked(builder: Any, value: Any, mask: Any) -> Any:
    return builder.and_(_bits(builder, value), _everywhere(builder, mask))


@operation(_VECTOR)
def tagged(builder: Any, value: Any, mask: Any, tag: Any) -> Any:
    """`value` with an integer in place of its lowest bits, which survives sorting."""
    rest = _masked(builder, value, builder.not_(mask))
    return builder.bitcast(builder.or_(rest, _everywhere(builder, tag)), FLOATS)


@operation(_VECTOR)
def field(builder: Any, word: Any, shift: Any, mask: Any) -> Any:
    """Some of a lane's 32 bits, as a number."""
    moved = builder.lshr(_bits(builder, word), _everywhere(builder, shift))
    return builder.sitofp(builder.and_(moved, _everywhere(builder, mask)), FLOATS)


@operation(_VECTOR)
def moved_field(builder: Any, word: Any, source: Any, mask: Any, shift: Any) -> Any:
    """`word`, with the lowest bits of `source` set in it at `shift`."""
    moved = builder.shl(_masked(builder, source, mask), _everywhere(builder, shift))
    return builder.bitcast(builder.or_(_bits(builder, word), moved), FLOATS)


def _own_addresses(builder: Any, data: Any, first: Any, numbers: Any) -> Any:
    start = builder.gep(data, [builder.mul(first, first.type(LANES))])
    places = builder.add(builder.mul(numbers, _INTS(LANES)), indices(range(LANES)))
    for lane in map(INT, range(LANES)):
        place = builder.zext(builder.extract_element(places, lane), ir.IntType(64))
        yield lane, builder.gep(start, [place])


@operation(_VECTOR)
def load_each(builder: Any, data: Any, first: Any, key: Any, mask: Any, shift: Any) -> Any:
    """Each lane from a vector of its own: number `first` plus its key's tag, shifted right."""
    numbers = builder.lshr(_masked(builder, key, mask), _everywhere(builder, shift))
    result = FLOATS(ir.Undefined)
    for lane, target in _own_addresses(builder, data, first, numbers):
        result = builder.insert_element(result, builder.load(target), lane)
    return result


@operation(types.none)
def store_each(builder: Any, data: Any, first: Any, key: Any, mask: Any, value: Any) -> None:
    """Undoes `load_each`, without a shift."""
    for lane, target in _own_addresses(builder, data, first, _masked(builder, key, mask)):
        builder.store(builder.extract_element(value, lane), target)


def _arithmetic(instruction: str, *operators: Any) -> None:
    @operation(_VECTOR)
    def apply(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, instruction)(a, b, flags=["contract"])

    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba wants the lambda's signature.
        if _VECTOR in (a, b) and all(x == _VECTOR or isinstance(x, types.Float) for x in (a, b)):
            return lambda a, b: apply(a, b)
        return None

    for symbol in operators:
        overload(symbol)(choose)


_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
_arithmetic("fdiv", operator.truediv, operator.itruediv)

_ROUNDER = 1.5 * 2**23  # Adding it rounds a float32 to an integer, held in the lowest bits.
_LN2 = math.log(2)


@operation(_VECTOR)
def _scaled(builder: Any, value: Any, rounded: Any) -> Any:
    """value · 2^n, given n + _ROUNDER."""
    exponent = builder.shl(_bits(builder, rounded), _INTS(23))
    return builder.bitcast(builder.add(_bits(builder, value), exponent), FLOATS)


@operation(_VECTOR)
def _octaves(builder: Any, a: Any, b: Any) -> Any:
    """An integer within 0.6 of log2(a / b), plus _ROUNDER."""
    difference = builder.sub(_bits(builder, a), _bits(builder, b))
    nearest = builder.ashr(builder.add(difference, _INTS(2**22)), _INTS(23))
    return builder.bitcast(builder.add(nearest, _bits(builder, FLOATS(_ROUNDER))), FLOATS)


@inlined
def vectors(count: int) -> np.ndarray:
    """Zeroed room for `count` vectors, none of which straddles two cache lines."""
    room = np.zeros((count + 1) * LANES, np.float32)
    first = -np.int64(room.ctypes.data >> 2) % LANES
    return room[first : first + count * LANES]


@inlined
def accumulate(values: np.ndarray, at: int, term: Vector) -> None:
    store(values, at, load(values, at) + term)


@inlined
def exp(x: Vector) -> Vector:
    """e^x for x <= 0, to about 1e-6. It stays at e^-50 below -50, so products stay normal."""
    x = maximum(x, -50.0)
    rounded = x * (1 / _LN2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    square = r * r  # A minimax fit, in pairs of terms for a shorter chain.
    high = (0.499991482 + r * 0.166676376) + square * (0.0418981148 + r * 0.00829029085)
    return _scaled((1.0 + r * 0.999999707) + square * high, rounded)


@inlined
def log_ratio(a: Vector, b: Vector) -> Vector:
    """ln(a / b) for positive normal floats, by a minimax fit of 2 atanh, with one division."""
    rounded = _octaves(a, b)
    b = _scaled(b, rounded)
    s = (a - b) / (a + b)
    t = s * s
    return (rounded - _ROUNDER) * _LN2 + s * (2.0 + t * (0.666392327 + t * 0.418605811))


MOST_GAP = 16.0


def softplus_of_minus(d: Vector) -> Vector:
    """ln(1 + e^-d) for d from 0 to `MOST_GAP`, to about 1e-6, by a minimax fit of its 4th root."""
    above = 0.0571900191 + d * (-0.00522904926 + d * 0.000135342062)
    below = 0.0916450386 + d * (0.00744127694 + d * 0.00100973047)
    root = (0.912444287 + d * (-0.0367132533 + d * above)) / (1.0 + d * (0.140099974 + d * below))
    square = root * root
    return square * square


_softplus_of_minus = inlined(softplus_of_minus)


@inlined
def log_add(a: Vector, b: Vector) -> Vector:
    """ln(e^a + e^b)."""
    return maximum(a, b) + _softplus_of_minus(minimum(magnitude(a - b), MOST_GAP))
