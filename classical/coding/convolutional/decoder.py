"""The soft-input, soft-output decoder of a convolutional code."""

from typing import Any

import torch
from torch import Tensor

from classical.coding.convolutional.bcjr import Bcjr
from classical.coding.convolutional.code import ConvolutionalCode
from classical.errors import InputError
from classical.kernels.trellis import LLR_LIMIT
from classical.turbo import Decoded, Decoder


class BcjrDecoder(Decoder):
    """Channel LLRs `[batch, n]` to posterior LLRs `[batch, n]`. Give punctured bits an LLR of 0.

    `prior` holds LLRs of the information bits, `[batch, k]`. Inputs and extrinsic outputs are
    limited to ±1000.

    Args:
        exact: the true posterior. If not, max-log.

    >>> decoder = BcjrDecoder(ConvolutionalCode([3, 2], k=1), exact=False)
    >>> decoder.information_llr(torch.tensor([[2.0, 3.0, -1.0, 9.0]]))
    tensor([[4.]])
    """

    def __init__(self, code: ConvolutionalCode, *, exact: bool = True) -> None:
        super().__init__()
        self.n, self.k, self.steps, self.trellis = code.n, code.k, code.steps, code.trellis
        self.bcjr = Bcjr(code.trellis, code.steps, code.terminated, exact)

    def forward(self, llr: Tensor, prior: Tensor | None = None) -> Tensor:
        return self.decode(llr, prior=prior).posterior

    def information_llr(self, llr: Tensor, prior: Tensor | None = None) -> Tensor:
        return self._run(*self._checked(llr, prior), wanted=1).select(2, 0).narrow(1, 0, self.k)

    def extrinsic(self, llr: Tensor, prior: Tensor | None = None) -> tuple[Tensor, Tensor]:
        """Of the information bits, without `prior`, and of the coded bits, without `llr`."""
        decoded = self.decode(llr, prior=prior)
        given = 0 if prior is None else prior.clamp(-LLR_LIMIT, LLR_LIMIT)
        return decoded.information - given, decoded.extrinsic

    def decode(self, llr: Tensor, state: Any = None, *, prior: Tensor | None = None) -> Decoded:
        llr, prior = self._checked(llr, prior)
        planes, outputs = self.trellis.edge_bits.shape[1], self.trellis.outputs
        found = self._run(llr, prior, planes)
        coded = found.narrow(2, planes - outputs, outputs).flatten(1)
        extrinsic = (coded - llr).clamp(-LLR_LIMIT, LLR_LIMIT)
        information = found.select(2, 0).narrow(1, 0, self.k)
        return Decoded(llr + extrinsic, extrinsic, information, None, None)

    def _checked(self, llr: Tensor, prior: Tensor | None) -> tuple[Tensor, Tensor]:
        self.check_input(llr)
        if prior is None:
            prior = llr.new_zeros(len(llr), self.k)
        if prior.shape != (len(llr), self.k):
            raise InputError(
                f"Expected a prior of shape [{len(llr)}, {self.k}], got {list(prior.shape)}."
            )
        return llr.clamp(-LLR_LIMIT, LLR_LIMIT), prior.clamp(-LLR_LIMIT, LLR_LIMIT)

    def _run(self, llr: Tensor, prior: Tensor, wanted: int) -> Tensor:
        inputs = torch.nn.functional.pad(prior, (0, self.steps - self.k)).unsqueeze(2)
        outputs = llr.unflatten(1, (self.steps, -1))
        if self.trellis.recursive:
            systematic, outputs = outputs.tensor_split([1], 2)
            inputs = inputs + systematic
        return self.bcjr(torch.cat([inputs, outputs], 2), wanted)
