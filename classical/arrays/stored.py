"""An array in a file, read a few rows at a time."""

import math
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import IO, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from classical.errors import InputError

MOST_ENTRIES = 20_000_000
"""Of a sparse matrix: its rows, its columns and its ones."""
MOST_NESTING = 3
"""Of structs."""
_READ_WHOLE = 2**24


class Dense(NamedTuple):
    """Axes of length 1 carry no meaning, since MATLAB adds and drops them freely.

    `rows(start, stop)` cuts the first axis of `core`.
    """

    shape: tuple[int, ...]
    rows: Callable[[int, int], np.ndarray]

    @property
    def core(self) -> tuple[int, ...]:
        return core_shape(self.shape) or (1,)

    def whole(self) -> np.ndarray:
        return self.rows(0, self.core[0]).reshape(self.shape)


Entry: TypeAlias = Dense | sparse.csc_array | str
Loaders: TypeAlias = dict[str, Callable[[], Entry]]


def core_shape(shape: Iterable[int]) -> tuple[int, ...]:
    return tuple(length for length in shape if length != 1)


def in_memory(values: np.ndarray) -> Dense:
    core = values.reshape(core_shape(values.shape) or 1)
    return Dense(values.shape, lambda start, stop: core[start:stop])


def read_exactly(file: IO[bytes], offset: int, size: int) -> bytes:
    file.seek(offset)
    if len(content := file.read(size)) != size:
        raise EOFError("it ends too early")
    return content


def laid_out(
    file: IO[bytes], offset: int, shape: tuple[int, ...], dtype: np.dtype, by_column: bool
) -> Dense:
    """Plain values from `offset` on, in C's order or in MATLAB's."""
    length, *rest = core_shape(shape) or (1,)
    width = math.prod(rest)

    def values(first: int, count: int) -> np.ndarray:
        size = dtype.itemsize
        return np.frombuffer(read_exactly(file, offset + first * size, count * size), dtype)

    def rows(start: int, stop: int) -> np.ndarray:
        if not by_column:
            return values(start * width, (stop - start) * width).reshape(-1, *rest)
        columns = [values(column * length + start, stop - start) for column in range(width)]
        return np.array(columns).reshape(*rest[::-1], -1).T

    if length * width * dtype.itemsize <= _READ_WHOLE:
        return in_memory(values(0, length * width).reshape(shape, order="F" if by_column else "C"))
    return Dense(shape, rows)


def spooled(pieces: Iterable[bytes], size: int, stack: ExitStack) -> IO[bytes]:
    """The first `size` bytes in a temporary file, for an array that must be read out of order."""
    if size > _READ_WHOLE and size > shutil.disk_usage(tempfile.gettempdir()).free:
        raise InputError(
            f"unpacking it needs {size / 1e9:.1f} GB in {tempfile.gettempdir()}. Set TMPDIR to a "
            "folder with room"
        )
    file = stack.enter_context(tempfile.SpooledTemporaryFile(_READ_WHOLE))  # noqa: SIM115
    for piece in pieces:
        if file.tell() + file.write(piece) > size:
            break
    return file


def check_sparse_size(shape: Iterable[int], entries: int) -> None:
    if max(*shape, entries) > MOST_ENTRIES:
        raise InputError(
            f"the matrix has over {MOST_ENTRIES:,} rows, columns or ones, which is the limit. "
            "Use a smaller code"
        )


def by_columns(
    shape: tuple[int, ...], values: np.ndarray, rows: np.ndarray, starts: np.ndarray
) -> sparse.csc_array:
    """MATLAB's sparse form. SciPy trusts the indices unless it is told to check them."""
    count = int(starts[-1])
    indices = (rows[:count].astype(np.int64), starts.astype(np.int64))
    matrix = sparse.csc_array((values[:count].astype(float), *indices), shape)
    matrix.check_format(full_check=True)
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("a sparse matrix's columns overlap")
    return matrix
