"""Index modulation: some bits choose a pattern, and the others the symbols within it."""

import math
from collections.abc import Sequence
from itertools import combinations, islice
from typing import Self

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from classical.edges import as_floats, as_llrs, as_rows, as_samples, fitting, from_rows
from classical.errors import InputError
from classical.kernels import index_groups as kernels
from classical.kernels.dispatch import array, fused
from classical.messages import Gaussian
from classical.modulation import index_posterior
from classical.modulation.labels import (
    CERTAIN,
    as_planes,
    require_planes,
    spell,
)


def default_patterns(size: int, active: int) -> list[tuple[int, ...]]:
    """The largest power of two of the subsets, with a subset's cyclic shifts next to it.

    So entries are active about equally often. For 2 of 4 it is the usual 01, 12, 23, 03.
    """
    count = 1 << math.comb(size, active).bit_length() - 1
    found: dict[tuple[int, ...], None] = {}
    for subset in combinations(range(size), active):
        for shift in range(size):
            found[tuple(sorted((entry + shift) % size for entry in subset))] = None
        if len(found) >= count:
            break
    return list(islice(found, count))


class IndexModulation(nn.Module):
    """Groups of `size` complex entries. A group's bits are its pattern's, then each slot's.

    Under pattern p, point s of slot k puts the two real numbers `values[p, k, s]` on the axes
    `axes[p, k, s]`, where axis 2 i is the real part of entry i and 2 i + 1 its imaginary part.
    The slots of a pattern must keep to different axes. Given the pattern they are then
    independent, so the exact posterior costs patterns × slots × points, not 2^bits.

    Bits and LLRs are `[..., bits, groups]`; symbols and messages are `[..., size, groups]`.
    `modulate` and `demodulate` take them in a row.

    >>> mapper = IndexModulation.sparse([1, -1], size=2, patterns=[(0,), (1,)])
    >>> mapper(torch.tensor([[[1], [1]]])).real.flatten()
    tensor([ 0.0000, -1.4142])
    """

    axes: Tensor
    values: Tensor
    parts: Tensor  # `[patterns · slots · points, 2 size]`: each point, spread over all axes.

    def __init__(self, size: int, axes: np.ndarray, values: np.ndarray) -> None:
        super().__init__()
        self.size, self.shape = size, axes.shape[:3]
        patterns, slots, points = self.shape
        if patterns.bit_count() != 1 or points.bit_count() != 1:
            raise InputError(
                f"Index modulation needs a power of two of patterns and of points, not {patterns} "
                f"and {points}."
            )
        self.index_bits = patterns.bit_length() - 1
        self.bits = self.index_bits + slots * (points.bit_length() - 1)
        parts = np.zeros((*self.shape, 2 * size))
        np.put_along_axis(parts, axes, values, 3)
        if ((parts != 0).any(2).sum(1) > 1).any():
            raise InputError("Two slots of one pattern share an entry. Give each its own.")
        self.register_buffer("axes", torch.tensor(axes, dtype=torch.int64), persistent=False)
        for name, table in (("values", values), ("parts", parts.reshape(-1, 2 * size))):
            real = torch.tensor(table, dtype=torch.get_default_dtype())
            self.register_buffer(name, real, persistent=False)

    @classmethod
    def sparse(
        cls,
        points: ArrayLike,
        size: int,
        patterns: Sequence[Sequence[int]] | int,
        interleave_coordinates: bool = False,
        energy: float = 1.0,
    ) -> Self:
        """Groups in which the active entries hold one of `points` each, and the others 0.

        Each pattern lists its active entries; a number takes the usual patterns with that many.
        The mean energy of an entry is scaled to `energy`.

        With `interleave_coordinates`, the first two active entries swap their imaginary parts,
        then the next two, and so on. An odd one out keeps its own.
        """
        if isinstance(patterns, int):
            if not 1 <= patterns <= size:
                raise InputError(f"{patterns} active entries do not fit. Use from 1 to {size}.")
            patterns = default_patterns(size, patterns)
        entries, points = np.array(patterns), np.asarray(points)
        active = entries.shape[1]
        partner = np.arange(active)
        if interleave_coordinates:
            partner = np.minimum(partner ^ 1, active - 1)
        scaled = points * np.sqrt(energy * size / active / np.mean(np.abs(points) ** 2))
        axes = np.stack([2 * entries, 2 * entries[:, partner] + 1], 2)[:, :, None]
        return cls(size, *np.broadcast_arrays(axes, np.stack([scaled.real, scaled.imag], 1)))

    def forward(self, bits: Tensor) -> Tensor:
        bits = as_planes(bits, self.bits, self.values)
        return from_rows(self._modulate(as_rows(bits, 2)), bits.shape[:-2])

    def _modulate(self, bits: Tensor) -> Tensor:
        if fused("u[rbg] f[....]", bits, self.values, b=self.bits):
            parts = self.values.new_zeros(len(bits), self.size, bits.shape[2], 2)
            kernels.modulate(*map(array, (bits, self.axes, self.values, parts)))
            return torch.view_as_complex(parts)
        _, slots, points = self.shape
        pattern, point = map(spell, index_posterior.split(bits, self.axes))
        slot = torch.arange(slots, device=bits.device).unsqueeze(1)
        chosen = (pattern.unsqueeze(1) * slots + slot) * points + point
        axes = nn.functional.embedding(chosen, self.parts).sum(1)
        return torch.view_as_complex(axes.unflatten(2, (-1, 2))).mT

    def extrinsic(self, message: Gaussian, prior: Tensor, exact: bool = True) -> Tensor:
        """Each bit's LLR without its own prior: exact, or else max-log."""
        leading, given = self._in_rows(message, prior)
        return from_rows(index_posterior.extrinsic(*given, exact=exact), leading)

    def _in_rows(
        self, message: Gaussian, prior: Tensor
    ) -> tuple[tuple[int, ...], index_posterior.Groups]:
        """The leading axes, and the arguments of `index_posterior`."""
        mean = as_samples(message.mean, "message", self.values)
        variance = as_floats(message.variance, "message", mean, exactly=True)
        prior = require_planes(as_llrs(prior, "prior", mean, exactly=True), self.bits, "prior")
        leading, groups = mean.shape[:-2], mean.shape[-1]
        parts = (fitting(x, (*leading, self.size, groups), "message") for x in (mean, variance))
        prior = fitting(prior.clamp(-CERTAIN, CERTAIN), (*leading, self.bits, groups), "prior")
        rows = (as_rows(x, 2) for x in (*parts, prior))
        return leading, index_posterior.Groups._make([*rows, self.axes, self.values, self.parts])

    def posterior(self, message: Gaussian, prior: Tensor) -> Gaussian:
        """Each entry's mean and variance (Shi et al. 2020, Appendix A)."""
        leading, given = self._in_rows(message, prior)
        return from_rows(Gaussian(*index_posterior.moments(*given)), leading)

    def moments(self, prior: Tensor) -> Gaussian:
        """Each entry's mean and variance under the bits' LLRs alone."""
        prior = require_planes(as_llrs(prior, "prior", self.values), self.bits, "prior")
        zeros = prior.new_zeros(*prior.shape[:-2], self.size, prior.shape[-1])
        return self.posterior(Gaussian(torch.complex(zeros, zeros), zeros + torch.inf), prior)
