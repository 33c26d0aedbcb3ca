"""Belief-propagation decoding (Richardson and Urbanke, Modern Coding Theory, Section 2.5)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, get_args

import torch
from torch import Tensor

from classical.coding.ldpc import fused
from classical.coding.ldpc.code import LdpcCode
from classical.coding.ldpc.graph import graph_of, lay_out
from classical.coding.ldpc.passing import Beliefs, Factors, Modes, Wiring, columns, on_columns
from classical.coding.nr.code import NrLdpcCode
from classical.coding.nr.graphs import EDGES
from classical.edges import as_rows, from_rows
from classical.errors import InputError, suggest
from classical.kernels.check_nodes import MESSAGE_LIMIT
from classical.knob import Interval, Knob
from classical.limits import require_memory
from classical.turbo import Decoded, Decoder

Rule = Literal["sum-product", "min-sum"]
Schedule = Literal["flooding", "layered"]
Weights = Literal["iteration", "edge", "base-graph"]


class LdpcDecoder(Decoder):
    """Channel LLRs `[..., n]` to posterior LLRs `[..., n]`. Give punctured bits an LLR of 0.

    Messages are limited to ±30. So are the inputs, or the checks could never overturn a wrong bit
    from an overconfident equaliser.

    Args:
        iterations: the most iterations.
        rule: exact `sum-product`, or `min-sum` with its messages multiplied by `scale`.
        schedule: `flooding`, or `layered`, where each layer of checks sees the updates of the
            layers before it.
        early_stop: stop each frame after the first iteration that leaves it a codeword.
        weights: give either rule the knobs `scale` and `damping`, one entry an `iteration`. `edge`
            adds a factor for each iteration and each one of the matrix, counted row by row.
            `base-graph` adds a factor on the scale and one on the offset for each edge of the two
            NR base graphs, which serve all iterations and all lifting sizes.
        scale: by default 0.75 for min-sum, and 1 for sum-product, which needs `weights` for it.
        damping: the share of a check's new message beside its last. It needs `weights`.
        offset: makes it offset min-sum. A message's size is then `scale` times the least incoming
            one, less `offset`, and at least 0. `scale` is by default 1.

    >>> parity = LdpcDecoder(LdpcCode([[1, 1, 1]]), rule="min-sum", scale=1.0)
    >>> parity(torch.tensor([[2.0, 3.0, -1.0]]))
    tensor([[1., 2., 1.]])
    """

    variables: Tensor
    information: Tensor
    ones: Tensor
    sent: Tensor | None

    def __init__(
        self,
        code: LdpcCode | NrLdpcCode,
        iterations: int = 20,
        *,
        rule: Rule = "sum-product",
        schedule: Schedule = "flooding",
        early_stop: bool = True,
        scale: float | None = None,
        weights: Weights | None = None,
        damping: float = 1.0,
        offset: float | None = None,
    ) -> None:
        super().__init__()
        for value, kind in ((rule, Rule), (schedule, Schedule), (weights or "edge", Weights)):
            choices = get_args(kind)
            if value not in choices:
                raise InputError(f"Unknown decoder option {value!r}. {suggest(value, choices)}")
        if iterations < 1:
            raise InputError(f"A decoder needs at least one iteration, not {iterations}.")
        self.n, self.iterations, self.early_stop = code.n, iterations, early_stop
        if damping != 1 and weights is None:
            raise InputError("Damping is a knob of the weighted decoder. Add weights='iteration'.")
        self.layered, self.min_sum = schedule == "layered", rule == "min-sum"
        if offset is not None and not (self.min_sum and 0 <= offset <= 4):
            raise InputError("An offset is from 0 to 4, and needs rule='min-sum'.")
        graph = graph_of(code)
        scale = (0.75 if self.min_sum and offset is None else 1.0) if scale is None else scale
        valid, steps, each_edge = Interval(0, 2), (iterations,), torch.ones(graph.checks.nnz)
        self.scale = Knob(scale, "scales", valid, steps) if self.min_sum or weights else None
        self.damping = Knob(damping, "damping", valid, steps) if weights else None
        self.offset = None if offset is None else Knob(offset, "scales", Interval(0, 4), steps)
        self.edge_weights: Knob | None = None
        self.edge_offsets: Knob | None = None
        variables, self._blocks, ones = lay_out(graph, self.layered)
        if weights == "edge":
            fix = "Use fewer iterations, or `weights: iteration`"
            require_memory(8 * iterations * len(each_edge), "weights: one for each edge", fix)
            self.edge_weights = Knob(each_edge, "scales", valid, steps, for_one_code=True)
        elif weights == "base-graph":
            if graph.kinds is None:
                raise InputError("weights: base-graph needs an NR code. Use iteration or edge.")
            ones, self.edge_weights = graph.kinds[ones], Knob(torch.ones(EDGES), "scales", valid)
            if offset is not None:
                self.edge_offsets = Knob(torch.ones(EDGES), "scales", Interval(0, 4))
        self._columns, self.for_every_size = graph.checks.shape[1], weights == "base-graph"
        tables = {"ones": ones, "variables": variables, "information": graph.information}
        for name, table in (tables | {"sent": graph.sent}).items():
            self.register_buffer(name, None if table is None else torch.tensor(table), False)

    def forward(self, llr: Tensor) -> Tensor:
        llr = self._limited(llr)
        return self._of_sent(self._run(as_rows(llr), None, False).totals).view(llr.shape)

    def information_llr(self, llr: Tensor) -> Tensor:
        llr = self._limited(llr)
        totals = self._run(as_rows(llr), None, keep_messages=False).totals
        return from_rows(columns(totals, self.information), llr.shape[:-1])

    def decode(self, llr: Tensor, state: Tensor | None = None) -> Decoded:
        """The whole soft output. Pass its `state` to the next call for a warm start."""
        rows = as_rows(llr := self._limited(llr))
        if state is not None and state.shape != (len(rows), len(self.variables)):
            raise InputError("The warm start belongs to another decoder or another batch size.")
        totals, messages, valid = self._run(rows, state, keep_messages=True)
        posterior, information = self._of_sent(totals), columns(totals, self.information)
        found = Decoded(posterior, posterior - rows, information, valid, messages)
        return found.with_leading(llr.shape[:-1])

    def stages(self, llr: Tensor, ends: Sequence[int]) -> list[Tensor]:
        """The information bits' LLRs after each of these iterations, for a loss on all of them.

        A frame that has stopped early takes one more iteration in each later stage.
        """
        rows, warm, found = as_rows(llr := self._limited(llr)), None, []
        channel, factors = self._on_columns(rows), self._factors(rows)
        for part in pairwise(sorted({0, *(min(x, self.iterations) for x in ends)})):
            totals, warm, _ = self._iterate(factors.part(slice(*part)), channel, warm, True)
            found.append(from_rows(columns(totals, self.information), llr.shape[:-1]))
        return found

    def _of_sent(self, totals: Tensor) -> Tensor:
        return totals if self.sent is None else columns(totals, self.sent)

    def _limited(self, llr: Tensor) -> Tensor:
        return self._checked(llr).clamp(-MESSAGE_LIMIT, MESSAGE_LIMIT)

    def _factors(self, like: Tensor) -> Factors:
        def each_edge(knob: Knob | None) -> Tensor:
            values = like.new_empty(1, 0) if knob is None else torch.atleast_2d(knob.value)
            return values if knob is None else values.index_select(1, self.ones)

        neutral = like.new_ones(self.iterations)
        scales, damping = (neutral if x is None else x.value for x in (self.scale, self.damping))
        offsets = 0 * neutral if self.offset is None else self.offset.value
        found = scales, each_edge(self.edge_weights), damping, offsets
        return Factors(*(x.to(like.dtype) for x in (*found, each_edge(self.edge_offsets)[0])))

    def _on_columns(self, llr: Tensor) -> Tensor:
        if self.sent is None:
            return llr
        return on_columns(llr, self.sent, self._columns).clamp(-MESSAGE_LIMIT, MESSAGE_LIMIT)

    def _run(self, llr: Tensor, warm: Tensor | None, keep_messages: bool) -> Beliefs:
        return self._iterate(self._factors(llr), self._on_columns(llr), warm, keep_messages)

    def _iterate(self, factors: Factors, llr: Tensor, warm: Tensor | None, keep: bool) -> Beliefs:
        optional = self.damping is not None, self.offset is not None
        modes = Modes(self.min_sum, self.layered, self.early_stop, *optional)
        wiring = Wiring(self.variables, self._blocks)
        return fused.decode(wiring, modes, factors, llr, warm, keep)
