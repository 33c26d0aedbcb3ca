"""Small complex matrices with 16 frames in the vector lanes, all in one float array, `space`.

A matrix is a view: (first position, row stride, column stride, factor on the real part, factor on
the imaginary part). Views cost nothing once inlined. Products work on tiles of 2 × 2 entries, which
fill the registers, so their sizes must be even. Of a Hermitian matrix they keep the lower tiles.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.duals import inverse_root, load
from classical.kernels.vector import LANES, Vector, load_complex, store, store_complex, vectors

ENTRY = 2 * LANES
_LEAST_PIVOT = 1e-15

Matrix = tuple[int, int, int, float, float]
Complex = tuple[Vector, Vector]
Tile = tuple[Complex, Complex, Complex, Complex]


@inlined
def matrix(first: int, columns: int) -> Matrix:
    return first, columns * ENTRY, ENTRY, 1.0, 1.0


@inlined
def zeros() -> Matrix:
    """Of any size. The first entry of `space` is kept zero for it."""
    return 0, 0, 0, 1.0, 1.0


@inlined
def part(a: Matrix, row: int, column: int) -> Matrix:
    return a[0] + row * a[1] + column * a[2], a[1], a[2], a[3], a[4]


@inlined
def adjoint(a: Matrix) -> Matrix:
    return a[0], a[2], a[1], a[3], -a[4]


@inlined
def times(factor: float, a: Matrix) -> Matrix:
    return a[0], a[1], a[2], factor * a[3], factor * a[4]


@inlined
def get(space: np.ndarray, a: Matrix, row: int, column: int) -> Complex:
    at = a[0] + row * a[1] + column * a[2]
    return load(space, at) * a[3], load(space, at + LANES) * a[4]


@inlined
def put(space: np.ndarray, a: Matrix, row: int, column: int, value: Complex) -> None:
    at = a[0] + row * a[1] + column * a[2]
    store(space, at, value[0])
    store(space, at + LANES, value[1])


@inlined
def zero(space: np.ndarray) -> Complex:
    return get(space, zeros(), 0, 0)


@inlined
def plus_product(total: Complex, a: Complex, b: Complex) -> Complex:
    return total[0] + a[0] * b[0] - a[1] * b[1], total[1] + a[0] * b[1] + a[1] * b[0]


@inlined
def plus_scaled(total: Complex, a: Complex, factor: Vector) -> Complex:
    return total[0] + a[0] * factor, total[1] + a[1] * factor


@inlined
def _get_tile(space: np.ndarray, a: Matrix, row: int, column: int) -> Tile:
    a = part(a, row, column)
    return get(space, a, 0, 0), get(space, a, 0, 1), get(space, a, 1, 0), get(space, a, 1, 1)


@inlined
def _put_tile(space: np.ndarray, a: Matrix, row: int, column: int, tile: Tile) -> None:
    a = part(a, row, column)
    put(space, a, 0, 0, tile[0])
    put(space, a, 0, 1, tile[1])
    put(space, a, 1, 0, tile[2])
    put(space, a, 1, 1, tile[3])


@inlined
def _accumulate(space: np.ndarray, tile: Tile, a: Matrix, b: Matrix, start: int, stop: int) -> Tile:
    first, second, third, fourth = tile
    for inner in range(start, stop):
        upper, lower = get(space, a, 0, inner), get(space, a, 1, inner)
        left, right = get(space, b, inner, 0), get(space, b, inner, 1)
        first, second = plus_product(first, upper, left), plus_product(second, upper, right)
        third, fourth = plus_product(third, lower, left), plus_product(fourth, lower, right)
    return first, second, third, fourth


@inlined
def add_product(
    space: np.ndarray,
    out: Matrix,
    base: Matrix,
    a: Matrix,
    b: Matrix,
    shape: tuple[int, int, int],
    lower: bool = False,
) -> None:
    """out = base + a b, for a `shape` of (rows, inner size, columns)."""
    rows, inner, columns = shape
    for row in range(0, rows, 2):
        for column in range(0, row + 2 if lower else columns, 2):
            tile = _get_tile(space, base, row, column)
            tile = _accumulate(space, tile, part(a, row, 0), part(b, 0, column), 0, inner)
            _put_tile(space, out, row, column, tile)


@inlined
def hermitian_product(
    space: np.ndarray, out: Matrix, a: Matrix, b: Matrix, size: int, columns: int
) -> None:
    """out = a b, from the lower tiles of a."""
    for row in range(0, size, 2):
        for column in range(0, columns, 2):
            right, tile = part(b, 0, column), _get_tile(space, zeros(), 0, 0)
            tile = _accumulate(space, tile, part(a, row, 0), right, 0, row + 2)
            tile = _accumulate(space, tile, part(adjoint(a), row, 0), right, row + 2, size)
            _put_tile(space, out, row, column, tile)


@inlined
def copy(space: np.ndarray, out: Matrix, a: Matrix, rows: int, columns: int) -> None:
    for row in range(rows):
        for column in range(columns):
            put(space, out, row, column, get(space, a, row, column))


@inlined
def whiten(space: np.ndarray, out: Matrix, a: Matrix, size: int) -> None:
    """out = L⁻¹ for the Cholesky factor L of a, whose lower triangle is used up."""
    copy(space, out, zeros(), size + size % 2, size + size % 2)
    for pivot in range(size):
        factor = inverse_root(get(space, a, pivot, pivot)[0], _LEAST_PIVOT)
        for column in range(pivot):
            real, imaginary = get(space, out, pivot, column)
            put(space, out, pivot, column, (real * factor, imaginary * factor))
        put(space, out, pivot, pivot, (factor, zero(space)[1]))
        for row in range(pivot + 1, size):
            real, imaginary = get(space, a, row, pivot)
            put(space, a, row, pivot, (real * factor, imaginary * factor))
            weight = get(space, times(-1.0, a), row, pivot)
            for column in range(pivot + 1):
                old, term = get(space, out, row, column), get(space, out, pivot, column)
                put(space, out, row, column, plus_product(old, weight, term))
            for column in range(pivot + 1, row + 1):
                old, term = get(space, a, row, column), get(space, adjoint(a), pivot, column)
                put(space, a, row, column, plus_product(old, weight, term))


@inlined
def invert(space: np.ndarray, a: Matrix, whitener: Matrix, size: int) -> None:
    """In place, from the lower triangle of a positive definite a. It also sets `whitener`."""
    even = size + size % 2
    whiten(space, whitener, a, size)
    add_product(space, a, zeros(), adjoint(whitener), whitener, (even, size, even))


@inlined
def read(space: np.ndarray, out: Matrix, source: np.ndarray, step: int, lane: int) -> None:
    """From `source [steps, rows, columns, frames]`."""
    _, rows, columns, frames = source.shape
    for row in range(rows):
        for column in range(columns):
            at = ((step * rows + row) * columns + column) * frames + lane
            value = load_complex(source, at)
            put(space, out, row, column, (value[0], value[1]))


@inlined
def write(space: np.ndarray, a: Matrix, target: np.ndarray, step: int, lane: int) -> None:
    _, rows, columns, frames = target.shape
    for row in range(rows):
        for column in range(columns):
            real, imaginary = get(space, a, row, column)
            at = ((step * rows + row) * columns + column) * frames + lane
            store_complex(target, at, real, imaginary)


@kernel
def solve(
    matrices: np.ndarray, sides: np.ndarray, inverses: np.ndarray, solutions: np.ndarray
) -> None:
    """Invert `matrices [steps, size, size, frames]`, and apply that to one column of `sides`."""
    steps, size, _, frames = matrices.shape
    even = size + size % 2
    space, a = vectors(2 + 4 * even * (even + 2)), matrix(ENTRY, 2 * even + 4)
    side, solution, whitener = part(a, 0, even), part(a, 0, even + 2), part(a, 0, even + 4)
    for step in range(steps):
        for lane in range(0, frames, LANES):
            read(space, a, matrices, step, lane)
            read(space, side, sides, step, lane)
            invert(space, a, whitener, size)
            add_product(space, solution, zeros(), a, side, (even, size, 2))
            write(space, a, inverses, step, lane)
            write(space, solution, solutions, step, lane)
