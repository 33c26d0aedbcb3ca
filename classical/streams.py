"""Random streams that do not overlap, and draws from an explicit generator."""

from enum import IntEnum

import numpy as np
import torch
from torch import Tensor

from classical.errors import InputError

_TWISTER_WORDS = 624
_TWISTER_OFFSET = 24  # Bytes before the words in a CPU generator's state.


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
    words = np.random.SeedSequence(halves, pool_size=8).generate_state(_TWISTER_WORDS)
    generator = _StreamGenerator()
    generator.manual_seed(0)
    generator.stream = stream
    state = generator.get_state()
    state.numpy()[_TWISTER_OFFSET:].view(np.uint64)[:_TWISTER_WORDS] = words
    generator.set_state(state)
    return generator


def random_bits(shape: tuple[int, ...], generator: torch.Generator, device: torch.device) -> Tensor:
    """Fair bits as uint8."""
    bits = torch.randint(2, shape, generator=generator, dtype=torch.uint8, device=generator.device)
    return bits.to(device)


def complex_normal(like: Tensor, generator: torch.Generator) -> Tensor:
    """CN(0, 1) samples with the shape, dtype and device of `like`."""
    if not isinstance(generator, torch.Generator):
        raise InputError(f"generator: is {generator!r:.40}. Give the link's, or torch.Generator().")
    draw = torch.randn(like.shape, generator=generator, dtype=like.dtype, device=generator.device)
    return draw.to(like.device)
