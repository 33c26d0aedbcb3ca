"""From a codeword to OFDM symbols of index-modulated groups and pilots, and back as LLRs."""

import torch
from torch import Tensor, nn

from classical.messages import Gaussian, power
from classical.modulation.index import IndexModulation
from classical.modulation.interleaver import Interleaver
from classical.modulation.ofdm import SubcarrierMap


class Framing(nn.Module):
    """The interleaver's slots are the mapper's `[bits, groups]`. Spare ones hold filler bits."""

    def __init__(
        self, mapper: IndexModulation, subcarriers: SubcarrierMap, interleaver: Interleaver
    ) -> None:
        super().__init__()
        self.mapper, self.map, self.interleaver = mapper, subcarriers, interleaver
        self.n, self.filler = interleaver.n, interleaver.others
        self.groups = interleaver.size // mapper.bits
        self.has_pilots = bool(subcarriers.fixed_parts.any())

    def _planes(self, coded: Tensor, filler: Tensor | None) -> Tensor:
        return self.interleaver.spread(coded, filler).unflatten(1, (self.mapper.bits, -1))

    def modulate(self, coded_bits: Tensor, filler_bits: Tensor | None = None) -> Tensor:
        """The grid, `[batch, symbols, subcarriers]`."""
        return self.map.place(self.mapper(self._planes(coded_bits, filler_bits)))

    def bit_priors(self, llr: Tensor) -> Tensor:
        """The coded bits' LLRs, arranged for the mapper."""
        return self._planes(llr, None)

    def by_group(self, message: Gaussian) -> Gaussian:
        return Gaussian(*map(self.map.pick, message))

    def extrinsic(self, groups: Gaussian, priors: Tensor) -> Tensor:
        """The coded bits' extrinsic LLRs, `[batch, n]`, from a message `by_group`."""
        return self.interleaver.collect(self.mapper.extrinsic(groups, priors).flatten(1))

    def posterior(self, groups: Gaussian, priors: Tensor) -> Gaussian:
        """Of the whole grid."""
        return self.map.place_belief(self.mapper.posterior(groups, priors))

    def prior(self, priors: Tensor | None = None) -> Gaussian:
        """Of the grid, from `bit_priors` alone. Without them, before anything is known."""
        if priors is None:
            priors = self.mapper.values.new_zeros(1, self.mapper.bits, self.groups)
        return self.map.place_belief(self.mapper.moments(priors))

    def pilot_grid(self) -> Tensor:
        zeros = self.mapper.values.new_zeros(1, self.mapper.size, self.groups)
        return self.map.place(torch.complex(zeros, zeros))

    def mean_energy(self) -> float:
        grid = self.prior()
        return float((power(grid.mean) + grid.variance).sum())
