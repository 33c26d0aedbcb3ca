"""Gray-labelled PSK and square QAM of unit mean energy."""

from typing import Literal, Self, get_args

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from classical.edges import as_llrs
from classical.errors import InputError, plain_name, suggest
from classical.kernels import labels
from classical.kernels.dispatch import array, fused
from classical.messages import Gaussian, power
from classical.modulation.labels import CERTAIN, as_planes, log_prior, require_planes, spell

Modulation = Literal["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"]


def _labels(bits: int) -> np.ndarray:
    """`[2^bits, bits]`, the most significant bit first."""
    return np.arange(2**bits)[:, None] >> np.arange(bits)[::-1] & 1


def _psk(order: int) -> np.ndarray:
    place = np.arange(order)
    return np.exp(2j * np.pi * np.argsort(place ^ place >> 1) / order).round(15)


def _qam(bits: int) -> np.ndarray:
    """Bits alternate between the two axes, from the signs down to the finest level."""
    signs = 1 - 2 * _labels(bits).reshape(2**bits, -1, 2)
    levels = signs[:, -1]
    for depth in range(1, bits // 2):
        levels = signs[:, -1 - depth] * (2**depth - levels)
    return levels @ np.array([1, 1j])


class Constellation(nn.Module):
    """Points in the order of their labels, scaled to unit mean energy.

    Bits and LLRs are `[..., bits, symbols]`, the most significant bit first. `modulate` and
    `demodulate` take them in a row.

    >>> Constellation.named("bpsk")(torch.tensor([[0, 1, 1]])).real
    tensor([ 1., -1., -1.])
    """

    coordinates: Tensor  # Real, because `Module.double` leaves complex buffers alone.

    def __init__(self, points: ArrayLike) -> None:
        super().__init__()
        points = np.asarray(points, complex).ravel()
        self.bits = len(points).bit_length() - 1
        if self.bits < 1 or len(points) != 2**self.bits:
            raise InputError(f"A constellation needs 2, 4, 8, ... points, not {len(points)}.")
        if not (np.isfinite(points).all() and points.any()):
            raise InputError("A constellation needs finite points that are not all 0.")
        unit = points / np.sqrt(np.mean(np.abs(points) ** 2))
        parts = torch.tensor(np.stack([unit.real, unit.imag], 1), dtype=torch.get_default_dtype())
        self.register_buffer("coordinates", parts, persistent=False)

    @classmethod
    def named(cls, name: str) -> Self:
        """`bpsk`, `qpsk`, `8psk`, `16qam`, `64qam` or `256qam`."""
        name = plain_name(name)
        if name not in (names := get_args(Modulation)):
            raise InputError(f"Unknown modulation {name!r}. {suggest(name, names)}")
        if name in ("bpsk", "8psk"):
            return cls(_psk(2 if name == "bpsk" else 8))
        return cls(_qam(2 if name == "qpsk" else int(name[:-3]).bit_length() - 1))

    @property
    def points(self) -> Tensor:
        return torch.view_as_complex(self.coordinates)

    def forward(self, bits: Tensor) -> Tensor:
        """Map bits to symbols, `[..., symbols]`."""
        planes = as_planes(bits, self.bits, self.coordinates)
        if fused("u[rbs] f[.2]", planes, self.coordinates):
            symbols = planes.new_empty(len(planes), planes.shape[2], dtype=torch.complex64)
            labels.look_up(array(planes), array(self.points), symbols.numpy())
            return symbols
        label = spell(planes)
        return self.points.index_select(0, label.flatten()).view(label.shape)

    def moments(self, llr: Tensor) -> Gaussian:
        """The mean and variance of symbols whose bits have these LLRs."""
        llr = require_planes(as_llrs(llr, "llr", self.coordinates), self.bits, "llr")
        chances = log_prior(llr.clamp(-CERTAIN, CERTAIN)).softmax(-2)
        mean = torch.complex(*(self.coordinates.to(llr.dtype).t() @ chances).unbind(-2))
        spread = power(self.points.unsqueeze(-1) - mean.unsqueeze(-2))
        return Gaussian(mean, (chances * spread).sum(-2))
