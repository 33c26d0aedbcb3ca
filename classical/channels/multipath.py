"""Tapped delay lines."""

from typing import Any

import numpy as np
import scipy  # It loads a part at its first use, which spares the start of a run.
import torch
from torch import Tensor

from classical.edges import as_floats, complex_type
from classical.errors import InputError
from classical.streams import complex_normal


def rayleigh(shape: tuple[int, ...], generator: torch.Generator, profile: Any = 1.0) -> Tensor:
    """Independent complex Gaussian gains. Their mean powers, `profile`, broadcast against `shape`.

    >>> rayleigh((100_000, 2), torch.Generator(), profile=[0.8, 0.2]).var(0).round(decimals=1)
    tensor([0.8000, 0.2000])
    """
    deviation = as_floats(profile, "profile").sqrt()
    like = deviation.new_empty(shape, dtype=complex_type(deviation.dtype))
    return deviation * complex_normal(like, generator)


def antenna_correlation(antennas: int, neighbours: float) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues and eigenvectors of the exponential model, `neighbours ** |i - j|`."""
    values, vectors = np.linalg.eigh(scipy.linalg.toeplitz(neighbours ** np.arange(antennas)))
    return values.clip(min=1e-12), vectors


def _alike(samples: Any, taps: Any) -> tuple[Tensor, Tensor]:
    taps = as_floats(taps, "taps", samples := as_floats(samples, "samples"))
    common = torch.promote_types(samples.dtype, taps.dtype)
    return samples.to(common), taps.to(common)


def convolve(samples: Any, taps: Any) -> Tensor:
    """`samples [..., n]` through `taps [..., taps]`, from silence and without the tail.

    >>> convolve([1, 0, 2], [1, 0.5])
    tensor([1.0000, 0.5000, 2.0000])
    """
    samples, taps = _alike(samples, taps)
    padded = torch.nn.functional.pad(samples, (taps.shape[-1] - 1, 0))
    return convolve_varying(padded, taps.unsqueeze(-1).expand(*taps.shape, samples.shape[-1]))


def convolve_varying(samples: Any, taps: Any) -> Tensor:
    """Σ taps[..., l, n] · samples[..., n - l], for the last `taps.shape[-1]` samples n.

    The samples before those, such as a cyclic prefix, fill the delay line.

    >>> convolve_varying([9, 1, 2], [[1, 1], [0, 10]])
    tensor([ 1., 12.])
    """
    samples, taps = _alike(samples, taps)
    count, length = taps.shape[-2:]
    if (first := samples.shape[-1] - length) < count - 1:
        raise InputError(
            f"{count} taps over {length} samples need {length + count - 1} samples, not "
            f"{samples.shape[-1]}. Put a prefix or {count - 1} zeros in front."
        )
    leading = torch.broadcast_shapes(samples.shape[:-1], taps.shape[:-2])
    result = samples.new_zeros(*leading, length)
    for delay, tap in enumerate(taps.unbind(-2)):
        result.addcmul_(samples.narrow(-1, first - delay, length), tap)
    return result


def convolve_mimo(samples: Any, taps: Any) -> Tensor:
    """`[..., inputs, n]` through `taps [..., taps, outputs, inputs]`, with the tail.

    >>> convolve_mimo(torch.ones(5, 2, 100), torch.ones(5, 3, 4, 2)).shape
    torch.Size([5, 4, 102])
    """
    samples, taps = _alike(samples, taps)
    count = taps.shape[-3]
    padded = torch.nn.functional.pad(samples, (count - 1, count - 1))
    windows = padded.unfold(-1, samples.shape[-1] + count - 1, 1).flatten(-3, -2)
    return taps.flip(-3).movedim(-3, -1).flatten(-2) @ windows
