"""BICM-OFDM over an unknown clustered-sparse channel (Schniter 2011)."""
