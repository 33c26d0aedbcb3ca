"""OFDM with index modulation under phase noise (Shi, Wu, Wang, Ma and Hanzo 2020)."""
