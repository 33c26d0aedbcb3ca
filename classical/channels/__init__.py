"""Noise and fading."""
