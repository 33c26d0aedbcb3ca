"""From a codeword to OFDM symbols of index-modulated groups and pilots, and back as LLRs."""

import numpy as np
import torch
from torch import Tensor, nn

from classical.messages import Gaussian, power
from classical.modulation.index import IndexModulation
from classical.modulation.ofdm import SubcarrierMap


class Framing(nn.Module):
    """The seed fixes the bit interleaver and the pilots' QPSK values.

    Pilots are evenly spaced and have the mean energy of a subcarrier. Subcarriers too few for one
    more group stay empty. Random filler bits complete the last OFDM symbol.
    """

    slots: Tensor  # For each coded bit, then each filler bit, its place in `[bits, groups]`.
    sources: Tensor

    def __init__(
        self,
        mapper: IndexModulation,
        n: int,
        subcarriers: int,
        pilots: int,
        interleaved: bool,
        seed: int,
    ) -> None:
        super().__init__()
        self.mapper, self.n, self.pilots = mapper, n, pilots
        random = np.random.RandomState(seed)
        groups = (subcarriers - pilots) // mapper.size
        symbols = -(-n // (groups * mapper.bits))
        self.groups, self.filler = symbols * groups, symbols * groups * mapper.bits - n
        chosen = np.arange(pilots) * subcarriers // max(pilots, 1)
        fixed = np.zeros((symbols, subcarriers), complex)
        fixed[:, chosen] = 1j ** random.randint(4, size=(symbols, pilots))
        data = np.delete(np.arange(subcarriers), chosen)[: groups * mapper.size]
        self.map = SubcarrierMap(fixed, data, mapper.size, interleaved)
        slots = random.permutation(n + self.filler)
        self.register_buffer("slots", torch.tensor(slots), persistent=False)
        self.register_buffer("sources", torch.tensor(slots.argsort()), persistent=False)

    def _planes(self, values: Tensor) -> Tensor:
        return values.index_select(1, self.sources).unflatten(1, (self.mapper.bits, -1))

    def modulate(self, coded_bits: Tensor, filler_bits: Tensor) -> Tensor:
        """The grid, `[batch, symbols, subcarriers]`."""
        return self.map.place(self.mapper(self._planes(torch.cat([coded_bits, filler_bits], 1))))

    def bit_priors(self, llr: Tensor) -> Tensor:
        """The coded bits' LLRs, arranged for the mapper."""
        return self._planes(nn.functional.pad(llr, (0, self.filler)))

    def by_group(self, message: Gaussian) -> Gaussian:
        return Gaussian(*map(self.map.pick, message))

    def extrinsic(self, groups: Gaussian, priors: Tensor) -> Tensor:
        """The coded bits' extrinsic LLRs, `[batch, n]`, from a message `by_group`."""
        llr = self.mapper.extrinsic(groups, priors).flatten(1)
        return llr.index_select(1, self.slots.narrow(0, 0, self.n))

    def posterior(self, groups: Gaussian, priors: Tensor) -> Gaussian:
        """Of the whole grid, (5)."""
        return self.map.place_belief(self.mapper.posterior(groups, priors))

    def prior(self) -> Gaussian:
        """Of the grid before anything is known, (55), as a batch of one."""
        zeros = self.mapper.values.new_zeros(1, self.mapper.size, self.groups)
        silence = Gaussian(torch.complex(zeros, zeros), zeros + torch.inf)
        return self.posterior(silence, zeros.new_zeros(1, self.mapper.bits, self.groups))

    def pilot_grid(self) -> Tensor:
        zeros = self.mapper.values.new_zeros(1, self.mapper.size, self.groups)
        return self.map.place(torch.complex(zeros, zeros))

    def mean_energy(self) -> float:
        grid = self.prior()
        return float((power(grid.mean) + grid.variance).sum())
