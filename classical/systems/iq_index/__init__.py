"""Turbo-coded OFDM with in-phase/quadrature index modulation (Yoon et al. 2023)."""
