"""A shift register with one input, given by octal generators."""

import re
from collections.abc import Sequence

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from classical.errors import InputError, warn

Generator = int | str

_MOST_MEMORY, _MOST_GENERATORS = 10, 16
_QUOTE = 'Give them as text, such as "13" or "0o13": the int 0o13 is 11, and is read as "11"'


def parse_generator(generator: Generator) -> int:
    """The taps as a binary number. An int's decimal digits are read as octal ones.

    >>> {parse_generator(typed) for typed in (133, "133", "0133", "0o133")}
    {91}
    """
    digits = re.fullmatch(r"(?:0o)?0*([1-7][0-7]*)", str(generator).strip().lower())
    if digits is None:
        raise InputError(
            f"the generator {generator} is not an octal number above 0. Use the digits 0 to 7, "
            'as in 133, and in Python quote a literal such as "0o133"'
        )
    return int(digits[1], 8)


def free_distance(taps: Sequence[int]) -> float:
    """The least weight of a path that leaves state 0 and returns to it.

    >>> free_distance([0o133, 0o171])
    10.0
    """
    states = 1 << max(taps).bit_length() - 1
    edges = np.arange(1, 2 * states)
    weights = (np.bitwise_count(edges[:, None] & list(taps)) & 1).sum(1) + 1e-6  # 0 is no edge.
    ends = np.where(edges // 2 == 0, states, edges // 2)
    graph = sparse.csr_array((weights, (edges % states, ends)), (states + 1,) * 2)
    return float(np.round(sparse.csgraph.dijkstra(graph, indices=0)[states]))


class Trellis:
    """The encoder of Lin and Costello, Error Control Coding, Section 11.1, for one input.

    The most significant bit of the longest generator is the tap on the newest bit. In a recursive
    encoder the first generator is the feedback, and the first output is the input.

    Edge e is the register's content: the newest bit, then the state that the edge leaves. So it
    leads from state e mod 2^memory to state e // 2.

    Attributes:
        outputs: coded bits in a step.
        edge_bits: `[edges, planes]`: an edge's input, then its outputs other than the input.
    """

    def __init__(
        self, generators: Sequence[Generator], recursive: bool, constraint_length: int | None = None
    ) -> None:
        self.taps, self.recursive = [parse_generator(entry) for entry in generators], recursive
        self.outputs, self.memory = len(self.taps), max(self.taps, default=0).bit_length() - 1
        if not 1 <= self.outputs <= _MOST_GENERATORS or not 1 <= self.memory <= _MOST_MEMORY:
            raise InputError(
                f"{self.outputs} generators with a memory of {max(self.memory, 0)} are out of "
                f"range. Give 1 to {_MOST_GENERATORS}, the longest from 2 to "
                f"{2 ** (_MOST_MEMORY + 1) - 1:o}"
            )
        if constraint_length not in (None, self.memory + 1):
            raise InputError(
                f"the generators {self}, in octal, have the constraint length {self.memory + 1}, "
                f"not {constraint_length}. {_QUOTE}"
            )
        if recursive and self.taps[0].bit_length() <= self.memory:
            raise InputError(
                f"the feedback {self.taps[0]:o} is shorter than the generator {max(self.taps):o}, "
                "so it has no tap on the newest bit. Put the feedback first"
            )
        masks = self.taps if recursive else [1 << self.memory, *self.taps]
        self.edge_bits = np.bitwise_count(np.arange(2 << self.memory)[:, None] & masks) & 1
        if better := self._other_reading(generators):
            doubt = (
                f"The generators read as {self}, but may be Python's literals for {better}, a "
                f"stronger code. {_QUOTE}"
            )
            if constraint_length is not None:
                raise InputError(f"{doubt}.")
            warn(f"{doubt}.")

    def __str__(self) -> str:
        return f"({', '.join(f'{taps:o}' for taps in self.taps)})"

    def _other_reading(self, generators: Sequence[Generator]) -> str:
        """Python turns 0o13 into 11, whose digits are a generator of the same length too."""
        values = [x for x in generators if type(x) is int]
        alike = len(values) == self.outputs and max(values).bit_length() == self.memory + 1
        if not alike or values == self.taps or free_distance(values) <= free_distance(self.taps):
            return ""
        return f"({', '.join(f'{taps:o}' for taps in values)})"

    def encode(self, bits: Tensor, terminated: bool) -> Tensor:
        """uint8 `[k, batch]` to `[steps, outputs, batch]`. A tail empties the register."""
        entering, spacing = bits, 1
        # Over GF(2), 1 / g(D) = g(D) g(D²) g(D⁴) ..., so feedback needs no loop over the bits.
        while self.recursive and spacing < len(bits):
            entering, spacing = self._filter(entering, self.taps[0], spacing), 2 * spacing
        entering = torch.nn.functional.pad(entering, (0, 0, 0, self.memory * terminated))
        return torch.stack([self._filter(entering, taps, 1) for taps in self.taps], 1)

    def _filter(self, bits: Tensor, taps: int, spacing: int) -> Tensor:
        result = torch.zeros_like(bits)
        for delay in range(self.memory + 1):
            length = len(bits) - delay * spacing
            if taps >> (self.memory - delay) & 1 and length > 0:
                result.narrow(0, delay * spacing, length).bitwise_xor_(bits.narrow(0, 0, length))
        return result

    def is_catastrophic(self, pattern: np.ndarray) -> bool:
        """Whether some endless input has only zeros among the outputs that `pattern` keeps."""
        states, period = 1 << self.memory, pattern.shape[1]
        edge, phase = np.nonzero(self.edge_bits[:, -self.outputs :] @ pattern == 0)
        leaves, enters = edge % states * period + phase, edge // 2 * period + (phase + 1) % period
        silent = sparse.csr_array((np.ones(len(edge)), (leaves, enters)), (states * period,) * 2)
        _, component = sparse.csgraph.connected_components(silent, connection="strong")
        return bool(self.edge_bits[edge[component[leaves] == component[enters]], 0].any())
