"""Belief propagation on its kernels, with a backward pass where one is wanted."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from torch import Tensor

from classical.coding.ldpc.graph import Block
from classical.coding.ldpc.passing import Beliefs, Factors, Modes, Wiring, propagate
from classical.kernels import belief_gradients, belief_propagation
from classical.kernels.check_nodes import MESSAGE_LIMIT
from classical.kernels.dispatch import array, fused
from classical.kernels.gradients import needs_only, operator
from classical.kernels.ratios import LEAST_CHECK_DEGREE, MOST_CHECK_DEGREE, MOST_VARIABLE_DEGREE
from classical.kernels.vector import LANES

_LAYOUT = "f[bn] f[be] f[i] f[I.] f[i] f[i] f[.]"
_MOST_KEPT = 2**24  # Beliefs of all iterations, which the fused backward pass holds in 1 GB.


def decode(
    wiring: Wiring, modes: Modes, factors: Factors, llr: Tensor, warm: Tensor | None, keep: bool
) -> Beliefs:
    """As `propagate`, on a kernel where one can serve. That returns messages only to `keep`."""
    edges, run = len(wiring.variables), None
    if fused(_LAYOUT, llr, warm, *factors, e=edges):
        run = _forward
    elif len(factors.scales) * (llr.shape[1] + edges) < _MOST_KEPT:
        run = _operator if needs_only(_LAYOUT, llr, warm, *factors, e=edges) else None
    if run is None:
        return propagate(wiring, modes, factors, llr, warm)
    start = llr.new_empty(0, 0) if warm is None else warm
    blocks = [number for block in wiring.blocks for number in block]
    totals, messages, taken = run(llr, start, *factors, wiring.variables, blocks, modes, keep)
    return Beliefs(totals, messages, taken > 0 if modes.early_stop else None)


def _blocks(numbers: Sequence[int]) -> list[Block]:
    return [Block(*numbers[at : at + 3]) for at in range(0, len(numbers), 3)]


@lru_cache(64)
def _starts(blocks: tuple[int, ...]) -> np.ndarray:
    """The first edge of each group of checks, and the end."""
    steps = [np.full(x.size // (x.degree * LANES), x.degree * LANES) for x in _blocks(blocks)]
    return np.concatenate([[0], *steps]).cumsum()


def _schedule(*arguments: Any) -> belief_propagation.Schedule:
    *factors, variables, blocks, modes = arguments
    starts, values = _starts(tuple(blocks)), [array(x) for x in factors]
    modes = Modes(*modes)._replace(damped=bool((values[2] != 1).any()))
    return belief_propagation.Schedule._make([array(variables), starts, False, *modes, *values])


def _suits_ratios(plan: belief_propagation.Schedule, bits: int) -> bool:
    """Whether it is plain flooding sum-product, with degrees that keep the ratios in range."""
    if plan.min_sum or plan.layered or plan.damped or plan.weights.size or (plan.scales != 1).any():
        return False
    checks = np.diff(plan.starts) // LANES
    variables = np.bincount(plan.variables)[:bits].max(initial=0)
    usual = (checks >= LEAST_CHECK_DEGREE) & (checks <= MOST_CHECK_DEGREE)
    return bool(usual.all() and variables <= MOST_VARIABLE_DEGREE)


def _forward(llr: Tensor, start: Tensor, *rest: Any) -> tuple[Tensor, ...]:
    schedule, keep = _schedule(*rest[:-1]), rest[-1]
    limited = not start.numel() or max(map(abs, start.aminmax())) < MESSAGE_LIMIT + 1e-3
    schedule = schedule._replace(ratios=bool(limited) and _suits_ratios(schedule, llr.shape[1]))
    messages = llr.new_empty(len(llr) * keep, len(schedule.variables))
    posterior, taken = llr.new_empty(llr.shape), torch.empty(len(llr), dtype=torch.int64)
    belief_propagation.decode(
        array(llr), schedule, *map(array, (start, messages, posterior, taken))
    )
    return posterior, messages, taken


def _backward(given: tuple[Tensor, ...], llr: Tensor, start: Tensor, *rest: Any) -> list[Tensor]:
    *settings, keep, taken = rest
    arrays = map(array, (llr, start, taken, given[0], given[1] if keep else llr.new_empty(0, 0)))
    return list(map(torch.from_numpy, belief_gradients.backward(_schedule(*settings), *arrays)))


def _in_torch(
    llr: Tensor,
    start: Tensor,
    scales: Tensor,
    weights: Tensor,
    damping: Tensor,
    offsets: Tensor,
    edge_offsets: Tensor,
    variables: Tensor,
    blocks: list[int],
    modes: list[bool],
    keep: bool,
) -> tuple[Tensor, Tensor, Tensor]:
    wiring, warm = Wiring(variables, _blocks(blocks)), start if len(start) else None
    factors = Factors(scales, weights, damping, offsets, edge_offsets)
    totals, messages, _ = propagate(wiring, Modes(*modes), factors, llr, warm)
    # The iterations that were taken serve the kernels alone.
    return (
        totals,
        messages.narrow(0, 0, len(llr) * keep),
        llr.new_zeros(len(llr), dtype=torch.int64),
    )


_operator = operator("ldpc_decode", _in_torch, _backward, _forward, kept=(2,))
