"""Additive white Gaussian noise."""

import torch
from torch import Tensor

from classical.streams import complex_normal


def add_noise(signal: Tensor, noise_variance: Tensor, generator: torch.Generator) -> Tensor:
    """`signal [batch, ...]` plus complex noise with E|w|² = `noise_variance [batch]`."""
    deviation = noise_variance.sqrt().view(-1, *[1] * signal.ndim)
    noise = torch.view_as_real(complex_normal(signal, generator))
    return torch.view_as_complex(torch.addcmul(torch.view_as_real(signal), noise, deviation))
