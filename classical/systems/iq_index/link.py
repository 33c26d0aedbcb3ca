"""One OFDM symbol a frame, through equal Rayleigh taps: equation (15)."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from classical.channels.measured import MeasuredSettings
from classical.channels.noise import add_noise
from classical.channels.radio import Radio, RadioLink
from classical.coding import TurboCode
from classical.link import Frames
from classical.streams import complex_normal, random_bits
from classical.systems.iq_index.modem import Modem


class Observation(NamedTuple):
    """`received` and `gains` are `[batch, subcarriers]`. With pilots, `gains` is None."""

    received: Tensor
    gains: Tensor | None
    noise_variance: Tensor


class Truth(NamedTuple):
    """`channel` is the gains of the data subcarriers."""

    coded_bits: Tensor
    channel: Tensor


class Comb(nn.Module):
    """Pilots of unit energy, evenly spaced among the data. Their phases form a chirp."""

    data: Tensor
    pilots: Tensor
    sources: Tensor
    value_parts: Tensor

    def __init__(self, data: int, pilots: int) -> None:
        super().__init__()
        self.size, index = data + pilots, np.arange(pilots)
        places = index * self.size // pilots
        others = np.delete(np.arange(self.size), places)
        tables = {"data": others, "pilots": places, "sources": np.argsort([*others, *places])}
        for name, table in tables.items():
            self.register_buffer(name, torch.tensor(table), persistent=False)
        values = torch.view_as_real(torch.tensor(np.exp(1j * np.pi * index**2 / pilots)))
        self.register_buffer("value_parts", values.to(torch.get_default_dtype()), persistent=False)

    @property
    def values(self) -> Tensor:
        return torch.view_as_complex(self.value_parts)

    def merged(self, data: Tensor, pilots: Tensor) -> Tensor:
        return torch.cat([data, pilots.expand(len(data), -1)], 1).index_select(1, self.sources)


class IqIndexLink(RadioLink):
    """Without `pilots`, receivers are given the gains, as in the paper."""

    radio = Radio("subcarriers", "subcarriers")

    def __init__(
        self,
        code: TurboCode | None,
        modem: Modem,
        taps: int,
        channel: MeasuredSettings,
        pilots: int = 0,
    ) -> None:
        super().__init__()
        self.code, self.modem, self.taps = code, modem, taps
        self.measured = channel.measured(taps, "link.taps")
        self.comb = Comb(modem.subcarriers, pilots) if pilots else None
        self.k = code.k if code else modem.interleaver.n
        self.frame_energy = modem.subcarriers + pilots
        self.state_offsets(self.frame_energy)
        if code is None and modem.mapper.index_bits:
            self.bit_classes = {"index": slice(self.k // 2), "symbol": slice(self.k // 2, None)}

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        bits = random_bits((batch, self.k), generator, self.modem.mapper.values.device)
        coded_bits = self.code.encode(bits) if self.code else bits
        symbols, comb = self.modem(coded_bits), self.comb
        symbols = symbols if comb is None else comb.merged(symbols, comb.values)
        if self.measured is None:
            taps = complex_normal(symbols.narrow(1, 0, self.taps), generator) * self.taps**-0.5
        else:
            taps = self.measured(batch, generator)
        gains = torch.fft.fft(taps, n=symbols.shape[1])
        noise_variance = self.noise_variance(batch, ebn0_db, symbols)
        received = add_noise(gains * symbols, noise_variance, generator)
        observation = Observation(received, gains if comb is None else None, noise_variance)
        truth = Truth(coded_bits, gains if comb is None else gains.index_select(1, comb.data))
        return self.radio(Frames(bits, observation, truth), symbols, gains.mul, generator)
