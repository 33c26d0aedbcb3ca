"""The phase of a free-running oscillator."""

import math

import torch
from torch import Tensor


def wiener_phase(
    like: Tensor, deviation: float, drift: float, generator: torch.Generator
) -> Tensor:
    """A phase for each sample of `like`, along its last axis, in radians and not wrapped.

    It starts uniformly, and each step is Gaussian with the mean `drift`.
    """
    options = {"dtype": like.dtype.to_real(), "device": generator.device}
    start = 2 * math.pi * torch.rand(*like.shape[:-1], 1, generator=generator, **options)  # type: ignore[call-overload]
    steps = torch.randn(*like.shape[:-1], like.shape[-1] - 1, generator=generator, **options)  # type: ignore[call-overload]
    return torch.cat([start, drift + deviation * steps], -1).cumsum(-1).to(like.device)
