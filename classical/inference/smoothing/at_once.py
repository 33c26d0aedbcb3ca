"""The smoother in torch: all steps at once, in operations of logarithmic depth."""

from functools import reduce
from typing import NamedTuple, Self

import torch
from torch import Tensor

from classical.batches import map_tensors
from classical.inference.hermitian import solve
from classical.inference.smoothing.tridiagonal import Tridiagonal, inverted, longer
from classical.messages import Gaussian, VectorGaussian

Message = Gaussian | VectorGaussian


def with_covariance(message: Message) -> VectorGaussian:
    """For every step."""
    mean, spread = message
    if isinstance(message, Gaussian):
        spread = torch.diag_embed(spread.expand(mean.shape).to(mean.dtype))
    return VectorGaussian(mean, spread.expand(*mean.shape, mean.shape[2]))


def smooth(
    taps: Tensor, inputs: Message, outputs: Message, of_outputs: bool, delay: int
) -> VectorGaussian:
    """In double precision. An inverse that is written out cancels, and at 30 dB single precision
    would leave the variances 0.3% off."""
    own = with_covariance(inputs), with_covariance(outputs)
    dtype = reduce(torch.promote_types, (x.dtype for x in (taps, *own[0], *own[1])))
    double = torch.promote_types(dtype, torch.float64)
    taps, *wide = map_tensors(lambda x: x.to(double), (taps, *own))
    total, shift = solve(*_duals(taps, wide[0], wide[1], of_outputs, delay))
    mean, covariance = wide[of_outputs]
    mean = mean - shift if of_outputs else mean + shift
    return VectorGaussian(mean.to(dtype), (total - covariance).to(dtype))


def _in_groups(values: Tensor, before: int, groups: int, size: int) -> Tensor:
    """`[batch, steps, rows, columns]` as `[batch, groups, size, rows, columns]`, among zeros."""
    return longer(values, before, groups * size - before - values.shape[1]).unflatten(1, (-1, size))


def _block_diagonal(blocks: Tensor) -> Tensor:
    spread = blocks.movedim(2, 4).diag_embed(dim1=2, dim2=4)
    return spread.flatten(4).flatten(2, 3)


def _diagonal_blocks(matrices: Tensor, size: int) -> Tensor:
    split = matrices.unflatten(3, (size, -1)).unflatten(2, (size, -1))
    return split.diagonal(dim1=2, dim2=4).movedim(4, 2).flatten(1, 2)


class _Groups(NamedTuple):
    """`size` outputs are `earlier` times one group of inputs plus `later` times the next.

    Attributes:
        lead: the zeros before the first input.
        real: `[batch, groups, rows, 1]`: 0 for the outputs that only fill the last group.
    """

    size: int
    lead: int
    earlier: Tensor
    later: Tensor
    real: Tensor

    @classmethod
    def of(cls, taps: Tensor, seen: Tensor, delay: int) -> Self:
        count = taps.shape[1]
        size = max(count - 1, delay, 1)
        rows = [longer(taps.flip(1), size + row + 1 - count, size - row - 1) for row in range(size)]
        both = torch.cat([x.transpose(1, 2).flatten(2) for x in rows], 1).unsqueeze(1)
        real = _in_groups(
            torch.ones_like(seen.real).unsqueeze(3), 0, -(-seen.shape[1] // size), size
        )
        earlier, later = both.chunk(2, 3)
        return cls(size, size - delay, earlier, later, real.flatten(2, 3))

    def system(self, inputs: VectorGaussian, outputs: VectorGaussian) -> Tridiagonal:
        """The outputs' covariance, which is block-tridiagonal, and their distance from the mean."""
        (size, lead, earlier, later, real), groups = self, self.real.shape[1]
        spread = _block_diagonal(_in_groups(inputs.covariance, lead, groups + 1, size))
        mean = _in_groups(inputs.mean.unsqueeze(3), lead, groups + 1, size).flatten(2, 3)
        noise = _block_diagonal(_in_groups(outputs.covariance, 0, groups, size))
        seen = _in_groups(outputs.mean.unsqueeze(3), 0, groups, size).flatten(2, 3)
        passed, through = earlier @ spread.narrow(1, 0, groups), later @ spread.narrow(1, 1, groups)
        diagonal = (passed @ earlier.mH + through @ later.mH + noise) * (real * real.mT)
        return Tridiagonal(
            diagonal + (1 - real.squeeze(3)).diag_embed(),
            (real * (passed @ later.mH)).narrow(1, 1, groups - 1),
            real * (seen - earlier @ mean.narrow(1, 0, groups) - later @ mean.narrow(1, 1, groups)),
        )


def _duals(
    taps: Tensor, inputs: VectorGaussian, outputs: VectorGaussian, of_outputs: bool, delay: int
) -> tuple[Tensor, Tensor]:
    """The dual precision and the dual mean of each input or output."""
    size, lead, earlier, later, real = groups = _Groups.of(taps, outputs.mean, delay)
    inverse, below, weighted = inverted(groups.system(inputs, outputs))
    first, steps = (0, outputs.mean.shape[1]) if of_outputs else (lead, inputs.mean.shape[1])
    if not of_outputs:
        inverse, across = inverse * real, longer(earlier.mH @ below @ later, 1, 1)
        ends = (
            longer(earlier.mH @ inverse @ earlier, 0, 1),
            longer(later.mH @ inverse @ later, 1, 0),
        )
        inverse = ends[0] + ends[1] + across + across.mH
        weighted = longer(earlier.mH @ weighted, 0, 1) + longer(later.mH @ weighted, 1, 0)
    pulls = weighted.reshape(len(taps), weighted.shape[1] * size, -1)
    return _diagonal_blocks(inverse, size).narrow(1, first, steps), pulls.narrow(1, first, steps)
