"""Gaussian smoothing through a vector filter, at O(state²) a step.

The model is output[k] = Σ taps[l] input[k + delay - l], with zero inputs outside the block. The
state holds the inputs under the filter. A Kalman filter runs forwards with its covariance, and the
dual precision runs backwards, so no matrix of the state's size is ever inverted. This is the
modified Bryson-Frazier smoother, as in Loeliger et al. (2016).
"""

from typing import Literal

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from classical.inference.hermitian import solve
from classical.kernels import smoother as kernels
from classical.kernels.dispatch import array, frames_last, frames_last_output, fused
from classical.messages import Gaussian, VectorGaussian

Message = Gaussian | VectorGaussian
Side = Literal["inputs", "outputs"]


def smooth(
    taps: Tensor, inputs: Message, outputs: Message, wanted: Side, delay: int = 0
) -> VectorGaussian:
    """What all other messages say about each input, or about each output.

    Args:
        taps: complex `[batch, taps, output size, input size]`, or real `[taps]` for a filter that
            treats all entries alike.
        inputs, outputs: with means `[batch, steps, size]`. A variance may have one step for all.
            The outputs must reach as far as the inputs do.

    >>> two = Gaussian(torch.tensor([[[2 + 0j], [3 + 0j]]]), torch.ones(1, 1, 1))
    >>> found = smooth(torch.tensor([1.0, 1.0]), two, two, "outputs")
    >>> found.mean[0, 1].real, found.covariance[0, 1].real
    (tensor([5.]), tensor([[1.5000]]))
    """
    batch, _, size = inputs.mean.shape
    weights = taps if taps.ndim == 1 else None
    if weights is not None:
        identity = torch.eye(size, dtype=inputs.mean.dtype, device=taps.device)
        taps = (weights.view(-1, 1, 1) * identity).expand(batch, -1, -1, -1)
    first_spread = "f[BNI]" if isinstance(inputs, Gaussian) else "c[bNii]"
    second_spread = "f[BMO]" if isinstance(outputs, Gaussian) else "c[bMoo]"
    layout = f"f[t] c[btoi] c[bni] {first_spread} c[bmo] {second_spread}"
    if fused(layout, weights, taps, *inputs, *outputs):
        return _run_kernel(taps.flip(1), weights, inputs, outputs, wanted, delay)
    model = taps.flip(1).transpose(1, 2).flatten(2)
    own = [_with_covariance(message) for message in (inputs, outputs)]
    precision, pull = _backward(model, size, _forward(model, own[0], own[1], delay), wanted)
    mean, covariance = own[wanted == "outputs"]
    first, sign = (delay, -1) if wanted == "outputs" else (0, 1)
    total, shift = solve(*(x.narrow(1, first, mean.shape[1]) for x in (precision, pull)))
    return VectorGaussian(mean + sign * shift, total - covariance)


def workspace_bytes(taps: int, inputs: int, outputs: int, steps: int) -> int:
    """What the kernel allocates, whatever the batch size."""
    return 4 * kernels.plan(taps, inputs, outputs, steps).end


def _with_covariance(message: Message) -> VectorGaussian:
    if isinstance(message, VectorGaussian):
        return message
    variance = message.variance.expand(message.mean.shape)
    return VectorGaussian(message.mean, torch.diag_embed(variance.to(message.mean.dtype)))


def _forward(
    model: Tensor, inputs: VectorGaussian, outputs: VectorGaussian, delay: int
) -> list[tuple[Tensor, Tensor, Tensor]]:
    """For each step, the innovation's precision G, the weighted innovation G e, and the gain K."""
    size, steps = inputs.mean.shape[2], outputs.mean.shape[1] + delay
    old, silence = model.shape[2] - size, steps - inputs.mean.shape[1]
    means = pad(inputs.mean.unsqueeze(3), (0, 0, 0, 0, 0, silence)).unbind(1)
    covariances = pad(inputs.covariance, (0, 0, 0, 0, 0, silence)).unbind(1)
    seen, noises = outputs.mean.unsqueeze(3).unbind(1), outputs.covariance.unbind(1)
    mean, covariance = model.new_zeros(len(model), old, 1), model.new_zeros(len(model), old, old)
    adjoint, records = model.mH.resolve_conj(), []
    identity = torch.eye(model.shape[1], dtype=model.dtype, device=model.device)
    for step in range(steps):
        mean = torch.cat([mean, means[step]], 1)
        covariance = torch.cat([pad(covariance, (0, size)), pad(covariances[step], (old, 0))], 1)
        cross = covariance @ adjoint
        whitener, error = torch.zeros_like(noises[0]), seen[0]
        if step >= delay:
            root = torch.linalg.cholesky_ex(noises[step - delay].baddbmm(model, cross)).L
            whitener = torch.linalg.solve_triangular(root, identity, upper=False)
            error = seen[step - delay].baddbmm(model, mean, alpha=-1)
        kept, error = cross.narrow(1, size, old) @ whitener.mH, whitener @ error
        mean = mean.narrow(1, size, old).baddbmm(kept, error)
        older = covariance.narrow(1, size, old).narrow(2, size, old)
        covariance = older.baddbmm(kept, kept.mH, alpha=-1)
        precision, weighted, gain = whitener.mH @ whitener, whitener.mH @ error, kept @ whitener
        records.append((precision, weighted, gain))
    return records


def _backward(
    model: Tensor, size: int, records: list[tuple[Tensor, Tensor, Tensor]], wanted: Side
) -> tuple[Tensor, Tensor]:
    """The dual precision and the dual mean of each step's input or output."""
    old, adjoint = model.shape[2] - size, model.mH.resolve_conj()
    mean, dual = model.new_zeros(len(model), old, 1), model.new_zeros(len(model), old, old)
    found = []
    for precision, weighted, gain in reversed(records):
        passed = dual @ gain
        precision = precision.baddbmm(gain.mH, passed)
        weighted = weighted.baddbmm(gain.mH, mean, alpha=-1)
        mean = pad(mean, (0, 0, size, 0)).baddbmm(adjoint, weighted)
        half = pad(passed, (0, 0, size, 0)).baddbmm(adjoint, precision, beta=-1, alpha=0.5) @ model
        dual = pad(dual, (size, 0, size, 0)) + half + half.mH
        newest = dual.narrow(1, old, size).narrow(2, old, size).clone(), mean.narrow(1, old, size)
        found.append(newest if wanted == "inputs" else (precision, weighted))
        mean, dual = mean.narrow(1, 0, old), dual.narrow(1, 0, old).narrow(2, 0, old)
    precisions, pulls = (torch.stack(parts[::-1], 1) for parts in zip(*found, strict=True))
    return precisions, pulls.squeeze(3)


def _arrays(message: Message) -> kernels.Message:
    mean, spread = message
    if isinstance(message, Gaussian):
        spread = spread.expand(len(mean), -1, mean.shape[2]).unsqueeze(3)
    return frames_last(mean.unsqueeze(3)), frames_last(spread)


def _run_kernel(
    taps: Tensor,
    weights: Tensor | None,
    inputs: Message,
    outputs: Message,
    wanted: Side,
    delay: int,
) -> VectorGaussian:
    _, count, output_size, input_size = taps.shape
    like = (inputs if wanted == "inputs" else outputs).mean
    (means, mean), (covariances, covariance) = (
        frames_last_output(like, *like.shape, columns) for columns in (1, like.shape[2])
    )
    plan = kernels.plan(count, input_size, output_size, outputs.mean.shape[1] + delay)
    kernels.smooth(
        kernels.workspace(plan),
        plan,
        frames_last(taps.mH),
        np.empty(0, np.float32) if weights is None else array(weights.flip(0)),
        _arrays(inputs),
        _arrays(outputs),
        delay,
        wanted == "outputs",
        (means, covariances),
    )
    return VectorGaussian(mean.squeeze(3), covariance)
