"""Tapped delay lines."""

import torch
from torch import Tensor


def convolve(samples: Tensor, taps: Tensor) -> Tensor:
    """Each row of `samples` through its own `taps`, from silence, without the tail."""
    padded = torch.nn.functional.pad(samples, (taps.shape[-1] - 1, 0))
    return convolve_varying(padded, taps.unsqueeze(-1).expand(*taps.shape, samples.shape[-1]))


def convolve_varying(samples: Tensor, taps: Tensor) -> Tensor:
    """Σ taps[..., l, n] · samples[..., n - l], for the last `taps.shape[-1]` samples n."""
    length = taps.shape[-1]
    first = samples.shape[-1] - length
    result = torch.zeros_like(samples.narrow(-1, first, length))
    for delay, tap in enumerate(taps.unbind(-2)):
        result.addcmul_(samples.narrow(-1, first - delay, length), tap)
    return result
