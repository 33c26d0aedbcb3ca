"""The backward passes of `index_groups`. Names that start with `to_` are gradients.

A point's joint metric is its pattern's log posterior plus its own, given that pattern. Both passes
find the gradients of those, and then share the way back to the message and the priors.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.index_groups import log2, log_sum, set_metrics, set_moments, workspace
from classical.kernels.vector import (
    LANES,
    accumulate,
    below,
    exp,
    load,
    load_complex,
    maximum,
    splat,
    store,
    store_complex,
)

Arrays = tuple[np.ndarray, ...]


@inlined
def _clear(values: np.ndarray) -> None:
    for at in range(0, len(values), LANES):
        store(values, at, splat(0.0))


@inlined
def _from_llrs(
    table: np.ndarray, to_table: np.ndarray, to_llr: np.ndarray, place: int, step: int, bits: int
) -> None:
    """Each half of the labels shares its bit's gradient by the labels' chances within that half."""
    for bit in range(bits):
        mask = 1 << (bits - 1 - bit)
        for side in (0, mask):
            best, total = splat(-np.inf), splat(0.0)
            slope = load(to_llr, place + bit * step) * (-1.0 if side else 1.0)
            if bits == 1:
                accumulate(to_table, side * LANES, slope)
                continue
            for pair in range(1 << (bits - 1)):
                best = maximum(best, load(table, (pair + (pair & -mask) + side) * LANES))
            for pair in range(1 << (bits - 1)):
                total += exp(load(table, (pair + (pair & -mask) + side) * LANES) - best)
            slope /= total
            for pair in range(1 << (bits - 1)):
                at = (pair + (pair & -mask) + side) * LANES
                accumulate(to_table, at, exp(load(table, at) - best) * slope)


@inlined
def _to_priors(
    to_table: np.ndarray, prior: np.ndarray, to_prior: np.ndarray, place: int, step: int, bits: int
) -> None:
    """Both halves give the same sum. The unlikely one gives it without cancellation."""
    for bit in range(bits):
        mask, zero, one = 1 << (bits - 1 - bit), splat(0.0), splat(0.0)
        for pair in range(1 << (bits - 1)):
            zero += load(to_table, (pair + (pair & -mask)) * LANES)
            one -= load(to_table, (pair + (pair & -mask) + mask) * LANES)
        at = place + bit * step
        accumulate(to_prior, at, below(load(prior, at), 0.0, zero, one))


@kernel
def _to_inputs(
    inputs: Arrays, row: int, column: int, by_point: np.ndarray, slopes: Arrays, found: Arrays
) -> None:
    """`slopes` holds the gradients of the joint metrics, and the patterns' own."""
    mean, variance, prior, axes, values = inputs
    (to_axis, to_pattern, to_label, to_joint), (to_mean, to_variance, to_prior) = slopes, found
    (patterns, slots, points, _), (_, size, groups) = axes.shape, mean.shape
    _clear(to_axis)
    _clear(to_label)
    for pattern in range(patterns):
        first = pattern * len(to_label)
        for at in range(first, first + len(to_label), LANES):
            accumulate(to_pattern, pattern * LANES, load(to_joint, at))
        for slot in range(slots):
            rest, start = load(to_pattern, pattern * LANES), first + slot * points * LANES
            for at in range(start, start + points * LANES, LANES):
                rest -= load(to_joint, at)
            for point in range(points):
                at = start + point * LANES
                slope = load(to_joint, at) + exp(load(by_point, at)) * rest
                accumulate(to_label, at - first, slope)
                for part in range(2):
                    axis = 2 * axes[pattern, slot, point, part] * LANES
                    value = values[pattern, slot, point, part]
                    accumulate(to_axis, axis, slope * value)
                    accumulate(to_axis, axis + LANES, slope * (value * value))
    for entry in range(size):
        at, place = 4 * entry * LANES, (row * size + entry) * groups + column
        precision, (real, imaginary) = 1.0 / load(variance, place), load_complex(mean, place)
        to_real, to_imaginary = load(to_axis, at) * 2.0, load(to_axis, at + 2 * LANES) * 2.0
        store_complex(to_mean, place, to_real * precision, to_imaginary * precision)
        squares = load(to_axis, at + LANES) + load(to_axis, at + 3 * LANES)
        slope = squares - to_real * real - to_imaginary * imaginary
        store(to_variance, place, slope * precision * precision)
    place, width = row * prior.shape[1] * groups + column, log2(points)
    _to_priors(to_pattern, prior, to_prior, place, groups, log2(patterns))
    for slot in range(slots):
        own = place + (log2(patterns) + slot * width) * groups
        _to_priors(to_label[slot * points * LANES :], prior, to_prior, own, groups, width)


@kernel
def demap(inputs: Arrays, to_llr: np.ndarray, found: Arrays) -> None:
    """Of the exact posterior LLRs. `found` is shaped like the first three inputs, and the gradient
    is added to its last."""
    mean, _, prior, axes, _ = inputs
    (patterns, slots, points, _), (rows, bits, groups) = axes.shape, prior.shape
    scratch, slopes = workspace(mean.shape[1], axes), workspace(mean.shape[1], axes)
    (_, by_pattern, by_label, by_point), (_, to_pattern, to_label, to_joint) = scratch, slopes
    width = len(by_label)
    for row in range(rows):
        for column in range(0, groups, LANES):
            set_metrics(inputs, row, column, True, scratch)
            _clear(to_pattern)
            _clear(to_label)
            place = row * bits * groups + column
            _from_llrs(by_pattern, to_pattern, to_llr, place, groups, log2(patterns))
            for label in range(0, width, LANES):
                for pattern in range(patterns):
                    at = pattern * width + label
                    store(to_joint, at, load(by_point, at) + load(by_pattern, pattern * LANES))
                store(by_label, label, log_sum(to_joint, label, width, patterns, True))
            for slot in range(slots):
                own, first = (
                    place + (log2(patterns) + slot * log2(points)) * groups,
                    slot * points * LANES,
                )
                _from_llrs(by_label[first:], to_label[first:], to_llr, own, groups, log2(points))
            for label in range(0, width, LANES):
                for at in range(label, len(to_joint), width):
                    share = exp(load(to_joint, at) - load(by_label, label))
                    store(to_joint, at, share * load(to_label, label))
            _to_inputs(inputs, row, column, by_point, slopes, found)


@kernel
def denoise(inputs: Arrays, to_mean: np.ndarray, to_variance: np.ndarray, found: Arrays) -> None:
    mean, _, _, axes, values = inputs
    (patterns, slots, points, _), (rows, size, groups) = axes.shape, mean.shape
    scratch, slopes = workspace(size, axes), workspace(size, axes)
    (moments, by_pattern, _, by_point), (_, to_pattern, _, to_joint) = scratch, slopes
    for row in range(rows):
        for column in range(0, groups, LANES):
            set_metrics(inputs, row, column, True, scratch)
            scale, total = set_moments(axes, values, scratch), splat(0.0)
            for entry in range(size):  # Each moment becomes its own gradient.
                place = (row * size + entry) * groups + column
                given, to_second = load_complex(to_mean, place), load(to_variance, place)
                for part in range(2):
                    at = (4 * entry + 2 * part) * LANES
                    store(moments, at, given[part] - 2.0 * scale * load(moments, at) * to_second)
                    store(moments, at + LANES, to_second)
            for pattern in range(patterns):
                for slot in range(slots):
                    for point in range(points):
                        slope, at = splat(0.0), ((pattern * slots + slot) * points + point) * LANES
                        for part in range(2):
                            axis = 2 * axes[pattern, slot, point, part] * LANES
                            value = values[pattern, slot, point, part]
                            slope += (
                                load(moments, axis) + load(moments, axis + LANES) * value
                            ) * value
                        slope *= exp(load(by_point, at) + load(by_pattern, pattern * LANES)) * scale
                        store(to_joint, at, slope)
                        total -= slope
            for at in range(0, len(to_pattern), LANES):
                store(to_pattern, at, exp(load(by_pattern, at)) * scale * total)
            _to_inputs(inputs, row, column, by_point, slopes, found)
