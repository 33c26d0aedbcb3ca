"""Explicit LLVM vectors of 32 signed bytes, with sums that saturate. See `vector`."""

from typing import Any

from llvmlite import ir
from numba import types

from classical.kernels.intrinsics import VectorType, address, builtin, everywhere, operation

WIDTH = 32
FRACTION_BITS = 6

_KIND = VectorType("Bytes", WIDTH, 8)
_BYTES, _WORDS = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (8, 16))


def _pairwise(name: str) -> Any:
    return operation(_KIND)(lambda builder, a, b: builtin(builder, f"llvm.{name}.v{WIDTH}i8", a, b))


plus, minus, larger = _pairwise("sadd.sat"), _pairwise("ssub.sat"), _pairwise("smax")
# For sizes, which have no sign, so that -128 has one too.
least, most = _pairwise("umin"), _pairwise("umax")


@operation(_KIND)
def splat(builder: Any, number: Any) -> Any:
    return everywhere(builder, builder.trunc(number, _BYTES.element), WIDTH)


@operation(_KIND)
def load(builder: Any, data: Any, position: Any) -> Any:
    return builder.load(address(builder, data, position, _BYTES), align=1)


@operation(types.none)
def store(builder: Any, data: Any, position: Any, value: Any) -> None:
    builder.store(value, address(builder, data, position, _BYTES), align=1)


@operation(_KIND)
def size_of(builder: Any, value: Any) -> Any:
    return builtin(builder, f"llvm.abs.v{WIDTH}i8", value, ir.IntType(1)(0))


@operation(_KIND)
def flip(builder: Any, a: Any, b: Any) -> Any:
    """Its sign is the product of theirs."""
    return builder.xor(a, b)


@operation(_KIND)
def signed(builder: Any, size: Any, sign: Any) -> Any:
    """Negated in the lanes where `sign` is negative."""
    negative = builder.ashr(sign, _BYTES(7))
    return builder.sub(builder.xor(size, negative), negative)


@operation(_KIND)
def where_equal(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_signed("==", a, b), then, otherwise)


@operation(_KIND)
def scaled(builder: Any, size: Any, factor: Any, term: Any) -> Any:
    """size · factor + term, both given in 64ths, rounded down, and at least 0. It must fit."""
    factor, term = (
        everywhere(builder, builder.trunc(x, _WORDS.element), WIDTH) for x in (factor, term)
    )
    wide = builder.add(builder.mul(builder.zext(size, _WORDS), factor), term)
    wide = builtin(builder, f"llvm.smax.v{WIDTH}i16", wide, _WORDS(0))
    return builder.trunc(builder.lshr(wide, _WORDS(FRACTION_BITS)), _BYTES)


@operation(types.int64)
def sign_bits(builder: Any, value: Any) -> Any:
    """Bit i is set if lane i is negative."""
    signs = builder.icmp_signed("<", value, _BYTES(0))
    return builder.zext(builder.bitcast(signs, ir.IntType(WIDTH)), ir.IntType(64))
