"""Quasi-cyclic matrices: a base matrix of shifts, lifted."""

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
