"""Kalman recursions on scalar random walks, `[rows, length]`.

`steps[i]` is the variance from sample i to i + 1. A walk starts at N(start[row], start_variance).
"""

import numpy as np

from classical.kernels.compiling import kernel


@kernel
def smooth(
    precision: np.ndarray,
    shift: np.ndarray,
    steps: np.ndarray,
    start: np.ndarray,
    start_variance: float,
    mean: np.ndarray,
    variance: np.ndarray,
) -> None:
    """The posterior under factors exp(shift · x - precision · x² / 2)."""
    rows, length = shift.shape
    for row in range(rows):
        ahead, spread = np.float64(start[row]), start_variance
        for i in range(length):
            kept = 1 / (1 + precision[row, i] * spread)
            ahead, spread = (ahead + shift[row, i] * spread) * kept, spread * kept
            mean[row, i], variance[row, i] = ahead, spread
            if i < length - 1:
                spread += steps[i]
        later_precision = later_shift = 0.0
        for i in range(length - 1, 0, -1):
            later_precision += precision[row, i]
            kept = 1 / (1 + later_precision * steps[i - 1])
            later_precision, later_shift = (
                later_precision * kept,
                (later_shift + shift[row, i]) * kept,
            )
            spread = variance[row, i - 1]
            kept = 1 / (1 + later_precision * spread)
            mean[row, i - 1] = (mean[row, i - 1] + later_shift * spread) * kept
            variance[row, i - 1] = spread * kept


@kernel
def track_phase(
    precision: np.ndarray,
    correlation: np.ndarray,
    steps: np.ndarray,
    start: np.ndarray,
    start_variance: float,
    mean: np.ndarray,
    variance: np.ndarray,
) -> None:
    """An extended Kalman filter whose innovation is Im(correlation · e^(-j prediction))."""
    rows, length = precision.shape
    for row in range(rows):
        phase, spread = np.float64(start[row]), start_variance
        for i in range(length):
            seen, angle = correlation[row, i], np.float32(phase)
            spread /= 1 + precision[row, i] * spread
            phase += spread * (seen.imag * np.cos(angle) - seen.real * np.sin(angle))
            mean[row, i], variance[row, i] = phase, spread
            if i < length - 1:
                spread += steps[i]
