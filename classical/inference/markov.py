"""Exact inference on a Markov chain (Bishop, Pattern Recognition and Machine Learning, 13.2)."""

import torch
from torch import Tensor

from classical.kernels import mixtures as kernels
from classical.kernels.dispatch import array, fused


def _normalised(weights: Tensor, dim: int | tuple[int, int]) -> Tensor:
    return weights / weights.sum(dim, keepdim=True)


def _filter(start: Tensor, steps: Tensor) -> Tensor:
    """`start [rows, 1, 1, states]` times each prefix of `steps [rows, n, states, states]`.

    Gives the n + 1 products, normalised. Neighbouring steps are merged in pairs, so the depth is
    log n, where a plain recursion would launch n rounds of tiny operations.
    """
    count = steps.shape[1]
    if count == 0:
        return start
    padded = torch.cat([steps, steps.narrow(1, 0, 1 - count % 2)], 1)
    first, second = padded.narrow(1, 0, count // 2 * 2).unflatten(1, (-1, 2)).unbind(2)
    even = _filter(start, _normalised(first @ second, (2, 3)))
    leaving = torch.cat([first, padded.narrow(1, count // 2 * 2, 1)], 1)
    odd = _normalised(even @ leaving, 3)
    return torch.stack([even, odd], 2).flatten(1, 2).narrow(1, 0, count + 1)


def extrinsic_states(likelihoods: Tensor, initial: Tensor, transitions: Tensor) -> Tensor:
    """Each state's probability given the likelihoods of all other positions.

    Args:
        likelihoods: `[rows, states, length]`, the shape of the result.
        initial: the first position's probabilities, `[states]`.
        transitions: `[length - 1, from, to]`.
    """
    if fused(likelihoods, initial, transitions):
        result = likelihoods.new_empty(likelihoods.shape)
        kernels.forward_backward(*map(array, (likelihoods, initial, transitions, result)))
        return result
    rows, states, length = likelihoods.shape
    local = likelihoods.transpose(1, 2).unsqueeze(3)
    onward = local.narrow(1, 0, length - 1) * transitions
    backward = (local.narrow(1, 1, length - 1) * transitions.transpose(1, 2)).flip(1)
    start = initial.expand(rows, 1, 1, states)
    both = _filter(torch.cat([start, torch.ones_like(start)]), torch.cat([onward, backward]))
    ahead, behind = both.squeeze(2).chunk(2)
    return _normalised(ahead * behind.flip(1), 2).transpose(1, 2)
