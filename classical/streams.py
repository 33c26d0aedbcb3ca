"""Random streams that do not overlap, and draws from an explicit generator."""

from enum import IntEnum
from functools import cache

import numpy as np
import torch
from torch import Tensor

from classical.devices import for_a_cpu
from classical.errors import InputError
from classical.kernels import twister

_MANY = 2**13  # For fewer, copying the generator's state costs more than the kernel saves.


class Stream(IntEnum):
    """What frames are drawn for. Stored results depend on these numbers."""

    EVALUATION = 0
    TRAINING = 1
    VALIDATION = 2
    FITTING = 3
    TUNING = 4


class _StreamGenerator(torch.Generator):
    stream: Stream


def stream_of(generator: torch.Generator) -> Stream:
    """A generator that `generator_for` did not make counts as evaluation."""
    return getattr(generator, "stream", Stream.EVALUATION)


def generator_for(stream: Stream, seed: int, *place: int) -> torch.Generator:
    """The generator of one place in a stream, such as an Eb/N0 point and a block.

    `manual_seed` keeps only 32 bits, with which a long run would meet the same block twice.
    So the whole state of the Mersenne Twister is filled from a 256-bit hash of the arguments.
    """
    halves = [half for number in (stream, seed, *place) for half in divmod(number % 2**64, 2**32)]
    words = np.random.SeedSequence(halves, pool_size=8).generate_state(twister.WORDS)
    generator = _StreamGenerator()
    generator.manual_seed(0)
    generator.stream = stream
    state = generator.get_state()
    state.numpy().view(np.uint64)[twister.FIRST_WORD // 2 :][: twister.WORDS] = words
    generator.set_state(state)
    return generator


def _on_kernel(generator: torch.Generator, out: Tensor) -> Tensor:
    """Fills bytes with bits, and complex numbers with CN(0, 1)."""
    state, flat = generator.get_state(), out.numpy().reshape(-1)
    if out.is_complex():
        twister.draw(state.numpy().view(np.uint32), 2**24 - 1, flat.view(np.float32))
        twister.to_normal(flat.view(np.float32), 0.5**0.5)
    else:
        twister.draw(state.numpy().view(np.uint32), 1, flat)
    generator.set_state(state)
    return out


def _by_torch(generator: torch.Generator, out: Tensor) -> Tensor:
    if out.dtype == torch.uint8:
        return out.random_(0, 2, generator=generator)
    return out.normal_(generator=generator)


@cache
def _kernel_agrees(dtype: torch.dtype) -> bool:
    """Torch rounds otherwise on some CPUs, and a seed's frames must not change."""
    found = []
    for fill in (_on_kernel, _by_torch):
        generator, out = (
            torch.Generator().manual_seed(1),
            torch.empty(2, 2**14, dtype=dtype, device="cpu"),
        )
        found.append((fill(generator, out[0]), _by_torch(generator, out[1])))
    return all(map(torch.equal, *found))


def _drawn(shape: tuple[int, ...], dtype: torch.dtype, generator: torch.Generator) -> Tensor:
    out = torch.empty(shape, dtype=dtype, device=generator.device)
    suits = dtype == torch.uint8 or (dtype == torch.complex64 and out.numel() % 16 == 0)
    fast = suits and out.numel() >= _MANY and for_a_cpu(out) and _kernel_agrees(dtype)
    return (_on_kernel if fast else _by_torch)(generator, out)


def random_bits(shape: tuple[int, ...], generator: torch.Generator, device: torch.device) -> Tensor:
    """Fair bits as uint8."""
    return _drawn(shape, torch.uint8, generator).to(device)


def complex_normal(like: Tensor, generator: torch.Generator) -> Tensor:
    """CN(0, 1) samples with the shape, dtype and device of `like`."""
    if not isinstance(generator, torch.Generator):
        raise InputError(f"generator: is {generator!r:.40}. Give the link's, or torch.Generator().")
    return _drawn(like.shape, like.dtype, generator).to(like.device)
