"""Two recursive convolutional codes in parallel (Berrou and Glavieux 1996)."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from classical.coding.code import Code
from classical.coding.convolutional.permutations import check_permutation
from classical.coding.convolutional.puncturing import Pattern, check_pattern, kept
from classical.coding.convolutional.trellis import Generator, Trellis
from classical.errors import InputError


class TurboCode(Code):
    """Each step gives the information bit, the first encoder's parities and the second's.

    The first encoder's tail and then the second's follow, each with its inputs, unpunctured.

    Args:
        generators: of both encoders, as for `ConvolutionalCode`. The first is the feedback.
        interleaver: the second encoder's t-th input is information bit `interleaver[t]`. By
            default it is drawn from `seed`.
        puncturing: a row of flags for each bit of a step. 1 is sent.
        constraint_length: if given, the generators are checked against it.

    Attributes:
        places: `[2, steps, outputs]`: where a codeword holds each encoder's outputs.

    >>> TurboCode([7, 5], k=3, interleaver=[2, 0, 1], terminated=False).encode(torch.eye(3)[0])
    tensor([1., 1., 0., 0., 1., 1., 0., 1., 1.])
    """

    def __init__(
        self,
        generators: Sequence[Generator],
        k: int,
        *,
        interleaver: ArrayLike | None = None,
        seed: int = 0,
        terminated: bool = True,
        puncturing: Pattern | None = None,
        constraint_length: int | None = None,
    ) -> None:
        self.trellis, self.terminated = Trellis(generators, True, constraint_length), terminated
        outputs, tail = self.trellis.outputs, self.trellis.memory * terminated
        if k < 1 or outputs < 2:
            raise InputError("A turbo code needs an information bit and at least two generators.")
        drawn = np.random.RandomState(seed).permutation(k) if interleaver is None else interleaver
        self.interleaver, self.streams = check_permutation(drawn, k), 2 * outputs - 1
        body = np.arange(k * self.streams).reshape(k, -1)
        tails = body.size + np.arange(2 * tail * outputs).reshape(2, tail, outputs)
        second = np.hstack([body[self.interleaver, :1], body[:, outputs:]])
        self.places = np.concatenate([np.stack([body[:, :outputs], second]), tails], 1)
        sent = kept(check_pattern(puncturing, self.streams), k)
        super().__init__(body.size + tails.size, k, np.concatenate([sent, tails.ravel()]))
        self._sources = np.unique(self.places, return_index=True)[1]

    def _details(self) -> list[str]:
        return [f"generators={self.trellis}"]

    def _structure(self) -> tuple[np.ndarray, ...]:
        return self.trellis.edge_bits, self.places

    def _encode(self, bits: Tensor) -> Tensor:
        order, sources = (
            torch.tensor(x).to(bits.device) for x in (self.interleaver, self._sources)
        )
        first = bits.t().contiguous()
        inputs = (first, first.index_select(0, order))
        outputs = torch.cat([self.trellis.encode(x, self.terminated) for x in inputs])
        return outputs.flatten(0, 1).index_select(0, sources).t().contiguous()
