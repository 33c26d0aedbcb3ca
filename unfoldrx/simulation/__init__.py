"""Comparing, training and tuning receivers on a link: blocks, workers, Ray and resuming."""
