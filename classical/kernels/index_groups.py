"""Index-modulated groups: their symbols, and their exact posterior with 16 groups in the lanes.

`mean` and `variance` are `[rows, size, groups]` and `prior` is `[rows, bits, groups]`. `axes` and
`values` are the tables of `IndexModulation`, `[patterns, slots, points, 2]`.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.labels import append_bits, set_log_priors, store_extrinsic
from classical.kernels.vector import (
    LANES,
    Vector,
    accumulate,
    exp,
    load,
    load_complex,
    log_add,
    log_ratio,
    maximum,
    splat,
    store,
    store_complex,
    vectors,
)


@inlined
def log2(count: int) -> int:
    bits = 0
    while 1 << bits < count:
        bits += 1
    return bits


@inlined
def log_sum(table: np.ndarray, first: int, stride: int, count: int, exact: bool) -> Vector:
    if exact and count == 2:
        return log_add(load(table, first), load(table, first + stride))
    if exact and count == 4:
        low = log_add(load(table, first), load(table, first + stride))
        high = log_add(load(table, first + 2 * stride), load(table, first + 3 * stride))
        return log_add(low, high)
    best = splat(-np.inf)
    for entry in range(count):
        best = maximum(best, load(table, first + entry * stride))
    if count == 1 or not exact:
        return best
    total = splat(0.0)
    for entry in range(count):
        total += exp(load(table, first + entry * stride) - best)
    return best + log_ratio(total, splat(1.0))


@inlined
def set_metrics(
    inputs: tuple[np.ndarray, ...],
    row: int,
    column: int,
    exact: bool,
    scratch: tuple[np.ndarray, ...],
) -> None:
    """Each pattern's log posterior up to a constant, and each point's given its pattern."""
    mean, variance, prior, axes, values = inputs
    by_axis, by_pattern, by_label, by_point = scratch
    patterns, slots, points, _ = axes.shape
    _, size, groups = mean.shape
    for entry in range(size):
        precision = 1.0 / load(variance, (row * size + entry) * groups + column)
        real, imaginary = load_complex(mean, (row * size + entry) * groups + column)
        store(by_axis, 4 * entry * LANES, 2.0 * precision * real)
        store(by_axis, (4 * entry + 1) * LANES, precision)
        store(by_axis, (4 * entry + 2) * LANES, 2.0 * precision * imaginary)
        store(by_axis, (4 * entry + 3) * LANES, precision)
    place = row * prior.shape[1] * groups + column
    set_log_priors(by_pattern, 0, LANES, prior, place, groups, log2(patterns))
    for slot in range(slots):
        own = place + (log2(patterns) + slot * log2(points)) * groups
        set_log_priors(by_label, slot * points * LANES, LANES, prior, own, groups, log2(points))
    for pattern in range(patterns):
        for slot in range(slots):
            first = (pattern * slots + slot) * points * LANES
            for point in range(points):
                metric = load(by_label, (slot * points + point) * LANES)
                for part in range(2):
                    at = 2 * axes[pattern, slot, point, part] * LANES
                    value = values[pattern, slot, point, part]
                    metric += (load(by_axis, at) - load(by_axis, at + LANES) * value) * value
                store(by_point, first + point * LANES, metric)
            total = log_sum(by_point, first, LANES, points, exact)
            store(by_pattern, pattern * LANES, load(by_pattern, pattern * LANES) + total)
            for at in range(first, first + points * LANES, LANES):
                store(by_point, at, load(by_point, at) - total)


@inlined
def workspace(size: int, axes: np.ndarray) -> tuple[np.ndarray, ...]:
    patterns, slots, points, _ = axes.shape
    labels = slots * points
    return vectors(4 * size), vectors(patterns), vectors(labels), vectors(patterns * labels)


@kernel
def modulate(bits: np.ndarray, axes: np.ndarray, values: np.ndarray, parts: np.ndarray) -> None:
    """Add each group's symbols to `parts`, which is `[rows, size, groups, 2]`."""
    patterns, slots, points, _ = axes.shape
    rows, _, groups = bits.shape
    index_bits, width = log2(patterns), log2(points)
    starts = (axes // 2 * 2 * groups + axes % 2).ravel().astype(np.uint32)
    amounts = values.ravel()
    pattern, chosen = np.empty(groups, np.uint32), np.empty(groups, np.uint32)
    for row in range(rows):
        own = parts[row].ravel()
        pattern[:] = 0
        append_bits(pattern, bits[row, :index_bits])
        for slot in range(slots):
            for group in range(groups):
                chosen[group] = pattern[group] * slots + slot
            append_bits(chosen, bits[row, index_bits + slot * width :][:width])
            for group in range(groups):
                for at in (np.uint64(2 * chosen[group]), np.uint64(2 * chosen[group] + 1)):
                    own[np.uint64(starts[at] + 2 * group)] += amounts[at]


@kernel
def demap(inputs: tuple[np.ndarray, ...], exact: bool, extrinsic: np.ndarray) -> None:
    """`inputs` is (mean, variance, prior, axes, values). `extrinsic` is shaped like `prior`."""
    mean, _, prior, axes, _ = inputs
    patterns, slots, points, _ = axes.shape
    rows, bits, groups = prior.shape
    scratch = workspace(mean.shape[1], axes)
    _, by_pattern, by_label, by_point = scratch
    width = slots * points * LANES
    for row in range(rows):
        for column in range(0, groups, LANES):
            set_metrics(inputs, row, column, exact, scratch)
            place = row * bits * groups + column
            store_extrinsic(
                by_pattern, 0, LANES, prior, place, groups, log2(patterns), exact, extrinsic
            )
            for label in range(0, width, LANES):
                for pattern in range(patterns):
                    at = pattern * width + label
                    store(by_point, at, load(by_point, at) + load(by_pattern, pattern * LANES))
                store(by_label, label, log_sum(by_point, label, width, patterns, exact))
            for slot in range(slots):
                first = slot * points * LANES
                own = place + (log2(patterns) + slot * log2(points)) * groups
                store_extrinsic(
                    by_label, first, LANES, prior, own, groups, log2(points), exact, extrinsic
                )


@inlined
def set_moments(axes: np.ndarray, values: np.ndarray, scratch: tuple[np.ndarray, ...]) -> Vector:
    """Two sums for each axis take the place of its message. Returns the factor that they lack."""
    patterns, slots, points, _ = axes.shape
    moments, by_pattern, _, by_point = scratch
    total = log_sum(by_pattern, 0, LANES, patterns, True)
    mass = splat(0.0)  # 1 for each slot, but for the rounding of large metrics.
    for at in range(0, len(moments), LANES):
        store(moments, at, splat(0.0))
    for pattern in range(patterns):
        share = load(by_pattern, pattern * LANES) - total
        store(by_pattern, pattern * LANES, share)
        for slot in range(slots):
            for point in range(points):
                weight = exp(
                    load(by_point, ((pattern * slots + slot) * points + point) * LANES) + share
                )
                mass += weight
                for part in range(2):
                    at = 2 * axes[pattern, slot, point, part] * LANES
                    value = values[pattern, slot, point, part]
                    accumulate(moments, at, weight * value)
                    accumulate(moments, at + LANES, weight * (value * value))
    return float(slots) / mass


@kernel
def denoise(
    inputs: tuple[np.ndarray, ...], posterior_mean: np.ndarray, posterior_variance: np.ndarray
) -> None:
    mean, _, _, axes, values = inputs
    rows, size, groups = mean.shape
    scratch = workspace(size, axes)
    moments = scratch[0]
    for row in range(rows):
        for column in range(0, groups, LANES):
            set_metrics(inputs, row, column, True, scratch)
            scale = set_moments(axes, values, scratch)
            for entry in range(size):
                at, place = 4 * entry * LANES, (row * size + entry) * groups + column
                real, imaginary = load(moments, at) * scale, load(moments, at + 2 * LANES) * scale
                energy = (load(moments, at + LANES) + load(moments, at + 3 * LANES)) * scale
                store_complex(posterior_mean, place, real, imaginary)
                spread = energy - real * real - imaginary * imaginary
                store(posterior_variance, place, maximum(spread, 0.0))
