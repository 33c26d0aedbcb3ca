"""The recursions of `classical.inference.smoother`, with 16 frames in the vector lanes.

A message is the pair `mean [steps, size, 1, frames]` and `covariance [steps, size, size, frames]`.
A covariance may have one step for all, or one column for its diagonal. Sizes are rounded up to even
ones with zeros, and a vector is a matrix of two columns, the second of them zero.
"""

from typing import NamedTuple

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.matrices import (
    ENTRY,
    Matrix,
    add_product,
    adjoint,
    copy,
    get,
    hermitian_product,
    invert,
    matrix,
    part,
    plus_scaled,
    put,
    read,
    times,
    write,
    zero,
    zeros,
)
from classical.kernels.vector import LANES

Message = tuple[np.ndarray, np.ndarray]


class Plan(NamedTuple):
    """Even sizes, and where in `space` each matrix starts. Zeros come first."""

    state: int
    inputs: int
    outputs: int
    model: int
    cross: int
    small: int
    message: int
    whitener: int
    even: int
    odd: int
    history: int
    record: int
    end: int


def plan(taps: int, inputs: int, outputs: int, steps: int) -> Plan:
    d, p = inputs + inputs % 2, outputs + outputs % 2
    n, most = taps * d, max(d, p)
    small, square, record = most * (most + 2), (n + d) * (n + d + 3), (n - d + p + 2) * p
    entries = [1, 3 * n * p, 2 * n * p, small, small, small, square, square, steps * record]
    *starts, end = (ENTRY * int(total) for total in np.cumsum(entries))
    return Plan(n, d, p, *starts, record * ENTRY, end)  # type: ignore[call-arg]


def workspace(at: Plan) -> np.ndarray:
    """From NumPy, which asks for huge pages: a long block's history would fault on small ones."""
    whole = np.empty(at.end + LANES, np.float32)
    return whole[-(whole.ctypes.data // 4) % LANES :]


@inlined
def _small(at: Plan, first: int) -> tuple[Matrix, Matrix]:
    """A matrix for one input or output, and a vector."""
    most = max(at.inputs, at.outputs)
    return matrix(first, most + 2), matrix(first + most * ENTRY, most + 2)


@inlined
def _square(at: Plan, step: int) -> tuple[Matrix, Matrix]:
    """A matrix and a vector of the state. The odd row length keeps columns out of one cache set."""
    size = at.state + at.inputs
    whole = matrix(at.odd if step & 1 else at.even, size + 3)
    return whole, part(whole, 0, size)


@inlined
def _record(at: Plan, step: int) -> tuple[Matrix, Matrix, Matrix]:
    """The innovation's precision G, the weighted innovation G e, and the gain K."""
    first, p = at.history + step * at.record, at.outputs
    precision = matrix(first, p + 2)
    return precision, part(precision, 0, p), matrix(first + p * (p + 2) * ENTRY, p)


@inlined
def _read_message(
    space: np.ndarray,
    covariance: Matrix,
    mean: Matrix,
    even: int,
    message: Message,
    step: int,
    lane: int,
) -> None:
    """Past its last step, a message is a certain zero."""
    means, covariances = message
    size = means.shape[1]
    if step >= len(means) or size < even or covariances.shape[2] < size:
        copy(space, covariance, zeros(), even, even)
    copy(space, mean, zeros(), even, 2)
    if step < len(means):
        read(space, mean, means, step, lane)
        if covariances.shape[2] < size:
            covariance = covariance[0], covariance[1] + ENTRY, ENTRY, 1.0, 1.0
        read(space, covariance, covariances, min(step, len(covariances) - 1), lane)


@inlined
def _filter_rows(space: np.ndarray, out: Matrix, a: Matrix, weights: np.ndarray, d: int) -> None:
    """out = a (weights ⊗ I), from the lower triangle of a."""
    for row in range(len(weights) * d):
        for column in range(0, d, 2):
            left, right, below = zero(space), zero(space), ((row | 1) - column + d) // d
            for tap in range(below):
                at = tap * d + column
                left = plus_scaled(left, get(space, a, row, at), weights[tap])
                right = plus_scaled(right, get(space, a, row, at + 1), weights[tap])
            for tap in range(below, len(weights)):
                at = tap * d + column
                left = plus_scaled(left, get(space, adjoint(a), row, at), weights[tap])
                right = plus_scaled(right, get(space, adjoint(a), row, at + 1), weights[tap])
            put(space, out, row, column, left)
            put(space, out, row, column + 1, right)


@inlined
def _spread_rows(
    space: np.ndarray, out: Matrix, base: Matrix, a: Matrix, weights: np.ndarray, d: int
) -> None:
    """out = base + a C + (a C)ᴴ for C = weights ⊗ I, in the lower blocks but the last row's."""
    for own in range(len(weights) - 1):
        for tap in range(own + 1):
            ours, theirs = weights[own], weights[tap]
            target, source = part(out, own * d, tap * d), part(base, own * d, tap * d)
            rows, columns = part(a, own * d, 0), adjoint(part(a, tap * d, 0))
            for row in range(d):
                for column in range(d):
                    total = get(space, source, row, column)
                    total = plus_scaled(total, get(space, rows, row, column), theirs)
                    total = plus_scaled(total, get(space, columns, row, column), ours)
                    put(space, target, row, column, total)


@kernel
def _forward(
    space: np.ndarray,
    at: Plan,
    weights: np.ndarray,
    inputs: Message,
    outputs: Message,
    delay: int,
    lane: int,
) -> None:
    n, d, p = at.state, at.inputs, at.outputs
    m, model, cross = n - d, matrix(at.model, 3 * p), matrix(at.cross, p)  # The model is Cᴴ.
    (_, error), (whitener, _) = _small(at, at.small), _small(at, at.whitener)
    white = part(cross, n, 0)
    for step in range(len(outputs[0]) + delay):
        (covariance, mean), (following, next_mean) = _square(at, step), _square(at, step + 1)
        precision, weighted, gain = _record(at, step)
        newest = part(covariance, m, m)
        _read_message(space, newest, part(mean, m, 0), d, inputs, step, lane)
        if len(weights):
            _filter_rows(space, cross, covariance, weights, d)
        else:
            hermitian_product(space, cross, covariance, model, m, p)
            add_product(space, part(cross, m, 0), zeros(), newest, part(model, m, 0), (d, d, p))
        if step < delay:
            copy(space, precision, zeros(), p, p + 2)
            copy(space, whitener, zeros(), p, p)
        else:
            _read_message(space, precision, error, p, outputs, step - delay, lane)
            add_product(space, precision, precision, adjoint(model), cross, (p, n, p), True)
            add_product(space, error, error, times(-1.0, adjoint(model)), mean, (p, n, 2))
            invert(space, precision, whitener, outputs[0].shape[1])
            add_product(space, weighted, zeros(), precision, error, (p, p, 2))
        kept = part(cross, d, 0)
        # Subtracting a Gram matrix, not K times `kept`, keeps the covariance positive at high SNR.
        add_product(space, white, zeros(), kept, adjoint(whitener), (m, p, p))
        add_product(space, gain, zeros(), white, whitener, (m, p, p))
        add_product(space, next_mean, part(mean, d, 0), kept, weighted, (m, p, 2))
        older = part(covariance, d, d)
        add_product(space, following, older, times(-1.0, white), adjoint(white), (m, p, m), True)


@kernel
def _emit(
    space: np.ndarray,
    at: Plan,
    sign: float,
    own: Message,
    step: int,
    lane: int,
    extrinsic: bool,
    found: Message,
) -> None:
    """From the dual message in `small` to the extrinsic one."""
    (dual, pull), (covariance, mean) = _small(at, at.small), _small(at, at.message)
    if not extrinsic:
        write(space, pull, found[0], step, lane)
        write(space, dual, found[1], step, lane)
        return
    size = found[0].shape[1]
    even = size + size % 2
    _read_message(space, covariance, mean, even, own, step, lane)
    invert(space, dual, _small(at, at.whitener)[0], size)
    add_product(space, mean, mean, times(sign, dual), pull, (even, size, 2))
    for row in range(size):
        for column in range(size):
            total = plus_scaled(
                get(space, dual, row, column), get(space, covariance, row, column), -1.0
            )
            put(space, covariance, row, column, total)
    write(space, mean, found[0], step, lane)
    write(space, covariance, found[1], step, lane)


@kernel
def _backward(
    space: np.ndarray,
    at: Plan,
    weights: np.ndarray,
    inputs: Message,
    outputs: Message,
    delay: int,
    lane: int,
    extrinsic: bool,
    of_inputs: Message,
    of_outputs: Message,
) -> None:
    n, d, p = at.state, at.inputs, at.outputs
    m, model, cross = n - d, matrix(at.model, 3 * p), matrix(at.cross, p)
    half, passed = part(model, 0, p), part(cross, d, 0)  # Cᴴ lies on both sides of `half`.
    small, pull = _small(at, at.small)
    copy(space, cross, zeros(), d, p)
    for step in range(len(outputs[0]) + delay - 1, -1, -1):
        # Each result is written one input further in, which is the shift of the state.
        (dual, mean), (earlier, next_mean) = _square(at, step), _square(at, step + 1)
        earlier, next_mean = part(earlier, d, d), part(next_mean, d, 0)
        precision, weighted, gain = _record(at, step)
        hermitian_product(space, passed, part(dual, d, d), gain, m, p)
        add_product(space, precision, precision, adjoint(gain), passed, (p, m, p))
        add_product(
            space, weighted, weighted, times(-1.0, adjoint(gain)), part(mean, d, 0), (p, m, 2)
        )
        add_product(space, next_mean, mean, model, weighted, (n, p, 2))
        copy(space, small, times(0.5, precision), p, p)
        add_product(space, half, times(-1.0, cross), model, small, (n, p, p))
        if len(weights):
            _spread_rows(space, earlier, dual, half, weights, d)
        else:
            add_product(space, earlier, dual, model, adjoint(half), (m, 2 * p, m), True)
        if step >= delay and step - delay < len(of_outputs[0]):
            copy(space, small, precision, p, p)
            copy(space, pull, weighted, p, 2)
            _emit(space, at, -1.0, outputs, step - delay, lane, extrinsic, of_outputs)
        if step < len(of_inputs[0]):
            newest, rows = part(dual, m, m), part(model, m, 0)
            add_product(space, small, newest, rows, adjoint(part(half, m, 0)), (d, 2 * p, d), True)
            copy(space, pull, part(next_mean, m, 0), d, 2)
            _emit(space, at, 1.0, inputs, step, lane, extrinsic, of_inputs)


@kernel
def smooth(
    space: np.ndarray,
    at: Plan,
    taps: np.ndarray,
    weights: np.ndarray,
    inputs: Message,
    outputs: Message,
    delay: int,
    extrinsic: bool,
    of_inputs: Message,
    of_outputs: Message,
) -> None:
    """`taps [taps, inputs, outputs, frames]` are adjoint, the oldest input's first.

    `weights` is empty, or else each tap is that real multiple of the identity. A result without
    steps is not wanted. Unless `extrinsic`, results are the dual mean and the dual precision, of
    which only the lower triangle holds.
    """
    model = matrix(at.model, 3 * at.outputs)
    for lane in range(0, taps.shape[3], LANES):
        space[: at.history] = 0
        for tap in range(len(taps)):
            read(space, part(model, tap * at.inputs, 0), taps, tap, lane)
        copy(space, part(model, 0, 2 * at.outputs), model, at.state, at.outputs)
        _forward(space, at, weights, inputs, outputs, delay, lane)
        space[at.even : at.history] = 0
        _backward(
            space, at, weights, inputs, outputs, delay, lane, extrinsic, of_inputs, of_outputs
        )
