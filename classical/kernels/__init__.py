"""Fused CPU kernels: plain arrays in and out. Each has a pure-torch twin that tests hold equal."""
