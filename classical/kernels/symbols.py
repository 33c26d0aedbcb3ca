"""Soft symbols seen through an uncertain gain: y = s z + w with z ~ CN(mean, variance).

16 symbols share the vector lanes, so the last axis of every array is a multiple of 16. Shapes:
`received`, `mean` `[rows, symbols]`; `variance` the same or `[rows, 1]`; `noise` `[rows]`;
`prior` `[rows, bits, symbols]`; `points` `[2^bits]`, in the order of their labels.
"""

import numpy as np

from classical.kernels.labels import set_log_priors, store_extrinsic
from classical.kernels.vector import (
    LANES,
    Vector,
    exp,
    inlined,
    kernel,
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
            total, real, imaginary, curvature = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
            for label in range(len(points)):
                point = points[label]
                weight = exp(load(table, _at(label, _METRIC)) - best)
                total += weight
                weight *= load(table, _at(label, _INVERSE))
                e_real = load(table, _at(label, _REAL))
                e_imaginary = load(table, _at(label, _IMAGINARY))
                real += weight * (e_real * point.real + e_imaginary * point.imag)
                imaginary += weight * (e_imaginary * point.real - e_real * point.imag)
                energy = point.real * point.real + point.imag * point.imag
                curvature += weight * energy * (1.0 - load(table, _at(label, _DISTANCE)))
            share = 1.0 / total
            real, imaginary = real * share, imaginary * share
            place = row * symbols + column
            store_complex(residual, place, real, imaginary)
            store(precision, place, curvature * share + real * real + imaginary * imaginary)


def table_size(points: int) -> int:
    return points * _PLANES * LANES
