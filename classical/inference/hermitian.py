"""Many small positive definite systems at once."""

import torch
from torch import Tensor

from classical.kernels import matrices as kernels
from classical.kernels.dispatch import frames_last, frames_last_output, fused
from classical.kernels.gradients import needs_only, operator


def solve(matrices: Tensor, vectors: Tensor) -> tuple[Tensor, Tensor]:
    """A⁻¹ and A⁻¹ b, for complex `A [batch, steps, size, size]` and `b [batch, steps, size]`.

    It turns a Gaussian's covariance and mean into its precision and weighted mean, and back.
    """
    layout, sides = "c[btss] c[bts1]", vectors.unsqueeze(3)
    if fused(layout, matrices, sides):
        (first, inverses), (second, solutions) = (
            frames_last_output(x, *x.shape) for x in (matrices, sides)
        )
        kernels.solve(frames_last(matrices), frames_last(sides), first, second)
        return inverses, solutions.squeeze(3)
    if needs_only(layout, matrices, sides):
        return _operator(matrices, vectors)
    inverses = torch.linalg.inv_ex(matrices).inverse
    return inverses, (inverses @ sides).squeeze(3)


def product(left: Tensor, right: Tensor) -> Tensor:
    """`left @ right`, column by column, which for tiny matrices is many times faster."""
    columns, rows = left.unsqueeze(-1).unbind(-2), right.unsqueeze(-3).unbind(-2)
    total = left.new_zeros(())  # `addcmul` rounds an entry alike wherever it lies in the batch.
    for column, row in zip(columns, rows, strict=True):
        total = total.addcmul(column, row)
    return total


def _backward(given: tuple[Tensor, ...], *known: Tensor) -> tuple[Tensor, Tensor]:
    inverses, solutions = known[2:]
    to_vectors = product(inverses, given[1].unsqueeze(3))
    through = product(product(inverses, given[0]), inverses)
    return -through.addcmul(to_vectors, solutions.conj().unsqueeze(2)), to_vectors.squeeze(3)


_operator = operator("hermitian_solve", solve, _backward, kept=(0, 1))
