"""Tapped delay lines."""

import torch
from torch import Tensor


def convolve(samples: Tensor, taps: Tensor) -> Tensor:
    """Each row of `samples` through its own `taps`, from silence, without the tail."""
    length, count = samples.shape[-1], taps.shape[-1]
    padded = torch.nn.functional.pad(samples, (count - 1, 0))
    result = torch.zeros_like(samples)
    for delay in range(count):
        result.addcmul_(padded.narrow(-1, count - 1 - delay, length), taps.narrow(-1, delay, 1))
    return result
