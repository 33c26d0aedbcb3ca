"""Quasi-cyclic matrices: a base matrix of shifts, lifted."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from classical.arrays.stored import MOST_ENTRIES
from classical.errors import InputError


def lifted(shifts: np.ndarray, size: int) -> sparse.csr_array:
    """Each shift moves an identity to the right, and -1 is a block of zeros."""
    whole = shifts.ndim == 2 and np.isin(shifts, np.real(shifts).round().clip(-1, 2**31)).all()
    if size < 1 or not whole:
        raise InputError(
            "A base matrix has two axes, whole numbers from -1 on, and a lifting size above 0."
        )
    shifts, (height, width) = np.real(shifts).astype(np.int64), shifts.shape
    block_rows, block_columns = (index[:, None] for index in np.nonzero(shifts >= 0))
    if max(len(block_rows), width, height) * size > MOST_ENTRIES:
        raise InputError(f"the lifting size {size} gives over {MOST_ENTRIES:,} entries. Check it.")
    within = np.arange(size)
    rows = (block_rows * size + within).ravel()
    columns = (block_columns * size + (within + shifts[block_rows, block_columns]) % size).ravel()
    shape = height * size, width * size
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape)


class Lifting(NamedTuple):
    """Where a matrix's rows and columns lie in a lifted one, of which it may be only a part."""

    size: int
    rows: np.ndarray
    columns: np.ndarray

    def base_edges(self, checks: sparse.csr_array) -> np.ndarray:
        """`[edges, 3]`: the base matrix's rows, columns and shifts, in that order."""
        ones = checks.tocoo()
        rows, columns, size = self.rows[ones.row], self.columns[ones.col], self.size
        parts = rows // size, columns // size, (columns - rows) % size
        shape = tuple(int(x.max(initial=0)) + 1 for x in parts)
        return np.stack(np.unravel_index(np.unique(np.ravel_multi_index(parts, shape)), shape), 1)


def find_lifting(checks: sparse.csr_array, least: int) -> Lifting | None:
    """The largest size, from `least` on, at which every block is zero or a shifted identity."""
    common = math.gcd(*checks.shape, checks.nnz)
    for size in (x for x in range(common, least - 1, -1) if common % x == 0):
        edges = (lifting := Lifting(size, *map(np.arange, checks.shape))).base_edges(checks)
        if len(edges) * size == checks.nnz > 0 and len(np.unique(edges[:, :2], axis=0)) == len(
            edges
        ):
            return lifting
    return None
