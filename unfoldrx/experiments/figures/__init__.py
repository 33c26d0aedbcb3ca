"""Figures: several runs of one experiment, drawn against Eb/N0, an iteration or any setting."""
