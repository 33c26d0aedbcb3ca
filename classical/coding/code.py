"""What every binary block code offers."""

import hashlib

import numpy as np
import torch
from torch import Tensor

from classical.edges import as_bits, as_rows
from classical.errors import InputError


class Code:
    """The base of LDPC, convolutional and turbo codes.

    Attributes:
        n: coded bits, punctured ones included.
        k: information bits.
        transmitted: the positions that are not punctured.
    """

    def __init__(self, n: int, k: int, transmitted: np.ndarray) -> None:
        self.n, self.k, self.transmitted = n, k, transmitted
        if len(transmitted) < k:
            raise InputError(
                f"Only {len(transmitted)} bits are sent for {k} information bits, a rate above 1. "
                "Puncture fewer bits."
            )

    def encode(self, bits: Tensor) -> Tensor:
        """`[..., k]` to whole codewords `[..., n]` of the same dtype."""
        bits = as_bits(bits)
        if bits.shape[-1:] != (self.k,):
            raise InputError(f"Expected bits of shape [..., {self.k}], got {list(bits.shape)}.")
        words = self._encode(as_rows(bits).to(torch.uint8))
        return words.reshape(*bits.shape[:-1], self.n).to(bits.dtype)

    def _encode(self, bits: Tensor) -> Tensor:
        """uint8 `[batch, k]` to `[batch, n]`."""
        raise NotImplementedError

    def _structure(self) -> tuple[np.ndarray, ...]:
        """Integer tables that fix the decoder's graph. Checkpoints hold their hash."""
        raise NotImplementedError

    @property
    def identity(self) -> str:
        """A name that differs between any two codes. Puncturing is not part of it."""
        content = b"".join(table.astype("<i8").tobytes() for table in self._structure())
        digest = hashlib.sha256(content).hexdigest()[:12]
        return f"{type(self).__name__}({self.n}, {self.k}) {digest}"

    def _details(self) -> list[str]:
        return []

    def __repr__(self) -> str:
        sent = len(self.transmitted)
        sizes = f"n={self.n}, k={self.k}, transmitted={sent}, rate={self.k / sent:.3g}"
        return f"{type(self).__name__}({', '.join([sizes, *self._details()])})"
