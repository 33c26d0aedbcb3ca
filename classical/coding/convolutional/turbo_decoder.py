"""Two BCJR decoders that exchange scaled extrinsic LLRs of the information bits."""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.coding.convolutional.bcjr import Bcjr
from classical.coding.convolutional.exchange import Beliefs, Exchange
from classical.coding.convolutional.turbo_code import TurboCode
from classical.edges import as_rows, from_rows
from classical.errors import InputError
from classical.kernels.trellis import LLR_LIMIT
from classical.knob import Interval, Knob
from classical.turbo import Decoded, Decoder


class _Warm(NamedTuple):
    prior: Tensor
    iterations_done: int


class TurboDecoder(Decoder):
    """Channel LLRs `[..., n]` to posterior LLRs `[..., n]`. Give punctured bits an LLR of 0.

    Args:
        iterations: the most in one call. Each runs both decoders.
        exact: log-MAP. If not, max-log.
        scale: the factor on each decoder's extrinsic LLRs.
        early_stop: stop a frame once both decoders give the same bits, and none of the second's
            LLRs is within ±`confidence`.
        calls: how many warm-started calls have scales of their own.

    >>> decoder = TurboDecoder(TurboCode([7, 5], k=4, terminated=False))
    >>> decoder.information_llr(torch.ones(1, 12)) > 1
    tensor([[True, True, True, True]])
    """

    places: Tensor
    orders: Tensor
    sources: Tensor

    def __init__(
        self,
        code: TurboCode,
        iterations: int = 8,
        *,
        exact: bool = True,
        scale: float = 1.0,
        early_stop: bool = False,
        confidence: float = 6.0,
        calls: int = 1,
    ) -> None:
        super().__init__()
        if iterations < 1:
            raise InputError(f"A decoder needs at least one iteration, not {iterations}.")
        self.n, self.k, self.iterations = code.n, code.k, iterations
        self.early_stop, self.confidence = early_stop, confidence
        self.bcjr = Bcjr(code.trellis, code.places.shape[1], code.terminated, exact)
        self.scale = Knob(scale, "scales", Interval(0, 2), (calls * iterations, 2))
        last_first = np.unique(code.places.ravel()[::-1], return_index=True)[1]
        tables = {
            "places": code.places,
            "orders": np.stack([np.arange(code.k), code.interleaver]),
            "sources": code.places.size - 1 - last_first,  # The second decoder has the last word.
        }
        for name, table in tables.items():
            self.register_buffer(name, torch.tensor(table), persistent=False)

    def forward(self, llr: Tensor) -> Tensor:
        return self.decode(llr).posterior

    def information_llr(self, llr: Tensor) -> Tensor:
        llr = self._checked(llr)
        return from_rows(self._run(as_rows(llr), None, whole=False).information, llr.shape[:-1])

    def decode(self, llr: Tensor, state: _Warm | None = None) -> Decoded:
        """The whole soft output. Pass its `state` to the next call for a warm start."""
        leading = (llr := self._checked(llr)).shape[:-1]
        llr = as_rows(llr)
        if state is not None and state.prior.shape != (len(llr), self.k):
            raise InputError("The warm start belongs to another decoder or another batch size.")
        prior, information, posterior, valid = self._run(llr, state, whole=True)
        extrinsic = (posterior - llr.clamp(-LLR_LIMIT, LLR_LIMIT)).clamp(-LLR_LIMIT, LLR_LIMIT)
        done = self.iterations + (state.iterations_done if state else 0)
        return Decoded(posterior, extrinsic, information, valid, _Warm(prior, done)).with_leading(
            leading
        )

    def _run(self, llr: Tensor, state: _Warm | None, whole: bool) -> Beliefs:
        prior, done = state or (None, 0)
        rows = torch.arange(done, done + self.iterations, device=llr.device)
        scales = self.scale.value.index_select(0, rows.clamp(max=self.scale.steps[0] - 1))
        confidence = float(self.confidence) if self.early_stop else math.inf
        tables = self.places, self.orders, self.sources if whole else None
        return Exchange(self.bcjr, *tables, confidence).run(llr, prior, scales.to(llr.dtype))
