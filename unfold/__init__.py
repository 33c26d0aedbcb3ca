"""Make any classical receiver trainable, and store what it learned."""

from unfold.checkpoint import Checkpoint
from unfold.unfolding import describe, knob_values, set_knobs, unfold

__all__ = ["Checkpoint", "describe", "knob_values", "set_knobs", "unfold"]
