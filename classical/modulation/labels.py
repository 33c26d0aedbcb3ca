"""Between bits, `[..., bits, symbols]` the most significant first, and their labels."""

from typing import Any

import torch
from torch import Tensor

from classical.edges import as_bits
from classical.errors import InputError

CERTAIN = 1e3
"""The LLR of a known bit. Priors are cut to it, to keep the extrinsic part above rounding."""


def require_planes(values: Tensor, bits: int, name: str) -> Tensor:
    if values.shape[-2:-1] != (bits,):
        raise InputError(
            f"{name}: has the shape {list(values.shape)}, but should be [..., {bits}, symbols], "
            "with a symbol's bits along the last axis but one. For bits in a row, use "
            "classical.modulation.modulate and demodulate."
        )
    return values


def as_planes(values: Any, bits: int, like: Tensor) -> Tensor:
    return require_planes(as_bits(values, like=like), bits, "bits")


def spell(bits: Tensor) -> Tensor:
    """The labels, `[..., symbols]`."""
    label = bits.new_zeros((*bits.shape[:-2], bits.shape[-1]), dtype=torch.int32)
    for plane in bits.int().unbind(-2):
        label = 2 * label + plane
    return label


def log_prior(llr: Tensor) -> Tensor:
    """Each label's log probability up to a constant, `[..., labels, symbols]`.

    The likeliest label gets 0, so that large LLRs cost it no precision.
    """
    bits = llr.shape[-2]
    weights = 2 ** torch.arange(bits - 1, -1, -1, device=llr.device)
    table = (torch.arange(2**bits, device=llr.device).unsqueeze(1) // weights % 2).to(llr.dtype)
    one = llr.clamp(min=0)
    return (1 - table) @ (llr - one) - table @ one


def log_total(metrics: Tensor, axes: int | tuple[int, ...], exact: bool = True) -> Tensor:
    """ln Σ e^metric, or the largest metric, which is max-log."""
    return metrics.logsumexp(axes) if exact else metrics.amax(axes)


def bit_llrs(metrics: Tensor, exact: bool = True) -> Tensor:
    """The bits' LLRs from the labels' log probabilities, `[..., labels, symbols]`."""
    llrs = [metrics.narrow(-2, 0, 0)]
    for bit in range(int(metrics.shape[-2]).bit_length() - 1):
        zero, one = log_total(metrics.unflatten(-2, (2**bit, 2, -1)), (-4, -2), exact).chunk(2, -2)
        llrs.append(zero - one)
    return torch.cat(llrs, -2)
