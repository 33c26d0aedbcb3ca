"""Faster-than-Nyquist space-time multi-mode index modulation (Li et al. 2019)."""
