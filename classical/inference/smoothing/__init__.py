"""The two ways to compute `classical.inference.smoother`."""
