"""Training unfolded receivers with Lightning on simulated frames."""

from train.fitting import fit
from train.module import UnfoldedModule

__all__ = ["UnfoldedModule", "fit"]
