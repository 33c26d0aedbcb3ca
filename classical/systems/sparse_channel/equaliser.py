"""What all the equalisers share: estimate each OFDM symbol's gains, then demap by (32), (33)."""

from typing import Any, NamedTuple

from torch import Tensor

from classical.batches import map_tensors
from classical.messages import Gaussian
from classical.modulation.demapper import SoftSymbols
from classical.systems.sparse_channel.link import Observation, SparseChannelLink
from classical.turbo import Equalised, Equaliser


class Estimate(NamedTuple):
    gains: Gaussian
    taps: Tensor | None
    state: Any


class OfdmEqualiser(Equaliser):
    """`start` gives tensors of `[batch, symbols, ...]`; `estimate` sees one row an OFDM symbol."""

    def __init__(self, link: SparseChannelLink) -> None:
        super().__init__()
        self.grid, self.dft = link.grid, link.dft

    def estimate(self, symbols: SoftSymbols, state: Any, iteration: int) -> Estimate:
        raise NotImplementedError

    def by_frame(self, rows: Tensor) -> Tensor:
        return rows.unflatten(0, (-1, self.grid.symbols))

    def forward(
        self, observation: Observation, state: Any, prior: Tensor, iteration: int
    ) -> Equalised:
        symbols = self.grid.soft_symbols(*observation, prior)
        rows = map_tensors(lambda tensor: tensor.flatten(0, 1), state)
        gains, taps, state = self.estimate(symbols, rows, iteration)
        extrinsic = self.grid.collect(symbols.extrinsic(gains))
        return Equalised(extrinsic, *map_tensors(self.by_frame, (taps, state)))
