"""One OFDM symbol a frame, through equal Rayleigh taps that the receiver knows: equation (15)."""

from typing import NamedTuple

import torch
from torch import Tensor

from classical.channels.measured import MeasuredSettings
from classical.channels.noise import add_noise
from classical.coding import TurboCode
from classical.link import Frames, Link
from classical.streams import complex_normal, random_bits
from classical.systems.iq_index.modem import Modem


class Observation(NamedTuple):
    """`received` and `gains` are `[batch, subcarriers]`."""

    received: Tensor
    gains: Tensor
    noise_variance: Tensor


class Truth(NamedTuple):
    coded_bits: Tensor
    channel: Tensor


class IqIndexLink(Link):
    def __init__(
        self, code: TurboCode | None, modem: Modem, taps: int, channel: MeasuredSettings
    ) -> None:
        super().__init__()
        self.code, self.modem, self.taps = code, modem, taps
        self.measured = channel.measured(taps, "link.taps")
        self.k, self.frame_energy = code.k if code else modem.interleaver.n, modem.subcarriers
        self.state_offsets(modem.subcarriers)
        if code is None and modem.mapper.index_bits:
            self.bit_classes = {"index": slice(self.k // 2), "symbol": slice(self.k // 2, None)}

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        bits = random_bits((batch, self.k), generator, self.modem.mapper.values.device)
        coded_bits = self.code.encode(bits) if self.code else bits
        symbols = self.modem(coded_bits)
        if self.measured is None:
            taps = complex_normal(symbols.narrow(1, 0, self.taps), generator) * self.taps**-0.5
        else:
            taps = self.measured(batch, generator)
        gains = torch.fft.fft(taps, n=self.modem.subcarriers)
        noise_variance = self.noise_variance(batch, ebn0_db, symbols)
        received = add_noise(gains * symbols, noise_variance, generator)
        return Frames(bits, Observation(received, gains, noise_variance), Truth(coded_bits, gains))
