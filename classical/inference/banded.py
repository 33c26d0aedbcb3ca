"""Hermitian systems cut from a circularly banded matrix, solved in linear time."""

from typing import NamedTuple

import numpy as np
import torch
from scipy import sparse
from torch import Tensor, nn

from classical.messages import Gaussian


class Factors(NamedTuple):
    """L D Lᴴ: `lower[j][d - 1]` is L[j + d, j]. Each entry is `[blocks, rows]`."""

    lower: list[list[Tensor]]
    inverse_pivots: list[Tensor]


class BandedSolver(nn.Module):
    """For the rows and columns `positions` of matrices with `reach` diagonals on each side.

    Gaps between the positions split such a system into blocks, which are solved side by side. A
    matrix is given as `diagonals [rows, reach + 1, size]`, holding M[i + e, i] at `[e, i]`.
    """

    members: Tensor
    places: Tensor
    entries: Tensor

    def __init__(self, size: int, positions: np.ndarray, reach: int) -> None:
        super().__init__()
        below = (positions[:, None] - positions) % size
        coupled = sparse.csr_array(np.minimum(below, below.T) <= reach)
        order = sparse.csgraph.reverse_cuthill_mckee(coupled, symmetric_mode=True)
        count, block = sparse.csgraph.connected_components(coupled)
        self.length = int(np.bincount(block).max())
        members = np.full((self.length, count), len(positions))  # Spare places hold zeros.
        for number in range(count):
            own = order[block[order] == number]
            members[: len(own), number] = own
        places = members.argsort(None, stable=True)[: len(positions)]
        rows, columns = coupled.nonzero()
        distance = places[rows] // count - places[columns] // count
        rows, columns, distance = (x[distance >= 0] for x in (rows, columns, distance))
        # Into the diagonals, then their conjugates, then a zero.
        stored = (reach + 1) * size
        entries = np.full((members.size, distance.max() + 1), 2 * stored)
        entries[places[columns], distance] = np.where(
            below[rows, columns] <= reach,
            below[rows, columns] * size + positions[columns],
            below[columns, rows] * size + positions[rows] + stored,
        )
        entries = entries.reshape(*members.shape, -1).transpose(0, 2, 1).copy()
        for name, table in (("members", members), ("places", places), ("entries", entries)):
            self.register_buffer(name, torch.tensor(table), persistent=False)

    def factor(self, diagonals: Tensor, shift: Tensor) -> Factors:
        """Of the system plus `shift [rows, 1]` times the identity, which must be positive."""
        flat = diagonals.flatten(1).t()
        pool = torch.cat([flat, flat.conj(), torch.zeros_like(flat.narrow(0, 0, 1))])
        gathered = pool.index_select(0, self.entries.flatten()).unflatten(0, self.entries.shape)
        columns = [list(part.unbind()[: self.length - j]) for j, part in enumerate(gathered)]
        factors = Factors([], [])
        for j, (pivot, *rest) in enumerate(columns):
            inverse = 1 / (pivot.real.clamp(min=0) + shift.t())
            lower = [entry * inverse for entry in rest]
            for d, entry in enumerate(rest, 1):
                mirrored = entry.conj().resolve_conj()
                for e, factor in enumerate(lower[d - 1 :]):
                    columns[j + d][e] = columns[j + d][e] - factor * mirrored
            factors.lower.append(lower)
            factors.inverse_pivots.append(inverse)
        return factors

    def solve(self, factors: Factors, right: Tensor) -> Tensor:
        """`right` and the solution are `[rows, positions, columns]`."""
        padded = nn.functional.pad(right, (0, 0, 0, 1)).permute(1, 2, 0)
        gathered = padded.index_select(0, self.members.flatten()).unflatten(0, self.members.shape)
        x = list(gathered.transpose(1, 2).unbind())
        for j, lower in enumerate(factors.lower):
            for d, factor in enumerate(lower, 1):
                x[j + d] = x[j + d] - factor * x[j]
        for j in reversed(range(self.length)):
            x[j] = x[j] * factors.inverse_pivots[j]
            for d, factor in enumerate(factors.lower[j], 1):
                x[j] = x[j] - factor.conj() * x[j + d]
        solved = torch.cat([part.transpose(0, 1) for part in x]).index_select(0, self.places)
        return solved.permute(2, 0, 1).contiguous()

    def inverse_diagonal(self, factors: Factors) -> Tensor:
        """`[rows, positions]`, by Takahashi's recursion on the inverse's entries in the band."""
        inverse: dict[tuple[int, int], Tensor] = {}
        for j in reversed(range(self.length)):
            lower, diagonal = list(enumerate(factors.lower[j], j + 1)), factors.inverse_pivots[j]
            for i, own in lower:
                entry = -torch.stack([inverse[i, m] * factor for m, factor in lower]).sum(0)
                inverse[i, j], inverse[j, i] = entry, entry.conj()
                diagonal = diagonal - (entry.conj() * own).real
            inverse[j, j] = diagonal
        return (
            torch.cat([inverse[j, j] for j in range(self.length)]).index_select(0, self.places).t()
        )


class BandedMeasurement(NamedTuple):
    """VAMP's measurement, for a banded Aᴴ A. `matched` is `[rows, positions]`."""

    solver: BandedSolver
    diagonals: Tensor
    matched: Tensor

    def posterior(self, prior: Gaussian) -> Gaussian:
        factors = self.solver.factor(self.diagonals, 1 / prior.variance)
        right = (self.matched + prior.mean * (1 / prior.variance)).unsqueeze(2)
        variance = self.solver.inverse_diagonal(factors).mean(1, keepdim=True)
        return Gaussian(self.solver.solve(factors, right).squeeze(2), variance)
