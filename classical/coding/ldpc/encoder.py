"""Systematic encoding from any parity-check matrix, by approximate triangulation.

The method is Richardson and Urbanke's ("Efficient Encoding of Low-Density Parity-Check Codes",
2001). Most parity bits follow from one check each. The few checks that remain, the gap, are solved
densely, which also finds the rank.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike
from scipy import sparse
from torch import Tensor

from classical.kernels import gf2
from classical.kernels.dispatch import array, fused
from classical.limits import require_memory


class _Sums(NamedTuple):
    """Row i sets bit `targets[i]` to the parity of its sources. A stage's rows are independent."""

    matrix: sparse.csr_array
    targets: np.ndarray
    stages: list[int]


def _pack(bits: np.ndarray) -> np.ndarray:
    """Rows of bits as rows of 64-bit words."""
    packed = np.packbits(bits, axis=1, bitorder="little")
    return np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))).view(np.uint64)


def _unpack(words: np.ndarray, count: int) -> np.ndarray:
    return np.unpackbits(words.view(np.uint8), axis=1, count=count, bitorder="little")


def _triangulate(checks: sparse.csr_array, unknown: np.ndarray) -> tuple[_Sums, sparse.csr_array]:
    """The checks that each solve one of the `unknown` bits, and the rest."""
    part = checks if len(unknown) == checks.shape[1] else checks[:, unknown]
    by_column = part.tocsc()
    rows, columns, depth = gf2.peel(part.indptr, part.indices, by_column.indptr, by_column.indices)
    depth = depth[columns]
    order = depth.argsort(kind="stable")
    rows, columns = rows[order], unknown[columns[order]]
    sources = checks[rows]
    sources.data[sources.indices == np.repeat(columns, np.diff(sources.indptr))] = 0
    sources.eliminate_zeros()
    stages = [0, *np.cumsum(np.bincount(depth)[1:]).tolist()]
    gap = np.setdiff1d(np.flatnonzero(np.diff(checks.indptr)), rows)
    return _Sums(sources, columns, stages), checks[gap]


def _close_gap(triangle: _Sums, gap: sparse.csr_array, free: np.ndarray) -> _Sums:
    """The free bits that must depend on the others, as sums of the gap checks' syndromes.

    Syndrome i is kept as bit n + i.
    """
    size, n = gap.shape
    require_memory(
        size * (n / 8 + 2 * len(free) + 3 * size),
        f"Solving the {size:,} checks that no ordering makes triangular",
        "Use a shorter or sparser code, and drop redundant checks",
    )
    forms = np.zeros((n, -(-size // 64)), np.uint64)
    rows, columns = gap.nonzero()
    np.bitwise_or.at(forms, (columns, rows // 64), np.uint64(1) << (rows % 64).astype(np.uint64))
    gf2.substitute_back(triangle.matrix.indptr, triangle.matrix.indices, triangle.targets, forms)
    effect = _pack(_unpack(forms[free], size).T)
    system = np.hstack([effect, _pack(np.eye(size, dtype=np.uint8))])
    pivots = gf2.eliminate(system, len(free))
    inverse = _unpack(system[: len(pivots), effect.shape[1] :].copy(), size)
    unused = sparse.csr_array((len(pivots), n), dtype=np.uint8)
    matrix = sparse.hstack([unused, sparse.csr_array(inverse)], format="csr")
    return _Sums(matrix, free[pivots], [0, len(pivots)])


class Encoder:
    """It solves for the bits outside `given`, or for as many of them as the checks fix.

    Attributes:
        information: the positions that it does not solve for. Those that are `given` come first.
    """

    def __init__(self, checks: sparse.csr_array, given: ArrayLike = ()) -> None:
        self._n, given = checks.shape[1], np.asarray(given, np.int64)
        unknown = np.setdiff1d(np.arange(self._n), given)
        triangle, gap = _triangulate(checks, unknown)
        size = gap.shape[0]
        free = np.setdiff1d(unknown, triangle.targets)[::-1]
        closing = _close_gap(triangle, gap, free)
        syndromes = _Sums(gap, self._n + np.arange(size), [0, size])
        self.information = np.concatenate([given, np.setdiff1d(free, closing.targets)])
        self._length = self._n + size
        self._program = [triangle, syndromes, closing, triangle] if size else [triangle]

    def __call__(self, bits: Tensor, wanted: np.ndarray | None = None) -> Tensor:
        """uint8 `[batch, k]` to uint8 `[batch, n]`, or to the bits at the positions `wanted`."""
        wanted = np.arange(self._n) if wanted is None else wanted
        return (self._packed if fused("u[bk]", bits) else self._staged)(bits, wanted)

    def _packed(self, bits: Tensor, wanted: np.ndarray) -> Tensor:
        """A word holds one bit of 32 frames."""
        given, found = array(bits), np.empty((len(bits), len(wanted)), np.uint8)
        message = np.empty(given.shape[1], np.uint32)
        for first in range(0, len(bits), 32):
            gf2.pack(given[first : first + 32], message)
            table = np.zeros(self._length, np.uint32)
            table[self.information] = message
            for sums in self._program:
                gf2.run_sums(sums.matrix.indptr, sums.matrix.indices, sums.targets, table)
            gf2.unpack(table[wanted], found[first : first + 32])
        return torch.from_numpy(found)

    def _staged(self, bits: Tensor, wanted: np.ndarray) -> Tensor:
        def moved(index: np.ndarray) -> Tensor:
            return torch.tensor(index, dtype=torch.int64).to(bits.device)

        table = bits.new_zeros(self._length, len(bits))
        table.index_copy_(0, moved(self.information), bits.t())
        for matrix, targets, stages in self._program:
            sources = moved(matrix.indices)
            sinks = moved(np.repeat(targets, np.diff(matrix.indptr)))
            table.index_fill_(0, moved(targets), 0)
            for start, end in pairwise(matrix.indptr[stages].tolist()):
                terms = table.index_select(0, sources.narrow(0, start, end - start))
                # Bytes wrap around at 256, which keeps their parity.
                table.index_add_(0, sinks.narrow(0, start, end - start), terms)
        return (table.index_select(0, moved(wanted)).t() % 2).contiguous()


def encoder_for(checks: sparse.csr_array, information: np.ndarray) -> Encoder | None:
    """With the message at these k positions, or None if the other bits do not follow from them."""
    parity = np.setdiff1d(np.arange(checks.shape[1]), information)
    if np.count_nonzero(np.diff(checks[:, parity].indptr)) < len(parity):
        return None  # This spares most large random codes the dense elimination.
    encoder = Encoder(checks, information)
    return encoder if len(encoder.information) == len(information) else None
