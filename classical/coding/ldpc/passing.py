"""The iterations of belief propagation in torch, on the edges as `graph.lay_out` orders them."""

from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor

from classical.batches import iterate
from classical.coding.ldpc import rules
from classical.coding.ldpc.graph import Block
from classical.kernels.check_nodes import MESSAGE_LIMIT
from classical.kernels.vector import LANES
from classical.regions import region


class Modes(NamedTuple):
    min_sum: bool
    layered: bool
    early_stop: bool
    damped: bool
    offset: bool


class Wiring(NamedTuple):
    """The variable of each edge, and the blocks of edges."""

    variables: Tensor
    blocks: list[Block]

    def of(self, block: Block) -> Tensor:
        return self.variables.narrow(0, block.start, block.size)

    def is_codeword(self, totals: Tensor) -> Tensor:
        """For `totals [variables, batch]`."""
        decisions = totals < 0
        valid = decisions.new_ones(decisions.shape[1])
        for block in self.blocks:
            members = by_check(decisions.index_select(0, self.of(block)), block)
            parity = members.sum(1, dtype=torch.int32) % 2
            valid = valid & (parity.flatten(0, 1) == 0).all(0)
        return valid


class Factors(NamedTuple):
    """`scales`, `damping` and `offsets` have an entry for each iteration.

    `weights` has a row for each iteration, or one for all, and `edge_offsets` is one row. Their
    columns, if they have any, are factors for each edge.
    """

    scales: Tensor
    weights: Tensor
    damping: Tensor
    offsets: Tensor
    edge_offsets: Tensor

    def part(self, steps: int | slice) -> "Factors":
        """Of some iterations, or of one without that axis."""
        scale, damping, offset = (x[steps] for x in (self.scales, self.damping, self.offsets))
        shared = slice(None) if isinstance(steps, slice) else 0
        weights = self.weights[steps if len(self.weights) > 1 else shared]
        return Factors(scale, weights, damping, offset, self.edge_offsets)


class Beliefs(NamedTuple):
    totals: Tensor
    messages: Tensor
    valid: Tensor | None


def by_check(edges: Tensor, block: Block) -> Tensor:
    return edges.unflatten(0, (-1, block.degree, LANES))


def columns(rows: Tensor, index: Tensor) -> Tensor:
    return rows.gather(1, index.expand(len(rows), -1))


def on_columns(llr: Tensor, sent: Tensor, count: int) -> Tensor:
    """The sum of each column's LLRs, which is 0 for one that is not sent."""
    return llr.new_zeros(len(llr), count).scatter_add(1, sent.expand_as(llr), llr)


def propagate(
    wiring: Wiring, modes: Modes, factors: Factors, llr: Tensor, warm: Tensor | None
) -> Beliefs:
    wiring = wiring._replace(variables=wiring.variables.long())  # As ONNX needs them.
    # Frames go last in memory, so that following an edge copies one contiguous row.
    channel = torch.nn.functional.pad(llr.t(), (0, 0, 0, LANES), value=MESSAGE_LIMIT).contiguous()
    if warm is None:
        totals, messages = channel.clone(), llr.new_zeros(len(wiring.variables), len(llr))
    else:
        messages = warm.t().contiguous()
        totals = channel.index_add(0, wiring.variables, messages)
    start, step = Beliefs(totals.t(), messages.t(), None), partial(_step, wiring, modes, factors)
    result = iterate(step, start, channel.t(), len(factors.scales))
    return result._replace(totals=result.totals.narrow(1, 0, llr.shape[1]).contiguous())


def _step(
    wiring: Wiring, modes: Modes, factors: Factors, old: Beliefs, channel: Tensor, index: int
) -> tuple[Beliefs, Tensor | None]:
    given = (x.t().contiguous() for x in (old.totals, old.messages, channel))
    totals, messages, valid = _iteration(wiring, modes, factors.part(index), *given)
    return Beliefs(totals.t(), messages.t(), valid), valid


@region
def _iteration(
    wiring: Wiring, modes: Modes, own: Factors, totals: Tensor, messages: Tensor, channel: Tensor
) -> Beliefs:
    updated, rule = (
        [messages.narrow(0, 0, 0)],
        rules.min_sum if modes.min_sum else rules.sum_product,
    )
    for block in wiring.blocks:
        previous = messages.narrow(0, block.start, block.size)
        incoming = by_check(totals.index_select(0, wiring.of(block)) - previous, block)
        outgoing = _weighted(rule(incoming).flatten(0, 2), own, modes.offset, block)
        updated.append(previous.lerp(outgoing, own.damping) if modes.damped else outgoing)
        if modes.layered:
            totals = totals.index_add(0, wiring.of(block), updated[-1] - previous)
    messages = torch.cat(updated)
    if not modes.layered:
        totals = channel.index_add(0, wiring.variables, messages)
    return Beliefs(totals, messages, wiring.is_codeword(totals) if modes.early_stop else None)


def _weighted(outgoing: Tensor, own: Factors, offset: bool, block: Block) -> Tensor:
    def each(shared: Tensor, row: Tensor) -> Tensor:
        return shared * row.narrow(0, block.start, block.size).unsqueeze(1) if len(row) else shared

    outgoing = each(own.scales, own.weights) * outgoing
    if not offset:
        return outgoing
    signs = outgoing.detach().sign()
    return (outgoing * signs - each(own.offsets, own.edge_offsets)).relu() * signs
