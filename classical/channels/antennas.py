"""Flat channel matrices between two arrays of antennas."""

import numpy as np
import torch
from torch import Tensor, nn

from classical.channels.multipath import antenna_correlation
from classical.edges import complex_type
from classical.errors import InputError
from classical.streams import complex_normal


class KroneckerChannel(nn.Module):
    """`channel(count, generator)` draws Rayleigh matrices `[count, receive, transmit]`.

    Entries have unit variance. Antennas i and j have the correlation `correlation` ^ |i − j|, at
    both ends.

    Attributes:
        left, right: the eigenvectors of the two ends' correlation matrices.
        variances: of the entries of leftᵀ H right, which are independent.

    >>> KroneckerChannel(4, 2, correlation=0.6)(5, torch.Generator()).shape
    torch.Size([5, 4, 2])
    """

    left: Tensor
    right: Tensor
    variances: Tensor

    def __init__(self, receive: int, transmit: int, correlation: float = 0.0) -> None:
        super().__init__()
        if not (0 <= correlation < 1 and min(receive, transmit) >= 1):
            raise InputError("Give at least one antenna at each end, and a correlation in [0, 1).")
        self.correlated = correlation > 0
        (rows, left), (columns, right) = (
            antenna_correlation(x, correlation) for x in (receive, transmit)
        )
        tables = {"left": left, "right": right, "variances": np.outer(rows, columns)}
        for name, values in tables.items():
            table = torch.tensor(values.copy(), dtype=torch.get_default_dtype())
            self.register_buffer(name, table, persistent=False)

    def forward(self, count: int, generator: torch.Generator) -> Tensor:
        kind = complex_type(self.variances.dtype)
        drawn = complex_normal(self.variances.to(kind).expand(count, -1, -1), generator)
        return self.shaped(drawn, self.variances.sqrt()) if self.correlated else drawn

    def shaped(self, matrices: Tensor, factors: Tensor) -> Tensor:
        """Scaled by `factors` in the bases in which the channel's entries are independent."""
        if not self.correlated:
            return factors * matrices
        left, right = self.left.to(matrices), self.right.to(matrices)
        return left @ (factors * (left.T @ matrices @ right)) @ right.T
