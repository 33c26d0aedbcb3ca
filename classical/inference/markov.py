"""Exact inference on a Markov chain (Bishop, Pattern Recognition and Machine Learning, 13.2)."""

import torch
from torch import Tensor

from classical.inference.scan import both_ways
from classical.kernels import mixtures as kernels
from classical.kernels.dispatch import array, fused
from classical.kernels.gradients import needs_only, operator


def extrinsic_states(likelihoods: Tensor, initial: Tensor, transitions: Tensor) -> Tensor:
    """Each state's probability given the likelihoods of all other positions.

    Args:
        likelihoods: `[rows, states, length]`, the shape of the result.
        initial: the first position's probabilities, `[states]`.
        transitions: `[length - 1, from, to]`.
    """
    layout, steps = "f[rsl] f[s] f[tss]", likelihoods.shape[-1] - 1
    if fused(layout, likelihoods, initial, transitions, t=steps):
        result = likelihoods.new_empty(likelihoods.shape)
        kernels.forward_backward(*map(array, (likelihoods, initial, transitions, result)))
        return result
    if needs_only(layout, likelihoods, initial, transitions, t=steps):
        return _operator(likelihoods, initial, transitions)
    rows, states, length = likelihoods.shape
    local = likelihoods.transpose(1, 2).unsqueeze(3)
    onward = local.narrow(1, 0, length - 1) * transitions
    backward = local.narrow(1, 1, length - 1) * transitions.transpose(1, 2)
    start = initial.expand(rows, states)
    ahead, behind = both_ways(start, onward, torch.ones_like(start), backward)
    joint = ahead * behind
    return (joint / joint.sum(2, keepdim=True)).transpose(1, 2)


def _backward(given: tuple[Tensor, ...], *inputs: Tensor) -> tuple[Tensor, ...]:
    found = tuple(x.new_zeros(x.shape) for x in inputs)
    kernels.chain_backward(*map(array, (*inputs, *given, *found)))
    return found


_operator = operator("markov_chain", extrinsic_states, _backward)
