"""Which bit sits in which slot of a frame."""

from typing import Self

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from classical.coding.code import Code
from classical.edges import as_tensor
from classical.errors import InputError


class Interleaver(nn.Module):
    """Slot i carries coded bit `sources[i]`. Numbers from `n` on name other bits: filler, pilots.

    A coded bit in no slot is punctured.

    >>> interleaver = Interleaver([2, 3, 0], n=3)
    >>> interleaver.collect(interleaver.spread(torch.tensor([[1, 2, 3]]), torch.tensor([[9]])))
    tensor([[1, 0, 3]])
    """

    sources: Tensor
    slots: Tensor

    def __init__(self, sources: ArrayLike, n: int) -> None:
        super().__init__()
        sources = np.array(sources, np.int64)
        self.n, self.size = n, len(sources)
        coded = np.flatnonzero(sources < n)
        slots = np.full(n, self.size)
        slots[sources[coded]] = coded
        self.others, self.punctured = self.size - len(coded), len(coded) < n
        self.plain = np.array_equal(sources, np.arange(n))
        self.register_buffer("sources", torch.tensor(sources), persistent=False)
        self.register_buffer("slots", torch.tensor(slots), persistent=False)

    @classmethod
    def random(cls, n: int, seed: int = 0) -> Self:
        """A seeded permutation of `n` bits."""
        return cls(np.random.RandomState(seed).permutation(n), n)

    @classmethod
    def of(cls, code: Code, order: np.ndarray) -> Self:
        """Slot i carries the `order[i]`-th transmitted bit. Past the last of them come fillers."""
        fillers = code.n + np.arange(len(order) - len(code.transmitted))
        return cls(np.concatenate([code.transmitted, fillers])[order], code.n)

    def spread(self, coded: Tensor, others: Tensor | None = None) -> Tensor:
        """`[..., n]` to the slots, `[..., size]`. The other bits are zeros unless given."""
        leading = (coded := self._of_length(coded, self.n)).shape[:-1]
        if self.others:
            others = coded.new_zeros(*leading, self.others) if others is None else others
            coded = torch.cat([coded, as_tensor(others, "others", coded)], -1)
        return coded if self.plain else coded.gather(-1, self.sources.expand(*leading, -1))

    def collect(self, llr: Tensor) -> Tensor:
        """The slots' LLRs to the coded bits', with 0 for punctured ones."""
        llr = self._of_length(llr, self.size)
        llr = nn.functional.pad(llr, (0, 1)) if self.punctured else llr
        return llr if self.plain else llr.gather(-1, self.slots.expand(*llr.shape[:-1], -1))

    def _of_length(self, values: Tensor, length: int) -> Tensor:
        values = as_tensor(values, "The interleaver's input", self.slots)
        if values.shape[-1:] != (length,):
            raise InputError(f"The interleaver needs [..., {length}], not {list(values.shape)}.")
        return values
