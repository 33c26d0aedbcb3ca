"""The smoother in torch: all steps at once, in operations of logarithmic depth."""

import torch
from torch import Tensor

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
    own = with_covariance(inputs), with_covariance(outputs)
    total, shift = solve(*_duals(taps, *own, of_outputs, delay))
    mean, covariance = own[of_outputs]
    return VectorGaussian(mean - shift if of_outputs else mean + shift, total - covariance)


def _in_groups(values: Tensor, before: int, groups: int, size: int) -> Tensor:
    """`[batch, steps, rows, columns]` as `[batch, groups, size, rows, columns]`, among zeros."""
    return longer(values, before, groups * size - before - values.shape[1]).unflatten(1, (-1, size))


def _block_diagonal(blocks: Tensor) -> Tensor:
    spread = blocks.movedim(2, 4).diag_embed(dim1=2, dim2=4)
    return spread.flatten(4).flatten(2, 3)


def _diagonal_blocks(matrices: Tensor, size: int) -> Tensor:
    split = matrices.unflatten(3, (size, -1)).unflatten(2, (size, -1))
    return split.diagonal(dim1=2, dim2=4).movedim(4, 2).flatten(1, 2)


def _duals(
    taps: Tensor, inputs: VectorGaussian, outputs: VectorGaussian, of_outputs: bool, delay: int
) -> tuple[Tensor, Tensor]:
    """The dual precision and the dual mean of each input or output.

    A group of outputs is `earlier` times one group of inputs plus `later` times the next, so the
    groups' covariance is block-tridiagonal.
    """
    count, steps = taps.shape[1], outputs.mean.shape[1]
    size = max(count - 1, delay, 1)
    groups, lead = -(-steps // size), size - delay
    rows = [longer(taps.flip(1), size + row + 1 - count, size - row - 1) for row in range(size)]
    earlier, later = (
        torch.cat([x.transpose(1, 2).flatten(2) for x in rows], 1).unsqueeze(1).chunk(2, 3)
    )
    spread = _block_diagonal(_in_groups(inputs.covariance, lead, groups + 1, size))
    mean = _in_groups(inputs.mean.unsqueeze(3), lead, groups + 1, size).flatten(2, 3)
    (spread, next_spread), (mean, next_mean) = (
        (x.narrow(1, 0, groups), x.narrow(1, 1, groups)) for x in (spread, mean)
    )
    noise = _block_diagonal(_in_groups(outputs.covariance, 0, groups, size))
    seen = _in_groups(outputs.mean.unsqueeze(3), 0, groups, size).flatten(2, 3)
    # The outputs that only fill the last group are cut loose from the others.
    real = _in_groups(torch.ones_like(outputs.mean.real).unsqueeze(3), 0, groups, size).flatten(
        2, 3
    )
    passed, through = earlier @ spread, later @ next_spread
    diagonal = (passed @ earlier.mH + through @ later.mH + noise) * (real * real.mT)
    inverse, below, weighted = inverted(
        Tridiagonal(
            diagonal + (1 - real.squeeze(3)).diag_embed(),
            (real * (passed @ later.mH)).narrow(1, 1, groups - 1),
            real * (seen - earlier @ mean - later @ next_mean),
        )
    )
    first = 0
    if not of_outputs:
        inverse, across = inverse * real, longer(earlier.mH @ below @ later, 1, 1)
        ends = longer(earlier.mH @ inverse @ earlier, 0, 1) + longer(
            later.mH @ inverse @ later, 1, 0
        )
        inverse = ends + across + across.mH
        weighted = longer(earlier.mH @ weighted, 0, 1) + longer(later.mH @ weighted, 1, 0)
        first, steps = lead, inputs.mean.shape[1]
    pulls = weighted.reshape(len(taps), weighted.shape[1] * size, -1)
    return _diagonal_blocks(inverse, size).narrow(1, first, steps), pulls.narrow(1, first, steps)
