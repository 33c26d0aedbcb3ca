"""Layered offset min-sum in 8 bits, as hardware and the fastest software decode."""

from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from classical.batches import iterate
from classical.coding.ldpc import rules
from classical.coding.ldpc.byte_layout import frames_in_lanes, lifting_in_lanes, runs_of
from classical.coding.ldpc.code import LdpcCode
from classical.coding.ldpc.graph import graph_of, lay_out, layers_of
from classical.coding.ldpc.lifting import find_lifting
from classical.coding.ldpc.passing import Beliefs, Wiring, by_check, columns, on_columns
from classical.coding.nr.code import NrLdpcCode
from classical.edges import as_rows, from_rows
from classical.errors import InputError
from classical.kernels import fixed_point as kernels
from classical.kernels.dispatch import array, fused
from classical.kernels.fixed_point import MOST_INPUT, MOST_MESSAGE, MOST_SIZE, ONE
from classical.kernels.vector import LANES
from classical.knob import Interval, Knob
from classical.regions import region
from classical.turbo import Decoded, Decoder

_LEAST_LIFTING = 16  # Below it, frames fill the lanes better.
_INFORMATION, _COLUMNS = 0, 1


def _as_if(exact: Tensor, rounded: Tensor) -> Tensor:
    """The value of `rounded`, with the gradient of `exact`."""
    return rounded.detach() + (exact - exact.detach()) if exact.requires_grad else rounded


def _whole(values: Tensor) -> Tensor:
    return _as_if(values, values.round())


def _byte(values: Tensor) -> Tensor:
    return values.clamp(-128, 127)


class FixedPointDecoder(Decoder):
    """Channel LLRs `[..., n]` to posterior LLRs, like `LdpcDecoder`, in whole multiples of `step`.

    Inputs and messages are limited to ±31 steps, and each bit's total saturates as a byte does. The
    kernel and the torch path give the same numbers. Gradients pass straight through the rounding,
    so `scale` and `offset` train with the quantisation in the loop. It has no warm start.

    Args:
        scale, offset: a message's size is `scale` times the least incoming one, less `offset`,
            which is an LLR. They count to a 64th, and to a 64th of a step.
        step: the LLR of one unit.

    >>> parity = FixedPointDecoder(LdpcCode([[1, 1, 1]]), iterations=1)
    >>> parity(torch.tensor([[2.0, 3.1, -1.0]]))
    tensor([[1.5000, 2.5000, 0.5000]])
    """

    variables: Tensor
    information: Tensor
    sent: Tensor | None

    def __init__(
        self,
        code: LdpcCode | NrLdpcCode,
        iterations: int = 20,
        *,
        early_stop: bool = True,
        scale: float = 1.0,
        offset: float = 0.5,
        step: float = 0.25,
    ) -> None:
        super().__init__()
        if iterations < 1:
            raise InputError(f"A decoder needs at least one iteration, not {iterations}.")
        if not (0 < scale <= 2 and 0 <= offset <= 4 and 1 / 64 <= step <= 4):
            raise InputError(
                "Give a scale above 0 and up to 2, an offset from 0 to 4, a step from 1/64 to 4."
            )
        self.n, self.iterations, self.early_stop, self.step = code.n, iterations, early_stop, step
        self.scale = Knob(scale, "scales", Interval(0, 2), (iterations,))
        self.offset = Knob(offset, "scales", Interval(0, 4), (iterations,))
        graph = graph_of(code)
        lifting = getattr(code, "in_lifted_graph", None)
        lifting = lifting or find_lifting(graph.checks, _LEAST_LIFTING)
        layers = layers_of(graph) if lifting is None else lifting.rows // lifting.size
        if lifting is None or lifting.size < _LEAST_LIFTING:
            self._plan, places = frames_in_lanes(graph, layers)
        else:
            self._plan, places = lifting_in_lanes(graph, lifting)
        self._repeats = graph.sent is not None and len(np.unique(graph.sent)) < code.n
        self._inward = runs_of(
            places if graph.sent is None or self._repeats else places[graph.sent]
        )
        self._outward = runs_of(places[graph.information]), runs_of(places)
        self._sizes = len(graph.information), len(places)
        (
            variables,
            self._blocks,
            _,
        ) = lay_out(graph._replace(layers=layers), True)
        tables = {"variables": variables, "information": graph.information, "sent": graph.sent}
        for name, table in tables.items():
            self.register_buffer(name, None if table is None else torch.tensor(table).long(), False)

    def forward(self, llr: Tensor) -> Tensor:
        return self.decode(llr).posterior

    def information_llr(self, llr: Tensor) -> Tensor:
        # A frame takes less time than the usual checks, so the kernel looks for NaN itself.
        if type(llr) is Tensor and (found := self._run_kernel(llr, _INFORMATION)):
            return found[0]
        rows = as_rows(llr := self._checked(llr))
        return from_rows(columns(self._run(rows)[0], self.information), llr.shape[:-1])

    def decode(self, llr: Tensor, state: Any = None) -> Decoded:
        totals, valid = self._run(rows := as_rows(llr := self._checked(llr)))
        posterior = totals if self.sent is None else columns(totals, self.sent)
        extrinsic = posterior - self.step * self._quantised(rows)
        found = Decoded(posterior, extrinsic, columns(totals, self.information), valid, None)
        return found.with_leading(llr.shape[:-1])

    def _quantised(self, llr: Tensor) -> Tensor:
        return _whole((llr * (1 / self.step)).clamp(-MOST_INPUT, MOST_INPUT))

    def _combined(self, llr: Tensor) -> Tensor:
        """Infinite LLRs of both signs must not add up to NaN."""
        return (
            llr
            if self.sent is None
            else on_columns(llr.clamp(-1e6, 1e6), self.sent, self._sizes[1])
        )

    def _run(self, llr: Tensor) -> tuple[Tensor, Tensor | None]:
        return self._run_kernel(llr, _COLUMNS) or self._run_torch(llr)

    def _run_kernel(self, llr: Tensor, wanted: int) -> tuple[Tensor, Tensor | None] | None:
        scales, offsets = self.scale.value, self.offset.value
        if not fused("f[bn] f[i] f[i]", llr, scales, offsets, n=self.n):
            return None
        given = array(self._combined(llr) if self._repeats else llr)
        found = np.empty((len(given), self._sizes[wanted]), np.float32)
        valid, runs = np.empty(len(given), bool), (self._inward, self._outward[wanted])
        settings = array(scales), array(offsets), float(self.step), self.early_stop
        if not kernels.decode(self._plan, *runs, *settings, given, found, valid):
            return None
        return torch.from_numpy(found), torch.from_numpy(valid) if self.early_stop else None

    def _run_torch(self, llr: Tensor) -> tuple[Tensor, Tensor | None]:
        totals = self._quantised(self._combined(llr)).t()
        totals = torch.nn.functional.pad(totals, (0, 0, 0, LANES), value=MOST_INPUT)
        start = Beliefs(totals.t(), llr.new_zeros(len(self.variables), len(llr)).t(), None)
        scales = _whole(self.scale.value.to(llr.dtype) * ONE) / ONE
        offsets = _whole(self.offset.value.to(llr.dtype) * (ONE / self.step)) / ONE
        found = iterate(partial(self._step, scales, offsets), start, None, self.iterations)
        return self.step * found.totals.narrow(1, 0, self._sizes[1]).contiguous(), found.valid

    def _step(
        self, scales: Tensor, offsets: Tensor, old: Beliefs, _: None, index: int
    ) -> tuple[Beliefs, Tensor | None]:
        given = (x.t().contiguous() for x in (old.totals, old.messages))
        totals, messages, valid = self._iteration(scales[index], offsets[index], *given)
        return Beliefs(totals.t(), messages.t(), valid), valid

    @region
    def _iteration(self, scale: Tensor, offset: Tensor, totals: Tensor, old: Tensor) -> Beliefs:
        wiring, updated = Wiring(self.variables, self._blocks), [old.narrow(0, 0, 0)]
        for block in wiring.blocks:
            previous = old.narrow(0, block.start, block.size)
            incoming = _byte(totals.index_select(0, wiring.of(block)) - previous)
            least = rules.min_sum(by_check(incoming, block), MOST_SIZE).flatten(0, 2)
            signs = least.detach().sign()
            size = (scale * (least * signs) - offset).clamp(0, MOST_MESSAGE)
            updated.append(signs * _as_if(size, (size + 0.5).floor()))
            totals = totals.index_copy(0, wiring.of(block), _byte(incoming + updated[-1]))
        valid = wiring.is_codeword(totals) if self.early_stop else None
        return Beliefs(totals, torch.cat(updated), valid)
