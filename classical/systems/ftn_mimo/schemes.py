"""Section II-A and the schemes of Figures 3 to 6. A slot has a mean energy of 1 in all of them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from torch import Tensor, nn

from classical.messages import Gaussian
from classical.modulation.index import IndexModulation

Name = Literal["stmim-2-2", "stmim-4-4", "stmim-4-8", "sm-qpsk", "sm-8psk", "stsim", "mimo"]

# For each pattern, and each of its symbols: the entries that it may take, and its alphabet.
Patterns = Sequence[Sequence[tuple[np.ndarray, np.ndarray]]]


def _psk(order: int) -> np.ndarray:
    """Gray-labelled."""
    steps = np.arange(order)
    return np.exp(2j * np.pi * np.argsort(steps ^ steps >> 1) / order).round(15)


def _corners(real: float, imaginary: float) -> np.ndarray:
    return np.array([1, 1, -1, -1]) * real + 1j * np.array([1, -1, 1, -1]) * imaginary


def _patterns(name: Name, antennas: int) -> Patterns:
    first = np.arange(1 << antennas.bit_length() - 1)  # (5)
    second = antennas + first
    match name:
        case "mimo":
            return [[(np.array([i]), _psk(2) / antennas**0.5) for i in range(antennas)]]
        case "sm-qpsk" | "sm-8psk":
            return [[(first, _psk(4 if name == "sm-qpsk" else 8))]]
        case "stsim":
            return [[(slot, 2**0.5 * _psk(32))] for slot in (first, second)]
        case "stmim-2-2":
            modes = [(_psk(2), 1j * _psk(2))]
        case "stmim-4-4":
            modes = [(_psk(4), np.exp(0.25j * np.pi) * _psk(4))]
        case "stmim-4-8":  # 16-QAM without its corners. A second index bit halves the outer mode.
            modes = [(_corners(1, 1) / 6**0.5, _corners(*x) / 6**0.5) for x in ((3, 1), (1, 3))]
    ordered = modes + [pair[::-1] for pair in modes]
    return [[(first, early), (second, late)] for early, late in ordered]


class Scheme(nn.Module):
    """Bits `[batch, n]` to symbols `[batch, slots, antennas]`, and LLRs both ways.

    A group is one or two slots. The bits are the mapper's planes, one after the other.

    Attributes:
        exclusive: whether a slot has one active antenna at most.
        multi_mode: whether the first plane gives the order of the modes.

    >>> Scheme("stmim-2-2", 4).bits_per_slot
    3.5
    """

    def __init__(self, name: Name, antennas: int) -> None:
        super().__init__()
        self.antennas, self.group_slots = antennas, 2 if name.startswith("st") else 1
        self.exclusive, self.multi_mode = name != "mimo", name.startswith("stmim")
        patterns = _patterns(name, antennas)
        entries = np.array([[np.repeat(at, len(x)) for at, x in row] for row in patterns])
        points = np.array([[np.tile(x, len(at)) for at, x in row] for row in patterns])
        axes = np.stack([2 * entries, 2 * entries + 1], 3)
        values = np.stack([points.real, points.imag], 3)
        self.mapper = IndexModulation(self.group_slots * antennas, axes, values)
        self.bits_per_slot = self.mapper.bits / self.group_slots

    def planes(self, coded: Tensor) -> Tensor:
        return coded.unflatten(1, (self.mapper.bits, -1))

    def by_slot(self, groups: Tensor) -> Tensor:
        return groups.mT.reshape(len(groups), -1, self.antennas)

    def by_group(self, message: Gaussian) -> Gaussian:
        shape = (len(message.mean), -1, self.mapper.size)
        return Gaussian(
            *(x.expand(message.mean.shape).reshape(shape).mT.contiguous() for x in message)
        )

    def forward(self, coded_bits: Tensor) -> Tensor:
        return self.by_slot(self.mapper(self.planes(coded_bits)))
