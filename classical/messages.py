"""The messages that blocks exchange."""

from typing import NamedTuple

import torch
from torch import Tensor


class Gaussian(NamedTuple):
    """Independent circular Gaussians. `variance` broadcasts against `mean`."""

    mean: Tensor
    variance: Tensor


class VectorGaussian(NamedTuple):
    """Independent Gaussian vectors: `mean [..., size]` and `covariance [..., size, size]`."""

    mean: Tensor
    covariance: Tensor


class Score(NamedTuple):
    """What observations add to a Gaussian message: GAMP's g_out and -g'_out."""

    residual: Tensor
    precision: Tensor


def power(samples: Tensor) -> Tensor:
    """|samples|², without the square root that makes `abs` slow and not smooth at zero."""
    if not samples.is_complex():
        return samples.square()
    return torch.addcmul(samples.real.square(), samples.imag, samples.imag)


def energy(rows: Tensor) -> Tensor:
    """The sum of |samples|² in each row of a batch, without a gradient."""
    parts = torch.view_as_real(rows.detach()) if rows.is_complex() else rows.detach()
    return torch.linalg.vector_norm(parts.flatten(1), dim=1).square()


def phasor(phase: Tensor) -> Tensor:
    """e^(j phase). Several times faster than `torch.polar` on a CPU."""
    return torch.complex(phase.cos(), phase.sin())


def _as_pairs(*tensors: Tensor) -> bool:
    """Whether to treat complex tensors as real pairs. A compiler fuses the plain form better."""
    return not torch.compiler.is_compiling() and all(x.is_complex() for x in tensors)


def add_scaled(base: Tensor, scale: Tensor, term: Tensor) -> Tensor:
    """base + scale · term in one pass, for a real scale."""
    if not _as_pairs(base) or scale.shape[-1:] not in ((), (1,)):
        return base + scale * term
    base, term = (torch.view_as_real(x).flatten(-2) for x in (base, term))  # Real ones are faster.
    return torch.view_as_complex(base.addcmul(term, scale).unflatten(-1, (-1, 2)))


def lerp(old: Tensor, new: Tensor, weight: Tensor) -> Tensor:
    """old + weight · (new - old) in one pass, for a real weight that broadcasts."""
    if not _as_pairs(old, new):
        return old + weight * (new - old)
    weight = weight.unsqueeze(-1) if weight.ndim else weight
    return torch.view_as_complex(torch.view_as_real(old).lerp(torch.view_as_real(new), weight))
