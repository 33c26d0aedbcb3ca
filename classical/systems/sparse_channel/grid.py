"""Where the coded bits, the pilots and the training bits sit in a frame's OFDM symbols."""

import numpy as np
import torch
from torch import Tensor, nn

from classical.coding.code import Code
from classical.messages import power
from classical.modulation import Constellation
from classical.modulation.demapper import SoftSymbols
from classical.modulation.interleaver import Interleaver
from classical.modulation.labels import CERTAIN


class Grid(nn.Module):
    """A frame has `[symbols, bits, subcarriers]` slots. The seed fixes what each one carries.

    Pilots are random points on random subcarriers, drawn anew for each OFDM symbol of the frame.
    Training bits are ones in the most significant bit of evenly spaced data subcarriers. The coded
    bits fill the other slots in random order, which is the interleaver. Slots that a user's code
    leaves over carry random known bits.
    """

    is_pilot: Tensor

    def __init__(
        self,
        constellation: Constellation,
        symbols: int,
        subcarriers: int,
        pilots: int,
        training_bits: int,
        seed: int,
        code: Code,
    ) -> None:
        super().__init__()
        self.constellation, self.symbols = constellation, symbols
        self.shape = (constellation.bits, subcarriers)
        self.pilots, self.training_bits = pilots, training_bits
        random = np.random.RandomState(seed)
        known = np.full((symbols, *self.shape), -1)
        for plane in known:
            chosen, data = np.split(random.permutation(subcarriers), [pilots])
            plane[:, chosen] = random.randint(2, size=(constellation.bits, pilots))
            spaced = np.arange(training_bits) * len(data) // max(training_bits, 1)
            plane[0, np.sort(data)[spaced]] = 1
        is_pilot = (known >= 0).all(1)
        slots = random.permutation(np.flatnonzero(known < 0))
        slots, spare = np.split(slots, [len(code.transmitted)])
        known.flat[spare], self.n = random.randint(2, size=len(spare)), code.n
        sources = known.flatten() + self.n  # A known 0 and a known 1 follow the coded bits.
        sources[slots] = code.transmitted
        self.interleaver = Interleaver(sources, self.n)
        self.register_buffer("is_pilot", torch.tensor(is_pilot), persistent=False)

    def _spread(self, coded: Tensor, zero: float, one: float) -> Tensor:
        known = torch.cat([coded.new_full((len(coded), 1), value) for value in (zero, one)], 1)
        return self.interleaver.spread(coded, known).view(-1, *self.shape)

    def modulate(self, coded_bits: Tensor) -> Tensor:
        """`[batch, n]` to the subcarriers' symbols, `[batch, symbols, subcarriers]`."""
        return self.constellation(self._spread(coded_bits, 0, 1)).unflatten(0, (-1, self.symbols))

    def soft_symbols(self, received: Tensor, noise_variance: Tensor, prior: Tensor) -> SoftSymbols:
        """Frames with their coded bits' LLRs, as one row for each OFDM symbol."""
        return SoftSymbols(
            self.constellation,
            received.flatten(0, 1),
            noise_variance.unsqueeze(1).expand(-1, self.symbols).flatten(),
            self._spread(prior.clamp(-CERTAIN, CERTAIN), CERTAIN, -CERTAIN),
        )

    def collect(self, llr: Tensor) -> Tensor:
        """The rows' LLRs back to the coded bits', `[batch, n]`."""
        return self.interleaver.collect(llr.reshape(-1, self.interleaver.size))

    def mean_energy(self) -> float:
        """Of a frame, with the pilots as they were drawn."""
        symbols = self.constellation.moments(
            self._spread(torch.zeros(1, self.n), CERTAIN, -CERTAIN)
        )
        return float((power(symbols.mean) + symbols.variance).sum())
