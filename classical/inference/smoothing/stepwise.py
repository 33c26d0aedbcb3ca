"""The smoother on its kernel, and the backward pass of that.

The dual precisions are the gradient of ln det S, for the outputs' covariance S. So their Jacobian
is symmetric, and the backward pass is a derivative in one direction: one run on dual numbers.
"""

from typing import Any, NamedTuple

import numpy as np
from torch import Tensor

from classical.inference.hermitian import product, solve
from classical.inference.smoothing import at_once
from classical.inference.smoothing.at_once import Message, with_covariance
from classical.kernels import smoother as kernels
from classical.kernels.dispatch import array, frames_last, frames_last_output, fused
from classical.kernels.duals import DUAL, HALF
from classical.kernels.gradients import needs_only, operator
from classical.messages import Gaussian, VectorGaussian


class Filter(NamedTuple):
    """`weights` is None, or else each of the `taps` is that multiple of the identity."""

    taps: Tensor
    weights: Tensor | None
    delay: int


def _message(mean: Tensor, spread: Tensor) -> Message:
    return (VectorGaussian if spread.ndim == 4 else Gaussian)(mean, spread)


def _arrays(message: Message) -> kernels.Message:
    mean, spread = message
    if isinstance(message, Gaussian):
        spread = spread.expand(len(mean), -1, mean.shape[2]).unsqueeze(3)
    return frames_last(mean.unsqueeze(3)), frames_last(spread)


def _run(given: Filter, messages: list[Message], only: int | None) -> list[VectorGaussian]:
    """The extrinsic messages of `only` one side. Or else, on dual numbers, both sides' duals."""
    (taps, weights, delay), spaces, found = given, [], []
    for side, (like, _) in enumerate(messages):
        shape = len(like), like.shape[1] * (only in (side, None)), like.shape[2]
        (means, mean), (covariances, covariance) = (
            frames_last_output(like, *shape, columns) for columns in (1, shape[2])
        )
        spaces.append((means, covariances))
        found.append(VectorGaussian(mean.squeeze(3), covariance))
    plan = kernels.plan(
        taps.shape[1], taps.shape[3], taps.shape[2], messages[1].mean.shape[1] + delay
    )
    kernels.smooth(
        kernels.workspace(plan).view(DUAL if only is None else np.float32),
        plan,
        frames_last(taps.flip(1).mH),
        np.empty(0, np.float32) if weights is None else array(weights.flip(0)),
        *map(_arrays, messages),
        delay,
        only is not None,
        *spaces,
    )
    return found


def smooth(
    mean: Tensor,
    spread: Tensor,
    seen: Tensor,
    noise: Tensor,
    taps: Tensor,
    weights: Tensor | None,
    delay: int,
    of_outputs: bool,
) -> tuple[Tensor, Tensor]:
    """The inputs' message, and the outputs'. Each has a variance or a covariance."""
    given, messages = (
        (weights, taps, mean, spread, seen, noise),
        [_message(mean, spread), _message(seen, noise)],
    )
    first = "c[bNii]" if spread.ndim == 4 else "f[BNI]"
    second = "c[bMoo]" if noise.ndim == 4 else "f[BMO]"
    layout = f"f[t] c[btoi] c[bni] {first} c[bmo] {second}"
    if fused(layout, *given):
        return _run(Filter(taps, weights, delay), messages, int(of_outputs))[of_outputs][:]
    if needs_only(layout, *given, fixed=2):
        return _operator(mean, spread, seen, noise, taps, weights, delay, of_outputs)
    return at_once.smooth(taps, messages[0], messages[1], of_outputs, delay)[:]


def _paired(values: Tensor, slopes: Tensor | None = None) -> Tensor:
    """Each eight frames are followed by their derivatives."""
    pairs = values.new_zeros(*values.shape[1:], -(-len(values) // HALF), 2, HALF)
    by_frame = pairs.movedim((-2, -3, -1), (0, 1, 2))
    for half, part in zip(by_frame, (values, slopes), strict=True):
        for group, frames in zip(half, () if part is None else part.split(HALF), strict=False):
            group[: len(frames)] = frames
    return pairs.flatten(-3).movedim(-1, 0)


def _half(pairs: Tensor, which: int, frames: int) -> Tensor:
    return pairs.unflatten(0, (-1, 2, HALF)).select(1, which).flatten(0, 1).narrow(0, 0, frames)


def _hermitian(matrices: Tensor) -> Tensor:
    return (matrices + matrices.mH) / 2


def _backward(given: tuple[Tensor, ...], *inputs: Any) -> list[Tensor]:
    (to_mean, to_covariance), frames = given, len(inputs[0])
    taps, weights, delay, side, new_mean, new_covariance = inputs[4:]
    messages, sign = [_message(*inputs[:2]), _message(*inputs[2:4])], -1 if side else 1
    mean, covariance = with_covariance(messages[side])
    total, shift = new_covariance + covariance, sign * (new_mean - mean)
    dual, pull = solve(total, shift)[1].unsqueeze(3), product(total, to_mean.unsqueeze(3))
    to_dual = -_hermitian(
        product(product(total, to_covariance), total) + sign * pull * shift.conj().unsqueeze(2)
    )
    moved = (pull - sign * product(to_dual, dual)).squeeze(3)
    other_mean, other_spread = messages[1 - side]
    other = _message(
        _paired(other_mean), _paired(other_spread.expand(frames, *other_spread.shape[1:]))
    )
    own = VectorGaussian(_paired(mean, moved), _paired(covariance, to_dual))
    found = []
    duals = _run(
        Filter(_paired(taps), weights, delay), [other, own] if side else [own, other], None
    )
    for index, ((means, precisions), (_, spread)) in enumerate(zip(duals, messages, strict=True)):
        value, slope, change = (
            _half(means, 0, frames),
            _half(means, 1, frames),
            _half(precisions, 1, frames),
        )
        direct = (to_mean, to_covariance) if index == side else None
        if spread.ndim == 4:
            change = change.tril() + change.tril(-1).mH
            change = change + _hermitian(slope.unsqueeze(3) * value.conj().unsqueeze(2))
            change = change - direct[1] if direct else change
        else:
            change = (change.diagonal(0, 2, 3) + slope * value.conj()).real
            change = change - direct[1].diagonal(0, 2, 3).real if direct else change
        slope = -slope if index else slope
        found += [slope + direct[0] if direct else slope, change.sum_to_size(spread.shape)]
    return found


_operator = operator("smooth", smooth, _backward, kept=(0, 1))
