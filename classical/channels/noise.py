"""Additive white Gaussian noise."""

from typing import Any

import torch
from torch import Tensor

from classical.edges import as_floats, as_variance, complex_type
from classical.kernels.dispatch import readable
from classical.streams import complex_normal


def noise_variance_at(ebn0_db: Any, bits_per_symbol: float) -> Tensor:
    """N0, shaped like `ebn0_db`, for symbols of unit energy with this many information bits each.

    >>> noise_variance_at(10, bits_per_symbol=2)
    tensor(0.0500)
    """
    return 10 ** (-as_floats(ebn0_db, "ebn0_db") / 10) / bits_per_symbol


def add_noise(signal: Any, noise_variance: Any, generator: torch.Generator) -> Tensor:
    """`signal` plus complex noise with E|w|² = `noise_variance`. The result is always complex.

    `noise_variance` is one number, one for each frame or one for each sample.

    >>> noisy = add_noise(torch.zeros(2, 100_000), [1, 4], torch.Generator())
    >>> noisy.var(1).round(decimals=1)
    tensor([1., 4.])
    """
    signal = as_floats(signal, "signal")
    signal = signal.to(complex_type(signal.dtype)).resolve_conj()
    deviation = as_variance(noise_variance, signal, zero=True).sqrt().unsqueeze(-1)
    noise = torch.view_as_real(complex_normal(signal, generator))
    parts = torch.view_as_real(signal)
    room = noise if readable(parts, deviation) else None  # A large block then takes fewer passes.
    return torch.view_as_complex(torch.addcmul(parts, noise, deviation, out=room))
