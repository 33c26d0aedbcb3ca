"""The exact posterior of index-modulated groups: in torch, on kernels, and as operators."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.kernels import index_gradients
from classical.kernels import index_groups as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.kernels.gradients import needs_only, operator
from classical.messages import power
from classical.modulation.labels import bit_llrs, log_prior, log_total


def split(planes: Tensor, axes: Tensor) -> tuple[Tensor, Tensor]:
    """The pattern's planes, and the slots' as `[rows, slots, bits, groups]`."""
    index, symbols = planes.tensor_split([len(axes).bit_length() - 1], 1)
    return index, symbols.unflatten(1, (axes.shape[1], -1))


class Groups(NamedTuple):
    """A message `[rows, size, groups]`, the bits' LLRs, and the tables of `IndexModulation`."""

    mean: Tensor
    variance: Tensor
    prior: Tensor
    axes: Tensor
    values: Tensor
    parts: Tensor

    def fits(self, test: Callable[..., bool], **options: int) -> bool:
        return test("f[....] c[rsg] f[rsg] f[r.g]", self.values, *self[:3], **options)

    def arrays(self) -> tuple[np.ndarray, ...]:
        given = padded(self.mean), padded(self.variance, 1.0), padded(self.prior)
        return *given, array(self.axes), array(self.values)

    def log_posterior(self, exact: bool = True) -> tuple[Tensor, Tensor]:
        """Of the patterns up to a constant, and of each slot's points given the pattern."""
        index, symbols = map(log_prior, split(self.prior, self.axes))
        precision = (1 / self.variance).unsqueeze(2).expand(-1, -1, 2, -1)
        pull = 2 * precision * torch.stack([self.mean.real, self.mean.imag], 2)
        parts = self.parts.to(self.prior.dtype)
        fit = parts @ pull.flatten(1, 2) - parts.square() @ precision.flatten(1, 2)
        metrics = fit.unflatten(1, self.axes.shape[:3]) + symbols.unsqueeze(1)
        totals = log_total(metrics, 3, exact)
        return index + totals.sum(2), metrics - totals.unsqueeze(3)

    def gradients(self, kernel: Callable[..., None], given: tuple[Tensor, ...]) -> list[Tensor]:
        spaces, found = zip(*(output(x, *x.shape) for x in self[:3]), strict=True)
        spaces[2].fill(0)
        kernel(self.arrays(), *map(padded, given), spaces)
        return list(found)


def extrinsic(
    mean: Tensor,
    variance: Tensor,
    prior: Tensor,
    axes: Tensor,
    values: Tensor,
    parts: Tensor,
    exact: bool,
) -> Tensor:
    groups = Groups(mean, variance, prior, axes, values, parts)
    if groups.fits(fused):
        space, llr = output(prior, *prior.shape)
        kernels.demap(groups.arrays(), exact, space)
        return llr
    if exact and groups.fits(needs_only, fixed=1):
        return _extrinsic_operator(*groups, exact)
    patterns, points = groups.log_posterior(exact)
    labels = log_total(points + patterns.unsqueeze(2).unsqueeze(2), 1, exact)
    return torch.cat([bit_llrs(patterns, exact), bit_llrs(labels, exact).flatten(1, 2)], 1) - prior


def moments(
    mean: Tensor, variance: Tensor, prior: Tensor, axes: Tensor, values: Tensor, parts: Tensor
) -> tuple[Tensor, Tensor]:
    groups = Groups(mean, variance, prior, axes, values, parts)
    if groups.fits(fused):
        (mean_space, mean), (variance_space, variance) = (output(x, *x.shape) for x in groups[:2])
        kernels.denoise(groups.arrays(), mean_space, variance_space)
        return mean, variance
    if groups.fits(needs_only, fixed=1):
        return _moments_operator(*groups)
    patterns, points = groups.log_posterior()
    chances = (points.softmax(3) * patterns.softmax(1).unsqueeze(2).unsqueeze(2)).flatten(1, 3)
    parts = parts.to(prior.dtype)
    first, second = (table.t() @ chances for table in (parts, parts.square()))
    mean = torch.complex(*first.unflatten(1, (-1, 2)).unbind(2))
    return mean, (second.unflatten(1, (-1, 2)).sum(2) - power(mean)).clamp(min=0)


def _from_llrs(given: tuple[Tensor, ...], *inputs: Tensor) -> tuple[Tensor, ...]:
    *to_message, to_prior = Groups(*inputs[:-1]).gradients(index_gradients.demap, given)
    return *to_message, to_prior.sub_(given[0])


def _from_moments(given: tuple[Tensor, ...], *inputs: Tensor) -> list[Tensor]:
    return Groups(*inputs).gradients(index_gradients.denoise, given)


_extrinsic_operator = operator("index_demap", extrinsic, _from_llrs)
_moments_operator = operator("index_denoise", moments, _from_moments)
