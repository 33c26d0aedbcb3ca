"""Linear recursions in logarithmic depth, where a loop would launch many tiny operations."""

import torch
from torch import Tensor


def _rescaled(matrices: Tensor) -> Tensor:
    return matrices / matrices.detach().abs().amax((2, 3), keepdim=True)


def prefix_products(start: Tensor, steps: Tensor) -> Tensor:
    """`start [rows, 1, 1, size]` times each prefix of `steps [rows, n, size, size]`.

    Gives the n + 1 row vectors, each up to a positive factor, on which the caller's result must
    not depend. Neighbouring steps are merged in pairs, recursively.
    """
    count = steps.shape[1]
    if count == 0:
        return start
    first, second = steps.narrow(1, 0, count // 2 * 2).unflatten(1, (-1, 2)).unbind(2)
    even = prefix_products(start, _rescaled(first @ second))
    # For an even count the last product is one too many, and is dropped.
    odd = _rescaled(even @ torch.cat([first, steps.narrow(1, count - 1, 1)], 1))
    return torch.stack([even, odd], 2).flatten(1, 2).narrow(1, 0, count + 1)


def both_ways(
    start: Tensor, onward: Tensor, end: Tensor, backward: Tensor
) -> tuple[Tensor, Tensor]:
    """What reaches each of n + 1 positions from the left and from the right, `[rows, n + 1, size]`.

    `start` and `end` are `[rows, size]`. `onward[:, i]` leads from position i to i + 1, and
    `backward[:, i]` from i + 1 to i.
    """
    ends = torch.cat([start, end]).unsqueeze(1).unsqueeze(1)
    ahead, behind = prefix_products(ends, torch.cat([onward, backward.flip(1)])).squeeze(2).chunk(2)
    return ahead, behind.flip(1)
