"""One constellation over a channel without memory, with or without a code."""

from typing import Literal, NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.channels.noise import add_noise
from classical.channels.radio import Radio, RadioLink
from classical.coding.code import Code
from classical.link import Frames
from classical.modulation import Constellation, modulate
from classical.modulation.interleaver import Interleaver
from classical.streams import complex_normal, random_bits

Channel = Literal["awgn", "rayleigh"]


class Observation(NamedTuple):
    """`received` and the known `gain` (None for AWGN) are `[batch, symbols]`."""

    received: Tensor
    gain: Tensor | None
    noise_variance: Tensor


class Truth(NamedTuple):
    coded_bits: Tensor
    channel: Tensor | None


class MemorylessLink(RadioLink):
    """Consecutive bits form a symbol. Random bits fill the last one, and their energy counts.

    Args:
        code: the code, or the number of bits in an uncoded frame.
    """

    def __init__(self, constellation: Constellation, channel: Channel, code: Code | int) -> None:
        super().__init__()
        self.constellation, self.fading = constellation, channel == "rayleigh"
        if isinstance(code, int):
            self.code, self.k, n, transmitted = None, code, code, np.arange(code)
        else:
            self.code, self.k, n, transmitted = code, code.k, code.n, code.transmitted
        filler = n + np.arange(-len(transmitted) % constellation.bits)
        self.interleaver = Interleaver(np.concatenate([transmitted, filler]), n)
        self.frame_energy = self.interleaver.size / constellation.bits
        self.state_offsets(self.frame_energy)
        self.radio = Radio("time", "time", constellation.points)

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        device = self.interleaver.slots.device
        bits = random_bits((batch, self.k), generator, device)
        coded = bits if self.code is None else self.code.encode(bits)
        filler = random_bits((batch, self.interleaver.others), generator, device)
        sent = self.interleaver.spread(coded, filler)
        signal = modulate(self.constellation, sent)
        gain = complex_normal(signal, generator) if self.fading else None
        noise_variance = self.noise_variance(batch, ebn0_db, signal)
        through = (lambda x: x) if gain is None else gain.mul
        received = add_noise(through(signal), noise_variance, generator)
        frames = Frames(bits, Observation(received, gain, noise_variance), Truth(coded, gain))
        return self.radio(frames, signal, through, generator)
