"""Positive definite block-tridiagonal systems, by cyclic reduction.

That is Cholesky's method with every second block first. Those blocks do not touch each other, so a
few large operations halve the system, and the depth is logarithmic.
"""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad


class Tridiagonal(NamedTuple):
    """`diagonal [batch, n, size, size]`, the n - 1 blocks `below` it, and a column `side`."""

    diagonal: Tensor
    below: Tensor
    side: Tensor


def longer(blocks: Tensor, before: int, after: int) -> Tensor:
    """With blocks of zeros."""
    return pad(blocks, (0, 0, 0, 0, before, after))


def _pairs(blocks: Tensor) -> tuple[Tensor, ...]:
    return blocks.unflatten(1, (-1, 2)).unbind(2)


def _interleaved(first: Tensor, second: Tensor, count: int) -> Tensor:
    return torch.stack([first, second], 2).flatten(1, 2).narrow(1, 0, count)


def _square(diagonal: Tensor, below: Tensor) -> Tensor:
    """For each block, it and the next one as a matrix of twice the size."""
    following = longer(diagonal.narrow(1, 1, below.shape[1]), 0, 1)
    below = longer(below, 0, 1)
    return torch.cat([torch.cat([diagonal, below.mH], 3), torch.cat([below, following], 3)], 2)


def inverted(system: Tridiagonal) -> Tridiagonal:
    """The same blocks of the inverse, and the inverse times `side`."""
    _, count, size, _ = system.diagonal.shape
    identity = torch.eye(size, dtype=system.side.dtype, device=system.side.device)

    def whitener(blocks: Tensor) -> Tensor:
        root = torch.linalg.cholesky_ex(blocks).L
        return torch.linalg.solve_triangular(root, identity, upper=False)

    if count == 1:
        white = whitener(system.diagonal)
        return Tridiagonal(white.mH @ white, system.below, white.mH @ (white @ system.side))
    spare, half = count % 2, -(-count // 2)
    kept, own = _pairs(
        torch.cat([system.diagonal, identity.expand(len(system.side), spare, -1, -1)], 1)
    )
    to_left, from_right = _pairs(longer(system.below, 0, spare + 1))
    kept_side, own_side = _pairs(longer(system.side, 0, spare))
    white = whitener(own)
    # Subtracting a Gram matrix keeps what remains positive.
    links, pull = (white @ torch.cat([to_left, from_right.mH, own_side], 3)).split(2 * size, 3)
    left, right = (links.mH @ torch.cat([links, pull], 3)).chunk(2, 2)
    right = right.narrow(1, 0, half - 1)
    (on_left, _, left_pull), (across, on_right, right_pull) = (
        x.split(size, 3) for x in (left, right)
    )
    coarse = inverted(
        Tridiagonal(
            kept - on_left - longer(on_right, 1, 0),
            -across,
            kept_side - left_pull - longer(right_pull, 1, 0),
        )
    )
    gain = white.mH @ links
    sides = torch.cat([coarse.side, longer(coarse.side.narrow(1, 1, half - 1), 0, 1)], 2)
    cross = -gain @ _square(coarse.diagonal, coarse.below)
    with_left, with_right = cross.chunk(2, 3)
    return Tridiagonal(
        _interleaved(coarse.diagonal, white.mH @ white - cross @ gain.mH, count),
        _interleaved(with_left, with_right.mH, count - 1),
        _interleaved(coarse.side, white.mH @ pull - gain @ sides, count),
    )
