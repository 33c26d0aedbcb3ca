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


def convolve_mimo(samples: Tensor, taps: Tensor) -> Tensor:
    """`[batch, inputs, n]` through `taps [batch, taps, outputs, inputs]`, with the tail."""
    count = taps.shape[1]
    padded = torch.nn.functional.pad(samples, (count - 1, count - 1))
    windows = padded.unfold(2, samples.shape[2] + count - 1, 1).flatten(1, 2)
    return taps.flip(1).permute(0, 2, 3, 1).flatten(2) @ windows
