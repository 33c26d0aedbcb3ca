"""Soft symbols seen through an uncertain gain: y = s z + w with z ~ CN(mean, variance).

16 symbols share the vector lanes, so the last axis of every array is a multiple of 16. Shapes:
`received`, `mean` `[rows, symbols]`; `variance` the same or `[rows, 1]`; `noise` `[rows]`;
`prior` `[rows, bits, symbols]`; `points` `[2^bits]`, in the order of their labels.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.labels import set_log_priors, store_extrinsic
from classical.kernels.vector import (
    LANES,
    Vector,
    exp,
    load,
    load_complex,
    log_ratio,
    maximum,
    splat,
    store,
    store_complex,
)

# Planes of the scratch table, each with one vector for each point.
_INVERSE, _LOG, _METRIC, _DISTANCE, _REAL, _IMAGINARY, _PLANES = range(7)


@inlined
def _at(label: int, plane: int) -> int:
    return (label * _PLANES + plane) * LANES


@inlined
def _set_variances(
    table: np.ndarray, points: np.ndarray, variance: np.ndarray, noise: float, row: int, column: int
) -> None:
    if variance.shape[1] > 1:
        spread = load(variance, row * variance.shape[1] + column)
    elif column == 0:
        spread = splat(variance[row, 0])
    else:
        return
    for label in range(len(points)):
        total = spread * (points[label].real ** 2 + points[label].imag ** 2) + noise
        store(table, _at(label, _INVERSE), 1.0 / total)
        store(table, _at(label, _LOG), log_ratio(total, splat(noise)))


@inlined
def _set_metrics(
    table: np.ndarray,
    points: np.ndarray,
    received: np.ndarray,
    mean: np.ndarray,
    prior: np.ndarray,
    row: int,
    column: int,
) -> Vector:
    """Fill in each point's log posterior and its error y - s · mean. Returns the largest metric."""
    _, bits, symbols = prior.shape
    place = row * bits * symbols + column
    set_log_priors(table, _at(0, _METRIC), _at(1, 0), prior, place, symbols, bits)
    y_real, y_imaginary = load_complex(received, row * symbols + column)
    z_real, z_imaginary = load_complex(mean, row * symbols + column)
    best = splat(-np.inf)
    for label in range(len(points)):
        point = points[label]
        real = y_real - z_real * point.real + z_imaginary * point.imag
        imaginary = y_imaginary - z_imaginary * point.real - z_real * point.imag
        distance = (real * real + imaginary * imaginary) * load(table, _at(label, _INVERSE))
        metric = load(table, _at(label, _METRIC)) - load(table, _at(label, _LOG)) - distance
        store(table, _at(label, _METRIC), metric)
        store(table, _at(label, _DISTANCE), distance)
        store(table, _at(label, _REAL), real)
        store(table, _at(label, _IMAGINARY), imaginary)
        best = maximum(best, metric)
    return best


@inlined
def _slopes(table: np.ndarray, point: complex, label: int) -> tuple[Vector, Vector, Vector]:
    """Of a point's metric: half its slope along the mean, and minus that along the variance."""
    inverse = load(table, _at(label, _INVERSE))
    real, imaginary = load(table, _at(label, _REAL)), load(table, _at(label, _IMAGINARY))
    energy = point.real * point.real + point.imag * point.imag
    return (
        inverse * (real * point.real + imaginary * point.imag),
        inverse * (imaginary * point.real - real * point.imag),
        inverse * energy * (1.0 - load(table, _at(label, _DISTANCE))),
    )


@inlined
def _mean_slopes(
    table: np.ndarray, points: np.ndarray, best: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    """The factor that normalises the points' weights, and the posterior means of `_slopes`."""
    total, x, y, z = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
    for label in range(len(points)):
        weight = exp(load(table, _at(label, _METRIC)) - best)
        a, b, c = _slopes(table, points[label], label)
        total, x, y, z = total + weight, x + weight * a, y + weight * b, z + weight * c
    share = 1.0 / total
    return share, x * share, y * share, z * share


@kernel
def demap(
    received: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    points: np.ndarray,
    table: np.ndarray,
    extrinsic: np.ndarray,
) -> None:
    """Exact extrinsic LLRs, shaped like `prior`."""
    rows, bits, symbols = prior.shape
    for row in range(rows):
        for column in range(0, symbols, LANES):
            _set_variances(table, points, variance, noise[row], row, column)
            _set_metrics(table, points, received, mean, prior, row, column)
            place = row * bits * symbols + column
            store_extrinsic(
                table, _at(0, _METRIC), _at(1, 0), prior, place, symbols, bits, True, extrinsic
            )


@kernel
def score(
    received: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    points: np.ndarray,
    table: np.ndarray,
    residual: np.ndarray,
    precision: np.ndarray,
) -> None:
    """The first and the negated second derivative of ln p(y) with respect to `mean`."""
    rows, symbols = received.shape
    for row in range(rows):
        for column in range(0, symbols, LANES):
            _set_variances(table, points, variance, noise[row], row, column)
            best = _set_metrics(table, points, received, mean, prior, row, column)
            _, real, imaginary, curvature = _mean_slopes(table, points, best)
            place = row * symbols + column
            store_complex(residual, place, real, imaginary)
            store(precision, place, curvature + real * real + imaginary * imaginary)


@kernel
def demap_backward(
    received: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    points: np.ndarray,
    table: np.ndarray,
    of_extrinsic: np.ndarray,
    of_mean: np.ndarray,
    of_variance: np.ndarray,
) -> None:
    """From the gradient of `demap`'s LLRs to those of each symbol's mean and variance."""
    rows, bits, symbols = prior.shape
    for row in range(rows):
        for column in range(0, symbols, LANES):
            _set_variances(table, points, variance, noise[row], row, column)
            _set_metrics(table, points, received, mean, prior, row, column)
            real, imaginary, spread = splat(0.0), splat(0.0), splat(0.0)
            for half in range(2 * bits):  # The labels in which one bit has one value.
                mask = 1 << (bits - 1 - (half >> 1))
                first, best = mask * (half & 1), splat(-np.inf)
                for pair in range(1 << (bits - 1)):
                    best = maximum(best, load(table, _at(first + pair + (pair & -mask), _METRIC)))
                total, x, y, z = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
                for pair in range(1 << (bits - 1)):
                    label = first + pair + (pair & -mask)
                    weight = exp(load(table, _at(label, _METRIC)) - best)
                    a, b, c = _slopes(table, points[label], label)
                    total, x, y, z = total + weight, x + weight * a, y + weight * b, z + weight * c
                given = load(of_extrinsic, (row * bits + (half >> 1)) * symbols + column)
                share = given / total * (1.0 - 2 * (half & 1))
                real, imaginary = real + share * x, imaginary + share * y
                spread -= share * z
            store_complex(of_mean, row * symbols + column, 2.0 * real, 2.0 * imaginary)
            store(of_variance, row * symbols + column, spread)


@kernel
def score_backward(
    received: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    points: np.ndarray,
    table: np.ndarray,
    of_residual: np.ndarray,
    of_precision: np.ndarray,
    of_mean: np.ndarray,
    of_variance: np.ndarray,
) -> None:
    """From the gradients of `score`'s outputs to those of each symbol's mean and variance."""
    rows, symbols = received.shape
    for row in range(rows):
        for column in range(0, symbols, LANES):
            _set_variances(table, points, variance, noise[row], row, column)
            best = _set_metrics(table, points, received, mean, prior, row, column)
            share, r_real, r_imaginary, curvature = _mean_slopes(table, points, best)
            place = row * symbols + column
            g_real, g_imaginary = load_complex(of_residual, place)
            g = load(of_precision, place)
            g_real, g_imaginary = g_real + 2.0 * g * r_real, g_imaginary + 2.0 * g * r_imaginary
            real, imaginary, spread = splat(0.0), splat(0.0), splat(0.0)
            for label in range(len(points)):
                point = points[label]
                weight = exp(load(table, _at(label, _METRIC)) - best) * share
                a, b, c = _slopes(table, point, label)
                energy = load(table, _at(label, _INVERSE)) * (point.real**2 + point.imag**2)
                # Through the point's posterior, then through its own slopes.
                lead = g_real * (a - r_real) + g_imaginary * (b - r_imaginary) + g * (c - curvature)
                along = 2.0 * (lead + g * energy)
                real += weight * (along * a - energy * g_real)
                imaginary += weight * (along * b - energy * g_imaginary)
                own = g * (energy - 2.0 * c) - g_real * a - g_imaginary * b
                spread += weight * (energy * own - lead * c)
            store_complex(of_mean, place, real, imaginary)
            store(of_variance, place, spread)


def table_size(points: int) -> int:
    return points * _PLANES * LANES
