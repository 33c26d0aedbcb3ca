"""LDPC-coded BPSK in impulsive noise, and a receiver that learns where to clip."""
