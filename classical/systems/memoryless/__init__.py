"""Uncoded and coded transmission over AWGN and independent Rayleigh fading."""
