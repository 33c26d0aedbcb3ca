"""The messages that blocks exchange."""

from typing import NamedTuple

import torch
from torch import Tensor


class Gaussian(NamedTuple):
    """Independent circular Gaussians. `variance` broadcasts against `mean`."""

    mean: Tensor
    variance: Tensor


class Score(NamedTuple):
    """What observations add to a Gaussian message: GAMP's g_out and -g'_out."""

    residual: Tensor
    precision: Tensor


def power(samples: Tensor) -> Tensor:
    """|samples|², without the square root that makes `abs` slow and not smooth at zero."""
    return samples.real.square() + samples.imag.square()


def phasor(phase: Tensor) -> Tensor:
    """e^(j phase). Several times faster than `torch.polar` on a CPU."""
    return torch.complex(phase.cos(), phase.sin())
