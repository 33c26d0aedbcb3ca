"""A convolutional code, cut to a block."""

import warnings
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from classical.coding.code import Code
from classical.coding.convolutional.puncturing import Pattern, check_pattern, kept
from classical.coding.convolutional.trellis import Generator, Trellis
from classical.errors import InputError, InputWarning


class ConvolutionalCode(Code):
    """A codeword holds the first step's outputs, then the second's, and so on.

    Args:
        generators: in octal, as text, or as ints with those digits: `"133"` or `133`. Python's
            literal `0o133` is the int 91, which is something else.
        recursive: make the first generator the feedback, and the first output systematic.
        terminated: append the tail that returns the encoder to state 0.
        puncturing: a row of flags for each generator, repeated over all steps. 1 is sent. Or
            MATLAB's vector, with a flag for each coded bit of a period.
        tail_biting: start in the state that the last bits leave, and send no tail.
        constraint_length: if given, the generators are checked against it.

    >>> ConvolutionalCode([7, 5], k=2).encode(torch.tensor([1, 0]))
    tensor([1, 1, 1, 0, 1, 1, 0, 0])
    """

    def __init__(
        self,
        generators: Sequence[Generator],
        k: int,
        *,
        recursive: bool = False,
        terminated: bool = True,
        puncturing: Pattern | None = None,
        tail_biting: bool = False,
        constraint_length: int | None = None,
    ) -> None:
        if k < 1:
            raise InputError(f"A code needs at least one information bit, not {k}.")
        self.trellis = Trellis(generators, recursive, constraint_length)
        if tail_biting and (recursive or k <= self.trellis.memory):
            raise InputError(
                f"Tail biting needs a code without feedback, and k above {self.trellis.memory}."
            )
        self.terminated, self.tail_biting = terminated and not tail_biting, tail_biting
        self.steps = k + self.trellis.memory * self.terminated
        pattern = check_pattern(puncturing, self.trellis.outputs)
        super().__init__(self.steps * self.trellis.outputs, k, kept(pattern, self.steps))
        if self.trellis.is_catastrophic(pattern):
            warnings.warn(
                f"The code {self.trellis}{' with this puncturing' * (puncturing is not None)} is "
                "catastrophic: a few channel errors can turn any number of bits. Choose generators "
                "without a common factor, or another puncturing.",
                InputWarning,
                stacklevel=1,
            )

    def _details(self) -> list[str]:
        kinds = {"recursive": self.trellis.recursive, "tail-biting": self.tail_biting}
        return [f"generators={self.trellis}", *(kind for kind in kinds if kinds[kind])]

    def _structure(self) -> tuple[np.ndarray, ...]:
        return (self.trellis.edge_bits,)

    def _encode(self, bits: Tensor) -> Tensor:
        lead = self.trellis.memory * self.tail_biting
        bits = torch.cat([bits.narrow(1, self.k - lead, lead), bits], 1) if lead else bits
        outputs = self.trellis.encode(bits.t().contiguous(), self.terminated)
        return outputs.narrow(0, lead, self.steps).flatten(0, 1).t().contiguous()
