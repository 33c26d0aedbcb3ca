"""LMMSE, interference cancellation and expectation propagation, with 16 vectors in the lanes.

The model is the real one of `classical.detection.real_model`. Each array of a `Work` holds whole
vectors, and a matrix has `size` of them in a row.
"""

from typing import NamedTuple

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.vector import (
    LANES,
    Vector,
    below,
    exp,
    gather_at,
    load,
    log_add,
    maximum,
    minimum,
    scatter_at,
    splat,
    store,
    vectors,
)

# A site's precision over the observation's is at least LEAST_SITE rounding errors, so that the sum
# can be inverted, and at most MOST_SITE over one, so that the cavity can be divided out again.
LEAST_SITE, MOST_SITE, SITE_ROOM = 16.0, 2e-4, 2.0
_EPS = float(np.finfo(np.float32).eps)


class Work(NamedTuple):
    samples: np.ndarray  # H and then y, as they are stored.
    gram: np.ndarray
    matched: np.ndarray
    covariance: np.ndarray  # Its lower triangle, negated.
    prior: np.ndarray  # The bits' LLRs, in the order of the result.
    log_prior: np.ndarray  # [entries, labels]
    sites: np.ndarray  # [entries, (precision, shift)]
    used: np.ndarray  # [entries, (precision, mean, the posterior's step from that mean)]
    logits: np.ndarray  # [labels]
    spare: np.ndarray
    lanes: np.ndarray  # The row that each lane holds.


@inlined
def get(array: np.ndarray, index: int) -> Vector:
    return load(array, index * LANES)


@inlined
def put(array: np.ndarray, index: int, value: Vector) -> None:
    store(array, index * LANES, value)


@kernel
def room(antennas: int, size: int, labels: int, depth: int) -> Work:
    return Work(
        vectors(antennas * (size + 2)),
        vectors(size * size),
        vectors(size),
        vectors(size * size),
        vectors(size * depth),
        vectors(size * labels),
        vectors(2 * size),
        vectors(3 * size),
        vectors(labels),
        vectors(2 * size),
        np.zeros(LANES, np.int64),
    )


@inlined
def bit_place(entry: int, bit: int, depth: int) -> int:
    return (entry >> 1) * 2 * depth + 2 * bit + (entry & 1)


@inlined
def _inner(
    samples: np.ndarray, left: int, stride: int, right: int, right_stride: int, count: int
) -> tuple[Vector, Vector]:
    """Of two complex columns, the left one conjugated."""
    first = second = third = fourth = splat(0.0)
    for row in range(count):
        a, b = get(samples, left + row * stride), get(samples, left + row * stride + 1)
        at = right + row * right_stride
        c, d = get(samples, at), get(samples, at + 1)
        first, second, third, fourth = first + a * c, second + b * d, third + a * d, fourth + b * c
    return first + second, third - fourth


@kernel
def read(
    work: Work,
    first: int,
    channel: np.ndarray,
    received: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    depth: int,
) -> None:
    """The normal equations and the priors of the rows from `first` on. All arrays are real."""
    samples, gram, matched, lanes = work.samples, work.gram, work.matched, work.lanes
    rows, entries, antennas = len(channel), channel.shape[1], received.shape[1] // 2
    size, labels = entries // antennas, 1 << depth
    for lane in range(LANES):
        lanes[lane] = min(first + lane, rows - 1)
    for entry in range(entries):
        put(samples, entry, gather_at(channel, entry, lanes, entries))
    for entry in range(2 * antennas):
        put(samples, entries + entry, gather_at(received, entry, lanes, 2 * antennas))
    weight = 2.0 / gather_at(noise, 0, lanes, 1)
    for i in range(0, size, 2):
        real, imaginary = _inner(samples, i, size, entries, 2, antennas)
        put(matched, i, weight * real)
        put(matched, i + 1, weight * imaginary)
        for j in range(0, i + 2, 2):
            real, imaginary = _inner(samples, i, size, j, size, antennas)
            real, imaginary = weight * real, weight * imaginary
            for at in (i * size + j, j * size + i):
                put(gram, at, real)
                put(gram, at + size + 1, real)
                put(gram, at + size, imaginary)
                imaginary = 0.0 - imaginary
                put(gram, at + 1, imaginary)
    if prior.size:
        llrs, log_prior = work.prior, work.log_prior
        for place in range(size * depth):
            put(llrs, place, gather_at(prior, place, lanes, size * depth))
        for entry in range(size):
            for label in range(labels):
                total = splat(0.0)
                for bit in range(depth):
                    llr = get(llrs, bit_place(entry, bit, depth))
                    total += minimum(0.0 - llr if label >> depth - 1 - bit & 1 else llr, 0.0)
                put(log_prior, entry * labels + label, total)


@inlined
def _moments(logits: np.ndarray, levels: np.ndarray) -> tuple[Vector, Vector]:
    """It uses up the logits."""
    best = get(logits, 0)
    for label in range(1, len(levels)):
        best = maximum(best, get(logits, label))
    total = mean = spread = splat(0.0)
    for label in range(len(levels)):
        weight = exp(get(logits, label) - best)
        put(logits, label, weight)
        total, mean = total + weight, mean + weight * levels[label]
    total = 1.0 / total
    mean *= total
    for label in range(len(levels)):
        error = levels[label] - mean
        spread += get(logits, label) * error * error
    return mean, spread * total


@kernel
def start_sites(work: Work, levels: np.ndarray, informed: bool, paired: bool, floor: float) -> None:
    """From the priors if `informed`. If `paired`, a stream's two axes share their variance."""
    size, labels = len(work.matched) // LANES, len(levels)
    sites, logits, log_prior = work.sites, work.logits, work.log_prior
    for entry in range(size):
        mean, variance = splat(0.0), splat(0.5)
        if informed:
            for label in range(labels):
                put(logits, label, get(log_prior, entry * labels + label))
            mean, variance = _moments(logits, levels)
        put(sites, 2 * entry, variance)
        put(sites, 2 * entry + 1, mean)
    for entry in range(size):
        variance = get(sites, 2 * entry)
        if paired and entry % 2 == 0:
            variance = 0.5 * (variance + get(sites, 2 * entry + 2))
            put(sites, 2 * entry + 2, variance)
        precision = 1.0 / maximum(variance, floor)
        put(sites, 2 * entry, precision)
        put(sites, 2 * entry + 1, precision * get(sites, 2 * entry + 1))


@inlined
def lower(i: int, j: int, size: int) -> int:
    return max(i, j) * size + min(i, j)


@inlined
def _sweep(a: np.ndarray, columns: np.ndarray, size: int, k: int) -> None:
    """Two steps of symmetric Gauss-Jordan elimination, on k and k + 1, in one pass."""
    p = 1.0 / get(a, k * size + k)
    ratio = get(a, (k + 1) * size + k) * p
    for i in range(size):
        u = get(a, lower(i, k, size))
        put(columns, 2 * i, u)
        put(columns, 2 * i + 1, get(a, lower(i, k + 1, size)) - u * ratio)
    q = 1.0 / get(columns, 2 * k + 3)
    for i in range(0, size, 2):
        if i == k:
            continue
        up, vp = get(columns, 2 * i) * p, get(columns, 2 * i + 1) * q
        uq, vq = get(columns, 2 * i + 2) * p, get(columns, 2 * i + 3) * q
        for j in range(i + 2):
            u, v, at = get(columns, 2 * j), get(columns, 2 * j + 1), i * size + j
            put(a, at, get(a, at) - up * u - vp * v)
            put(a, at + size, get(a, at + size) - uq * u - vq * v)
        put(a, lower(i, k, size), up - vp * ratio)
        put(a, lower(i, k + 1, size), vp)
        put(a, lower(i + 1, k, size), uq - vq * ratio)
        put(a, lower(i + 1, k + 1, size), vq)
    put(a, k * size + k, 0.0 - p - ratio * ratio * q)
    put(a, (k + 1) * size + k, ratio * q)
    put(a, (k + 1) * size + k + 1, 0.0 - q)


@kernel
def solve(work: Work) -> None:
    """The posterior under the sites: `covariance` and `used`."""
    gram, a, sites, used, spare = work.gram, work.covariance, work.sites, work.used, work.spare
    matched, size = work.matched, len(work.matched) // LANES
    for i in range(size):
        for j in range(i):
            put(a, i * size + j, get(gram, i * size + j))
        own, precision = get(gram, i * size + i), get(sites, 2 * i)
        put(used, 3 * i + 1, get(sites, 2 * i + 1) / precision)
        precision = maximum(precision, LEAST_SITE * _EPS * own)
        precision = minimum(precision, MOST_SITE / _EPS * own + SITE_ROOM)
        put(used, 3 * i, precision)
        put(a, i * size + i, own + precision)
    for k in range(0, size, 2):
        _sweep(a, spare, size, k)
    for i in range(0, size, 2):
        first, second = get(matched, i), get(matched, i + 1)
        for j in range(size):
            mean = get(used, 3 * j + 1)
            first -= get(gram, i * size + j) * mean
            second -= get(gram, (i + 1) * size + j) * mean
        put(spare, i, first)
        put(spare, i + 1, second)
    for i in range(0, size, 2):
        first = second = splat(0.0)
        for j in range(size):
            first -= get(a, lower(i, j, size)) * get(spare, j)
            second -= get(a, lower(i + 1, j, size)) * get(spare, j)
        put(used, 3 * i + 2, first)
        put(used, 3 * i + 5, second)


@kernel
def invert(gram: np.ndarray, precision: np.ndarray, covariance: np.ndarray) -> None:
    """Of `gram [rows, size · size]` plus the diagonal `precision [rows, size]`."""
    rows, size = precision.shape
    a, spare, lanes = vectors(size * size), vectors(2 * size), np.zeros(LANES, np.int64)
    for first in range(0, rows, LANES):
        for lane in range(LANES):
            lanes[lane] = min(first + lane, rows - 1)
        for i in range(size):
            for at in range(i * size, i * size + i + 1):
                put(a, at, gather_at(gram, at, lanes, size * size))
            put(a, i * size + i, get(a, i * size + i) + gather_at(precision, i, lanes, size))
        for k in range(0, size, 2):
            _sweep(a, spare, size, k)
        for i in range(size):
            for lane in range(min(LANES, rows - first)):
                own = covariance[first + lane, i * size :]
                for j in range(size):
                    own[np.uint64(j)] = -a[np.uint64(lower(i, j, size) * LANES + lane)]


@inlined
def _cavity(a: np.ndarray, used: np.ndarray, entry: int, size: int) -> tuple[Vector, Vector]:
    """Its mean and precision."""
    variance = 0.0 - get(a, entry * size + entry)
    kept = maximum(1.0 - variance * get(used, 3 * entry), _EPS)
    return get(used, 3 * entry + 1) + get(used, 3 * entry + 2) / kept, kept / variance


@inlined
def _weigh(
    logits: np.ndarray,
    log_prior: np.ndarray,
    levels: np.ndarray,
    entry: int,
    mean: Vector,
    precision: Vector,
) -> None:
    for label in range(len(levels)):
        error = mean - levels[label]
        own = get(log_prior, entry * len(levels) + label)
        put(logits, label, own - 0.5 * precision * error * error)


@kernel
def refine(work: Work, levels: np.ndarray, weight: float, floor: float, widening: float) -> None:
    """One update of all sites by expectation propagation."""
    a, used, sites, logits, log_prior = (
        work.covariance,
        work.used,
        work.sites,
        work.logits,
        work.log_prior,
    )
    size = len(work.matched) // LANES
    for entry in range(size):
        mean, precision = _cavity(a, used, entry, size)
        precision *= 1 / widening
        _weigh(logits, log_prior, levels, entry, mean, precision)
        centre, variance = _moments(logits, levels)
        whole = 1.0 / maximum(variance, floor)
        share = below(precision, whole, weight, 0.0)
        for part, new in enumerate((whole - precision, whole * centre - precision * mean)):
            old = get(sites, 2 * entry + part)
            put(sites, 2 * entry + part, old + share * (new - old))


@kernel
def write(work: Work, entry: int, depth: int, scale: float, llr: np.ndarray) -> None:
    """An entry's extrinsic LLRs, from its posterior in `logits`."""
    logits, prior, lanes = work.logits, work.prior, work.lanes
    for bit in range(depth):
        flag = 1 << depth - 1 - bit
        zero, one = get(logits, 0), get(logits, flag)
        for label in range(1, 1 << depth):
            if not label & flag:
                zero = log_add(zero, get(logits, label))
                one = log_add(one, get(logits, label | flag))
        place = bit_place(entry, bit, depth)
        scatter_at(llr, place, lanes, llr.shape[1], scale * (zero - one - get(prior, place)))


@kernel
def detect(
    channel: np.ndarray,
    received: np.ndarray,
    noise: np.ndarray,
    prior: np.ndarray,
    levels: np.ndarray,
    depth: int,
    start: tuple[bool, bool, float],
    layers: np.ndarray,
    end: tuple[float, float],
    llr: np.ndarray,
) -> None:
    """`start` is for `start_sites`, each row of `layers` for `refine`, and `end` holds the
    factors on the last cavity's variance and on the LLRs."""
    size = llr.shape[1] // depth
    work = room(received.shape[1] // 2, size, len(levels), depth)
    for first in range(0, len(llr), LANES):
        read(work, first, channel, received, noise, prior, depth)
        start_sites(work, levels, start[0], start[1], start[2])
        solve(work)
        for layer in range(len(layers)):
            refine(work, levels, layers[layer, 0], layers[layer, 1], layers[layer, 2])
            solve(work)
        for entry in range(size):
            mean, precision = _cavity(work.covariance, work.used, entry, size)
            _weigh(work.logits, work.log_prior, levels, entry, mean, precision * (1 / end[0]))
            write(work, entry, depth, end[1], llr)
