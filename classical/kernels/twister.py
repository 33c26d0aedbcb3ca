"""The draws of torch's CPU generator, several times as fast, and the same to the last bit.

That is the Mersenne Twister (Matsumoto and Nishimura 1998), and Box and Muller's transform with
the single-precision fits of Moshier's Cephes library. `state` is the generator's, as 32-bit words.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir

from classical.kernels.compiling import inlined, kernel
from classical.kernels.intrinsics import FLOATS, INT, VectorType, builtin, indices, operation
from classical.kernels.vector import LANES, Vector, below, load, splat, square_root, store

WORDS, FIRST_WORD = 624, 6
_LEFT, _NEXT, _LAG = 2, 4, 397
_VECTOR, _INTS = VectorType("Vector", LANES), ir.VectorType(INT, LANES)
_LOG = (
    *(7.0376836292e-2, -1.1514610310e-1, 1.1676998740e-1, -1.2420140846e-1, 1.4249322787e-1),
    *(-1.6668057665e-1, 2.0000714765e-1, -2.4999993993e-1, 3.3333331174e-1),
)
_SINE = -1.9515295891e-4, 8.3321608736e-3, -1.6666654611e-1
_COSINE = 2.443315711809948e-5, -1.388731625493765e-3, 4.166664568298827e-2
_QUARTER_PI = 0.78515625, 2.4187564849853515625e-4, 3.77489497744594108e-8


@inlined
def _twist(old: np.ndarray, lagged: np.ndarray, new: np.ndarray) -> None:
    for at in range(np.uint64(len(new))):
        mixed = np.uint32(old[at] & 0x80000000 | old[at + np.uint64(1)] & 0x7FFFFFFF)
        new[at] = lagged[at] ^ np.uint32(mixed >> 1) ^ np.uint32(0x9908B0DF * (mixed & 1))


@inlined
def _tempered(word: np.uint32) -> np.uint32:
    word = np.uint32(word ^ np.uint32(word >> 11))
    word = np.uint32(word ^ np.uint32(word << 7) & 0x9D2C5680)
    word = np.uint32(word ^ np.uint32(word << 15) & 0xEFC60000)
    return np.uint32(word ^ np.uint32(word >> 18))


@kernel
def draw(state: np.ndarray, mask: int, out: np.ndarray) -> None:
    """These bits of each of the next words."""
    words, used, done = np.empty(2 * WORDS, np.uint32), WORDS + 1 - int(np.int64(state[_LEFT])), 0
    for at in range(WORDS):
        words[at] = state[FIRST_WORD + 2 * at]
    while done < len(out):
        if used == WORDS:
            for at in range(0, WORDS, WORDS // 3):  # A third needs none of its own results.
                _twist(words[at:], words[at + _LAG :], words[WORDS + at :][: WORDS // 3])
            for at in range(WORDS):
                words[at] = words[WORDS + at]
            used = 0
        source, target = words[used:WORDS], out[done : done + WORDS - used]
        for at in range(np.uint64(len(target))):
            target[at] = np.int32(_tempered(source[at]) & np.uint32(mask))
        used, done = used + len(target), done + len(target)
    for at in range(WORDS):
        state[FIRST_WORD + 2 * at] = words[at]
    state[_LEFT], state[_NEXT] = WORDS + 1 - used, used


@operation(_VECTOR)
def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once on every CPU."""
    return builtin(builder, f"llvm.fma.v{LANES}f32", a, b, c)


@operation(_VECTOR)
def _bits_of(builder: Any, value: Any, mask: Any) -> Any:
    """Of its whole part."""
    whole = builder.and_(builder.fptosi(value, _INTS), builder.fptosi(mask, _INTS))
    return builder.sitofp(whole, FLOATS)


@operation(_VECTOR)
def _exponent(builder: Any, value: Any) -> Any:
    biased = builder.lshr(builder.bitcast(value, _INTS), _INTS(23))
    return builder.sitofp(builder.sub(biased, _INTS(126)), FLOATS)


@operation(_VECTOR)
def _mantissa(builder: Any, value: Any) -> Any:
    fraction = builder.and_(builder.bitcast(value, _INTS), _INTS(2**23 - 1))
    return builder.bitcast(builder.or_(fraction, _INTS(126 << 23)), FLOATS)


def _halves(first: int) -> Any:
    order = indices(x + first + x // 8 * 8 for x in range(LANES))
    return operation(_VECTOR)(lambda builder, a, b: builder.shuffle_vector(a, b, order))


_lower, _upper = _halves(0), _halves(8)


@inlined
def _polynomial(x: Vector, coefficients: tuple[float, ...]) -> Vector:
    total = splat(coefficients[0])
    for at in range(1, len(coefficients)):
        total = _fused(total, x, coefficients[at])
    return total


@inlined
def _log(value: Vector) -> Vector:
    part, octaves = _mantissa(value), _exponent(value)
    octaves -= below(part, math.sqrt(0.5), 1.0, 0.0)
    x = (part - 1.0) + below(part, math.sqrt(0.5), part, 0.0)
    rest = _fused(_polynomial(x, _LOG) * x, x * x, octaves * -2.12194440e-4)
    return _fused(octaves, 0.693359375, x + _fused(x * x, -0.5, rest))


@inlined
def _cosine_and_sine(x: Vector) -> tuple[Vector, Vector]:
    octant = _bits_of(_bits_of(x * (4 / math.pi), 15.0) + 1.0, 14.0)
    for part in _QUARTER_PI:
        x = _fused(octant, -part, x)
    square = x * x
    cosine = _fused(_polynomial(square, _COSINE) * square, square, square * -0.5) + 1.0
    sine = _fused(_polynomial(square, _SINE) * square, x, x)
    swapped = _bits_of(octant, 2.0)
    across, up = below(swapped, 1.0, cosine, sine), below(swapped, 1.0, sine, cosine)
    return across * (1.0 - 0.5 * _bits_of(octant + 2.0, 4.0)), up * (
        1.0 - 0.5 * _bits_of(octant, 4.0)
    )


@kernel
def to_normal(values: np.ndarray, deviation: float) -> None:
    """From whole numbers below 2^24, a multiple of 32 of them. Entries 8 apart form a pair."""
    for at in range(0, len(values), 2 * LANES):
        first, second = load(values, at) * 2.0**-24, load(values, at + LANES) * 2.0**-24
        radius = square_root(_log(1.0 - _lower(first, second)) * -2.0)
        cosine, sine = _cosine_and_sine(_upper(first, second) * (2 * math.pi))
        cosine, sine = (
            _fused(radius * cosine, deviation, 0.0),
            _fused(radius * sine, deviation, 0.0),
        )
        store(values, at, _lower(cosine, sine))
        store(values, at + LANES, _upper(cosine, sine))
