"""A binary linear code, given by a sparse parity-check matrix."""

from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from torch import Tensor

from classical.coding.code import Code
from classical.coding.ldpc.construction import Degrees, random_checks
from classical.coding.ldpc.encoder import Encoder
from classical.coding.ldpc.formats import format_alist, read_matrix
from classical.errors import InputError, within
from classical.files import write_atomically


class LdpcCode(Code):
    """The words c with H c = 0. H may be rank-deficient, with its columns in any order.

    Args:
        checks: H, as a dense or SciPy sparse matrix of zeros and ones.
        punctured: the positions that are not transmitted.

    Attributes:
        information: where a codeword holds the information bits, n minus the rank of H.

    >>> import torch
    >>> hamming = LdpcCode([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> word = hamming.encode(torch.tensor([[1, 0, 1, 1]]))
    >>> hamming.k, word[0, hamming.information].tolist()
    (4, [1, 0, 1, 1])
    """

    def __init__(self, checks: Any, punctured: ArrayLike = ()) -> None:
        matrix = sparse.csr_array(checks, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        if matrix.ndim != 2 or (matrix.data != 1).any():
            raise InputError("A parity-check matrix must have two axes and hold only 0 and 1.")
        self.checks = matrix.astype(np.uint8)
        self.checks.indices, self.checks.indptr = sparse.safely_cast_index_arrays(self.checks)
        self._encoder = Encoder(self.checks)
        self.information = self._encoder.information
        n, k = int(matrix.shape[1]), len(self.information)
        if k == 0:
            raise InputError(
                f"The {matrix.shape[0]} × {n} matrix has rank {n}, which leaves no "
                "information bits. If it is transposed, swap its rows and columns."
            )
        super().__init__(n, k, np.delete(np.arange(n), np.asarray(punctured, dtype=np.int64)))

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """Read an `.alist`, `.qc`, NumPy or MATLAB file, or a table of zeros and ones."""
        stored = read_matrix(Path(path).expanduser())
        with within(path):
            return cls(*stored)

    @classmethod
    def random(
        cls,
        n: int,
        k: int,
        variable_degrees: Degrees | None = None,
        check_degrees: Degrees | None = None,
        seed: int = 0,
    ) -> Self:
        """A seeded code without 4-cycles, cached on disk.

        A distribution maps each degree to its share of the nodes. By default all variables have
        degree 3, and the checks' degrees are as equal as possible.
        """
        degrees = {3: 1.0} if variable_degrees is None else variable_degrees
        return cls(random_checks(n, k, degrees, check_degrees, seed))

    def write_alist(self, path: str | PathLike[str]) -> None:
        """Write H. The format has no place for puncturing."""
        write_atomically(Path(path), format_alist(self.checks))

    def _structure(self) -> tuple[np.ndarray, ...]:
        return self.checks.indptr, self.checks.indices

    def _encode(self, bits: Tensor) -> Tensor:
        return self._encoder(bits)
