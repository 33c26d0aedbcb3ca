"""The phase of a free-running oscillator."""

import math

import torch
from torch import Tensor

from classical.edges import as_floats, real_type


def wiener_phase(
    like: Tensor, deviation: float, drift: float, generator: torch.Generator
) -> Tensor:
    """A phase for each sample of `like`, along its last axis, in radians and not wrapped.

    It starts uniformly, and each step is Gaussian with the mean `drift` and this `deviation`.

    >>> signal = torch.ones(4, 64)
    >>> (signal * torch.exp(1j * wiener_phase(signal, 0.05, 0, torch.Generator()))).shape
    torch.Size([4, 64])
    """
    like = as_floats(like, "like")
    options = {"dtype": real_type(like.dtype), "device": generator.device}
    start = 2 * math.pi * torch.rand(*like.shape[:-1], 1, generator=generator, **options)  # type: ignore[call-overload]
    steps = torch.randn(*like.shape[:-1], like.shape[-1] - 1, generator=generator, **options)  # type: ignore[call-overload]
    return torch.cat([start, drift + deviation * steps], -1).cumsum(-1).to(like.device)
