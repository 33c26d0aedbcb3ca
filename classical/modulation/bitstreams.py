"""Bits in a row to symbols in a row, and back to LLRs."""

from typing import Any

import torch
from torch import Tensor

from classical.edges import as_tensor, tables_of
from classical.errors import InputError
from classical.messages import Gaussian, power
from classical.modulation.constellation import Constellation
from classical.modulation.demapper import bit_priors, demap, known_channel
from classical.modulation.index import IndexModulation

Mapper = Constellation | IndexModulation


def _in_groups(values: Tensor, size: int, name: str) -> Tensor:
    """`[..., groups · size]` as `[..., size, groups]`."""
    if values.ndim == 0 or values.shape[-1] % size:
        raise InputError(
            f"{name}: has the shape {list(values.shape)}, but its last axis should hold whole "
            f"groups of {size}. Pad it to a multiple of {size}."
        )
    return values.unflatten(-1, (values.shape[-1] // size, size)).mT


def modulate(mapper: Mapper, bits: Any) -> Tensor:
    """Bits `[..., n]` to complex symbols `[..., symbols]`. Consecutive bits form a symbol, or a
    group of consecutive symbols.

    >>> modulate(Constellation.named("qpsk"), [0, 0, 1, 0])
    tensor([ 0.7071+0.7071j, -0.7071+0.7071j])
    """
    symbols = mapper(_in_groups(as_tensor(bits, "bits", tables_of(mapper)), mapper.bits, "bits"))
    return symbols if isinstance(mapper, Constellation) else symbols.mT.flatten(-2)


def demodulate(
    mapper: Mapper, received: Any, noise_variance: Any, gain: Any = None, prior: Any = None
) -> Tensor:
    """The exact extrinsic LLRs `[..., n]` of the bits that `modulate` took.

    The arguments are those of `demap`, except that `prior` is `[..., n]` too.

    >>> demodulate(Constellation.named("qpsk"), [1 + 1j, -1 + 1j], 0.5) < 0
    tensor([False, False,  True, False])
    """
    if prior is not None:
        prior = _in_groups(as_tensor(prior, "prior", tables_of(mapper)), mapper.bits, "prior")
    if isinstance(mapper, Constellation):
        return demap(mapper, received, noise_variance, gain, prior).mT.flatten(-2)
    received, noise, gain = known_channel(received, noise_variance, gain, mapper.values)
    strength = power(gain).clamp(min=torch.finfo(noise.dtype).tiny ** 0.5)
    seen = received * gain.conj() / strength, noise / strength
    message = Gaussian(*(_in_groups(x, mapper.size, "received") for x in seen))
    *leading, _, groups = message.mean.shape
    llr = mapper.extrinsic(message, bit_priors(prior, (*leading, mapper.bits, groups), noise))
    return llr.mT.flatten(-2)
