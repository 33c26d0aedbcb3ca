"""Constellations and soft demapping."""

from classical.modulation.constellation import Constellation
from classical.modulation.demapper import demap

__all__ = ["Constellation", "demap"]
