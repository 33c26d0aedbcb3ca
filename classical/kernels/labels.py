"""Between bits' LLRs and the metrics of the labels that they spell, 16 symbols at a time.

Label k has its metric at `table[first + k * stride]`. Its bits, the most significant first, have
their LLRs at `prior[place + bit * step]`.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.vector import exp, load, log_ratio, maximum, minimum, splat, store


@inlined
def set_log_priors(
    table: np.ndarray, first: int, stride: int, prior: np.ndarray, place: int, step: int, bits: int
) -> None:
    store(table, first, splat(0.0))
    for bit in range(bits):
        llr = load(prior, place + (bits - 1 - bit) * step)
        zero, one = minimum(llr, 0.0), maximum(llr, 0.0)
        for label in range(1 << bit):
            so_far = load(table, first + label * stride)
            store(table, first + label * stride, so_far + zero)
            store(table, first + (label + (1 << bit)) * stride, so_far - one)


@inlined
def store_extrinsic(
    table: np.ndarray,
    first: int,
    stride: int,
    prior: np.ndarray,
    place: int,
    step: int,
    bits: int,
    exact: bool,
    extrinsic: np.ndarray,
) -> None:
    """Each half of the labels is summed around its own best metric, so no LLR saturates."""
    for bit in range(bits):
        mask = 1 << (bits - 1 - bit)
        best_zero, best_one = splat(-np.inf), splat(-np.inf)
        for pair in range(1 << (bits - 1)):
            label = pair + (pair & -mask)  # The labels whose bit is 0.
            best_zero = maximum(best_zero, load(table, first + label * stride))
            best_one = maximum(best_one, load(table, first + (label + mask) * stride))
        posterior = best_zero - best_one
        if exact and bits > 1:
            zero, one = splat(0.0), splat(0.0)
            for pair in range(1 << (bits - 1)):
                label = pair + (pair & -mask)
                zero += exp(load(table, first + label * stride) - best_zero)
                one += exp(load(table, first + (label + mask) * stride) - best_one)
            posterior += log_ratio(zero, one)
        store(extrinsic, place + bit * step, posterior - load(prior, place + bit * step))


@inlined
def append_bits(labels: np.ndarray, planes: np.ndarray) -> None:
    for bit in range(len(planes)):
        plane = planes[bit]
        for symbol in range(np.uint64(len(labels))):
            labels[symbol] = 2 * labels[symbol] + (plane[symbol] & 1)


@kernel
def look_up(bits: np.ndarray, points: np.ndarray, symbols: np.ndarray) -> None:
    """`bits [rows, bits, symbols]` to the points that they spell."""
    labels, pairs = np.empty(bits.shape[2], np.uint32), points.view(np.uint64)
    for row in range(len(bits)):
        labels[:], own = 0, symbols[row].view(np.uint64)
        append_bits(labels, bits[row])
        for symbol in range(np.uint64(len(labels))):
            own[symbol] = pairs[labels[symbol]]
