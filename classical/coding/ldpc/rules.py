"""Check-node rules in torch. Messages are LLRs of shape `[groups, degree, ...]`."""

from collections.abc import Callable
from itertools import accumulate

import torch
from torch import Tensor

from classical.kernels.check_nodes import MESSAGE_LIMIT


def _combine_others(values: Tensor, combine: Callable[[Tensor, Tensor], Tensor]) -> Tensor:
    """For each edge, all the other edges of its check combined, without dividing any out."""
    edges = values.unbind(1)
    before = list(accumulate(edges[:-1], combine))
    after = list(accumulate(edges[:0:-1], combine))[::-1]
    return torch.stack([after[0], *map(combine, before[:-1], after[1:]), before[-1]], 1)


def _with_signs(
    incoming: Tensor, rule: Callable[[Tensor], Tensor], limit: float = MESSAGE_LIMIT
) -> Tensor:
    if incoming.shape[1] == 1:
        return torch.full_like(incoming, limit)
    # A zero counts as positive: unlike `abs`, that keeps the gradient at an erased bit.
    signs = torch.ones_like(incoming).copysign(incoming.detach())
    sizes = rule((incoming * signs).clamp(max=limit))
    return sizes * (signs * signs.prod(1, keepdim=True))


def _add_odds(a: Tensor, b: Tensor) -> Tensor:
    """The odds that exactly one of two bits is wrong. Nothing cancels, unlike with tanh."""
    return (a + b) / (1 + a * b)


def sum_product(incoming: Tensor) -> Tensor:
    return _with_signs(incoming, lambda sizes: -_combine_others((-sizes).exp(), _add_odds).log())


def _lesser(a: Tensor, b: Tensor) -> Tensor:
    """`torch.minimum`, whose own backward pass spends its time on masks for ties."""
    if not a.requires_grad:
        return torch.minimum(a, b)
    return a.lerp(b, (a - b).detach().sign_().clamp_(min=0))


def min_sum(incoming: Tensor, limit: float = MESSAGE_LIMIT) -> Tensor:
    return _with_signs(incoming, lambda sizes: _combine_others(sizes, _lesser), limit)
