"""Parity-check matrices saved as what they are: an array, or a table of zeros and ones."""

import math
import re
from pathlib import Path

import numpy as np
from scipy import sparse

from classical.arrays.reading import ArrayFile, open_arrays, parsing
from classical.arrays.stored import MOST_ENTRIES, Dense, check_sparse_size
from classical.arrays.text import numeric_rows, without_code
from classical.errors import InputError, within
from classical.files import read_text

_MOST_DENSE, _AT_ONCE = 2**32, 2**24


def _joined(text: str) -> str:
    """MATLAB and Octave display a wide matrix as blocks of columns, one below the other."""
    _, *parts = re.split(r"(?m)^[ \t]*Columns? \d+(?: (?:through|to|and) \d+)?:?[ \t]*$", text)
    blocks = [[x for x in part.split("\n") if x.strip(" >\t")] for part in parts]
    if len({len(block) for block in blocks}) != 1:
        return text
    return "\n".join(" ".join(row) for row in zip(*blocks, strict=True))


def read_zeros_and_ones(path: Path) -> sparse.csr_array:
    """A check in each line, or a pasted MATLAB or Python matrix. Digits may touch."""
    text = re.sub(r"(?m);[ \t]*$", "", without_code(_joined(read_text(path))))
    text = re.sub(r"(?m)^[ \t]*([01]{2,})[ \t]*$", lambda row: " ".join(row[1]), text)
    rows, ones = [], 0
    for line, values in numeric_rows(text, path):
        rows.append(np.flatnonzero(values))
        if len(wrong := np.setdiff1d(values[rows[-1]], 1)):
            raise InputError(
                f"{path}: line {line} has {wrong[0].real:g}, but a parity-check matrix holds only "
                "0 and 1. If this is an alist, end its name in .alist. If it is a base matrix, "
                "give its lifting size as link.code.lifting."
            )
        ones += len(rows[-1])
        with within(path):
            check_sparse_size((len(rows), len(values)), ones)
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((np.ones(ones), np.concatenate(rows), starts), (len(rows), len(values)))


def _scipy_matrix(file: ArrayFile) -> sparse.csr_array:
    """What `scipy.sparse.save_npz` wrote."""
    parts = {name: file.get(name) for name in file.names}
    sizes = [math.prod(part.shape) for part in parts.values() if isinstance(part, Dense)]
    with parsing(file.path):
        check_sparse_size((0,), max(sizes) // 2)
        assert isinstance(parts["shape"], Dense)
        check_sparse_size(parts["shape"].whole().tolist(), 0)
        file.file.seek(0)
        matrix = sparse.load_npz(file.file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its rows overlap")
        return sparse.csr_array(matrix)


def _from_dense(array: Dense, source: str) -> sparse.csr_array:
    size = math.prod(array.shape)
    if (
        len(array.shape) not in (1, 2)
        or not 0 < size <= _MOST_DENSE
        or max(array.shape) > MOST_ENTRIES
    ):
        raise InputError(
            f"{source}: has the shape {list(array.shape)}, but should be [checks, bits] with at "
            f"most {_MOST_DENSE:,} entries. Save a larger one as a sparse matrix."
        )
    if len(array.core) == 1:
        return sparse.csr_array(np.atleast_2d(array.whole()) + np.float32(0))
    (m, n), parts = array.shape, list[sparse.csr_array]()
    step = -(-_AT_ONCE // n)
    for start in range(0, m, step):
        parts.append(sparse.csr_array(array.rows(start, min(start + step, m)) + np.float32(0)))
        with within(source):
            check_sparse_size((m, n), sum(part.nnz for part in parts))
    return sparse.vstack(parts, format="csr")


def read_array(path: Path) -> sparse.csr_array:
    """The array `H`, or the only matrix in the file, dense or sparse."""
    with open_arrays(path) as file:
        if {"format", "shape", "data"} <= set(file.names):
            name, matrix = "data", _scipy_matrix(file)
        else:
            name, entry = file.only("H")
            if isinstance(entry, str):
                raise InputError(f"{path}, array {name}: is text. Save the matrix as numbers.")
            source = f"{path}, array {name}"
            matrix = _from_dense(entry, source) if isinstance(entry, Dense) else entry.tocsr()
    if len(wrong := np.setdiff1d(matrix.data, (0, 1))):
        raise InputError(
            f"{path}, array {name}: holds {wrong[0]:g}, but a parity-check matrix holds only 0 and "
            "1. Reduce it modulo 2, or give a base matrix's lifting size as link.code.lifting."
        )
    return matrix.real
