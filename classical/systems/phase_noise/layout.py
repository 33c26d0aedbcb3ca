"""Where a codeword's bits and the pilots sit in the OFDM symbols."""

import numpy as np

from classical.coding.code import Code
from classical.modulation.framing import Framing
from classical.modulation.index import IndexModulation
from classical.modulation.interleaver import Interleaver
from classical.modulation.ofdm import SubcarrierMap


def lay_out(
    mapper: IndexModulation, code: Code, subcarriers: int, pilots: int, interleaved: bool, seed: int
) -> Framing:
    """The seed fixes the bit interleaver and the pilots' QPSK values.

    Pilots are evenly spaced and have the mean energy of a subcarrier. Subcarriers too few for one
    more group stay empty. Random filler bits complete the last OFDM symbol.
    """
    random = np.random.RandomState(seed)
    groups = (subcarriers - pilots) // mapper.size
    symbols = -(-len(code.transmitted) // (groups * mapper.bits))
    chosen = np.arange(pilots) * subcarriers // max(pilots, 1)
    fixed = np.zeros((symbols, subcarriers), complex)
    fixed[:, chosen] = 1j ** random.randint(4, size=(symbols, pilots))
    data = np.delete(np.arange(subcarriers), chosen)[: groups * mapper.size]
    slots = random.permutation(symbols * groups * mapper.bits)
    grid = SubcarrierMap(fixed, data, mapper.size, interleaved)
    return Framing(mapper, grid, Interleaver.of(code, slots.argsort()))
