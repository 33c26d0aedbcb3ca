"""Many small positive definite systems at once."""

import torch
from torch import Tensor

from classical.kernels import matrices as kernels
from classical.kernels.dispatch import frames_last, frames_last_output, fused


def solve(matrices: Tensor, vectors: Tensor) -> tuple[Tensor, Tensor]:
    """A⁻¹ and A⁻¹ b, for complex `A [batch, steps, size, size]` and `b [batch, steps, size]`.

    It turns a Gaussian's covariance and mean into its precision and weighted mean, and back.
    """
    sides = vectors.unsqueeze(3)
    if fused("c[btss] c[bts1]", matrices, sides):
        (first, inverses), (second, solutions) = (
            frames_last_output(x, *x.shape) for x in (matrices, sides)
        )
        kernels.solve(frames_last(matrices), frames_last(sides), first, second)
        return inverses, solutions.squeeze(3)
    inverses = torch.linalg.inv_ex(matrices).inverse
    return inverses, (inverses @ sides).squeeze(3)
