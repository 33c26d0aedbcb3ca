"""Make any classical receiver trainable, and store what it learned."""

from unfold.checkpoint import Checkpoint
from unfold.constants import set_constants
from unfold.storing import load, save
from unfold.unfolding import describe, knob_values, set_knobs, unfold

__all__ = [
    "Checkpoint",
    "describe",
    "knob_values",
    "load",
    "save",
    "set_constants",
    "set_knobs",
    "unfold",
]
