"""From bits to symbols and samples, and back to LLRs."""

from classical.modulation.bitstreams import demodulate, modulate
from classical.modulation.constellation import Constellation
from classical.modulation.demapper import demap
from classical.modulation.index import IndexModulation
from classical.modulation.interleaver import Interleaver
from classical.modulation.ofdm import ofdm_demodulate, ofdm_modulate

__all__ = [
    "Constellation",
    "IndexModulation",
    "Interleaver",
    "demap",
    "demodulate",
    "modulate",
    "ofdm_demodulate",
    "ofdm_modulate",
]
