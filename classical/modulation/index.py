"""Index modulation: some bits choose a pattern, and the others the symbols within it."""

import math
from collections.abc import Sequence
from itertools import combinations, islice
from typing import Self

import numpy as np
import torch
from torch import Tensor, nn

from classical.errors import InputError
from classical.kernels import index_groups as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.messages import Gaussian, power
from classical.modulation.labels import CERTAIN, bit_llrs, log_prior, log_total, spell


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

    Bits and LLRs are `[rows, bits, groups]`; symbols and messages are `[rows, size, groups]`.

    >>> mapper = IndexModulation.sparse(np.array([1, -1]), size=2, patterns=[(0,), (1,)])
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
        points: np.ndarray,
        size: int,
        patterns: Sequence[Sequence[int]],
        interleave_coordinates: bool = False,
        energy: float = 1.0,
    ) -> Self:
        """Each pattern lists its active entries. The mean energy of an entry is scaled to `energy`.

        With `interleave_coordinates`, the first two active entries swap their imaginary parts,
        then the next two, and so on. An odd one out keeps its own.
        """
        entries = np.array(patterns)
        active = entries.shape[1]
        partner = np.arange(active)
        if interleave_coordinates:
            partner = np.minimum(partner ^ 1, active - 1)
        scaled = points * np.sqrt(energy * size / active / np.mean(np.abs(points) ** 2))
        axes = np.stack([2 * entries, 2 * entries[:, partner] + 1], 2)[:, :, None]
        return cls(size, *np.broadcast_arrays(axes, np.stack([scaled.real, scaled.imag], 1)))

    def _split(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        """The pattern's planes, and the slots' as `[rows, slots, bits, groups]`."""
        index, symbols = planes.tensor_split([self.index_bits], 1)
        return index, symbols.unflatten(1, (self.shape[1], -1))

    def forward(self, bits: Tensor) -> Tensor:
        plain = bits.dtype == torch.uint8 and bits.shape[1:-1] == (self.bits,)
        if plain and fused(bits, self.values):
            parts = self.values.new_zeros(len(bits), self.size, bits.shape[2], 2)
            kernels.modulate(*map(array, (bits, self.axes, self.values, parts)))
            return torch.view_as_complex(parts)
        _, slots, points = self.shape
        pattern, point = map(spell, self._split(bits))
        slot = torch.arange(slots, device=bits.device).unsqueeze(1)
        chosen = (pattern.unsqueeze(1) * slots + slot) * points + point
        axes = nn.functional.embedding(chosen, self.parts).sum(1)
        return torch.view_as_complex(axes.unflatten(2, (-1, 2))).mT

    def extrinsic(self, message: Gaussian, prior: Tensor, exact: bool = True) -> Tensor:
        """Each bit's LLR without its own prior: exact, or else max-log."""
        prior = prior.clamp(-CERTAIN, CERTAIN)
        if fused(*message, prior, self.values):
            space, llr = output(prior, *prior.shape)
            kernels.demap(self._arrays(message, prior), exact, space)
            return llr
        patterns, points = self._log_posterior(message, prior, exact)
        labels = log_total(points + patterns.unsqueeze(2).unsqueeze(2), 1, exact)
        planes = [bit_llrs(patterns, exact), bit_llrs(labels, exact).flatten(1, 2)]
        return torch.cat(planes, 1) - prior

    def posterior(self, message: Gaussian, prior: Tensor) -> Gaussian:
        """Each entry's mean and variance (Shi et al. 2020, Appendix A)."""
        prior = prior.clamp(-CERTAIN, CERTAIN)
        if fused(*message, prior, self.values):
            mean_space, mean = output(message.mean, *message.mean.shape)
            variance_space, variance = output(prior, *message.mean.shape)
            kernels.denoise(self._arrays(message, prior), mean_space, variance_space)
            return Gaussian(mean, variance)
        patterns, points = self._log_posterior(message, prior)
        chances = (points.softmax(3) * patterns.softmax(1).unsqueeze(2).unsqueeze(2)).flatten(1, 3)
        first, second = (table.t() @ chances for table in (self.parts, self.parts.square()))
        mean = torch.complex(*first.unflatten(1, (-1, 2)).unbind(2))
        return Gaussian(mean, (second.unflatten(1, (-1, 2)).sum(2) - power(mean)).clamp(min=0))

    def moments(self, prior: Tensor) -> Gaussian:
        """Each entry's mean and variance under the bits' LLRs alone."""
        zeros = prior.new_zeros(len(prior), self.size, prior.shape[2])
        return self.posterior(Gaussian(torch.complex(zeros, zeros), zeros + torch.inf), prior)

    def _log_posterior(
        self, message: Gaussian, prior: Tensor, exact: bool = True
    ) -> tuple[Tensor, Tensor]:
        """Of the patterns up to a constant, and of each slot's points given the pattern."""
        index, symbols = map(log_prior, self._split(prior))
        precision = (1 / message.variance).unsqueeze(2).expand(-1, -1, 2, -1)
        pull = 2 * precision * torch.stack([message.mean.real, message.mean.imag], 2)
        fit = self.parts @ pull.flatten(1, 2) - self.parts.square() @ precision.flatten(1, 2)
        metrics = fit.unflatten(1, self.shape) + symbols.unsqueeze(1)
        totals = log_total(metrics, 3, exact)
        return index + totals.sum(2), metrics - totals.unsqueeze(3)

    def _arrays(self, message: Gaussian, prior: Tensor) -> tuple[np.ndarray, ...]:
        variance = padded(message.variance.expand(message.mean.shape), 1.0)
        return padded(message.mean), variance, padded(prior), array(self.axes), array(self.values)
