"""A convolutional code, cut to a block."""

import warnings
from collections.abc import Sequence

import numpy as np
from torch import Tensor

from classical.coding.code import Code
from classical.coding.convolutional.puncturing import Pattern, check_pattern, kept
from classical.coding.convolutional.trellis import Generator, Trellis
from classical.errors import InputError, InputWarning


class ConvolutionalCode(Code):
    """A codeword holds the first step's outputs, then the second's, and so on.

    Args:
        generators: in octal, as strings or as ints with those digits: `133` or `"0o133"`.
        recursive: make the first generator the feedback, and the first output systematic.
        terminated: append the tail that returns the encoder to state 0.
        puncturing: a row of flags for each generator, repeated over all steps. 1 is sent.

    >>> import torch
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
    ) -> None:
        if k < 1:
            raise InputError(f"A code needs at least one information bit, not {k}.")
        self.trellis, self.terminated = Trellis(generators, recursive), terminated
        self.steps = k + self.trellis.memory * terminated
        pattern = check_pattern(puncturing, self.trellis.outputs)
        super().__init__(self.steps * self.trellis.outputs, k, kept(pattern, self.steps))
        if self.trellis.is_catastrophic(pattern):
            names = ", ".join(f"{taps:o}" for taps in self.trellis.taps)
            warnings.warn(
                f"The code ({names}){'' if puncturing is None else ' with this puncturing'} is "
                "catastrophic: a few channel errors can turn any number of bits. Choose generators "
                "without a common factor, or another puncturing.",
                InputWarning,
                stacklevel=1,
            )

    def _structure(self) -> tuple[np.ndarray, ...]:
        return (self.trellis.edge_bits,)

    def _encode(self, bits: Tensor) -> Tensor:
        outputs = self.trellis.encode(bits.t().contiguous(), self.terminated)
        return outputs.flatten(0, 1).t().contiguous()
