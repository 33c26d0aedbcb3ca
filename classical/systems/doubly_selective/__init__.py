"""OFDM index modulation on a doubly selective channel (Wei and Zheng 2019)."""
