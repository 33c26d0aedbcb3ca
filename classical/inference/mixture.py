"""A zero-mean Gaussian mixture as the prior of each entry (Schniter 2011, Appendix B)."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.kernels import mixtures as kernels
from classical.kernels.dispatch import array, fused, output, padded
from classical.kernels.gradients import needs_only, operator
from classical.kernels.vector import LANES
from classical.messages import Gaussian, power

_LEAST_EXPONENT = -50.0  # As in the kernels: products of likelihoods must not underflow.


def evidence(message: Gaussian, variances: Tensor) -> Tensor:
    """Each component's likelihood over the widest one's, `[rows, components, length]`.

    The mean is `[rows, length]`, real or complex. Its variance is the same or `[rows, 1]`, and
    `variances` are `[components, length]`.
    """
    if fused("c[rl] f[r1] f[kl]", *message, variances):
        space, likelihoods = output(variances, len(message.mean), *variances.shape)
        kernels.evidence(
            padded(message.mean), array(message.variance[:, 0]), padded(variances, 1.0), space
        )
        return likelihoods
    total = variances + message.variance.unsqueeze(1)
    widest = total.amax(1, keepdim=True)
    exponent = power(message.mean).unsqueeze(1) * (1 / widest - 1 / total)
    likelihoods = exponent.clamp(min=_LEAST_EXPONENT).exp() * (widest / total)
    return likelihoods if message.mean.is_complex() else likelihoods.sqrt()


def denoise(message: Gaussian, weights: Tensor, variances: Tensor) -> Gaussian:
    """The posterior, (28) to (30), under `weights [rows, components, length]`."""
    return Gaussian(*_denoise(*message, variances, weights))


def _arrays(mean: Tensor, noise: Tensor, *tables: Tensor) -> tuple[np.ndarray, ...]:
    return padded(mean), array(noise[:, 0]), *(padded(x, 1.0) for x in tables)


def _denoise(
    mean: Tensor, noise: Tensor, variances: Tensor, weights: Tensor
) -> tuple[Tensor, Tensor]:
    layout, inputs = "c[rl] f[r1] f[kl] f[rkl]", (mean, noise, variances, weights)
    if fused(layout, *inputs):
        (mean_space, mean), (variance_space, variance) = (
            output(x, *mean.shape) for x in inputs[:2]
        )
        kernels.denoise(*_arrays(*inputs), mean_space, variance_space)
        return mean, variance
    if needs_only(layout, *inputs):
        return _operator(*inputs)
    message = Gaussian(mean, noise)
    posterior = weights * evidence(message, variances)
    posterior = posterior / posterior.sum(1, keepdim=True)
    gains = variances / (variances + message.variance.unsqueeze(1))
    gain = (posterior * gains).sum(1)
    spread = (posterior * (gains - gain.unsqueeze(1)).square()).sum(1)
    return gain * mean, spread * power(mean) + gain * noise


def _backward(given: tuple[Tensor, ...], *inputs: Tensor) -> tuple[Tensor, ...]:
    mean, noise, variances, weights = inputs
    shapes = mean.shape, (len(noise), LANES), variances.shape, weights.shape
    spaces, found = zip(*(output(x, *y) for x, y in zip(inputs, shapes, strict=True)), strict=True)
    spaces[1][:] = spaces[2][:] = 0
    kernels.denoise_backward(_arrays(*inputs), *map(padded, given), spaces)
    return found[0], found[1].sum(1, keepdim=True), *found[2:]


_operator = operator("mixture_denoise", _denoise, _backward)


class MixtureFit(NamedTuple):
    """`weights` and rising `variances` `[length, components]`, and `[length - 1, from, to]`."""

    weights: Tensor
    variances: Tensor
    transitions: Tensor


LEAST_VARIANCE = 1e-12


def responsibilities(energy: Tensor, weights: Tensor, variances: Tensor) -> Tensor:
    """(10): P(component | |x|²) as `[length, components, draws]`, for `energy [length, draws]`."""
    offset = (weights / variances).log().unsqueeze(2)
    return torch.baddbmm(offset, -1 / variances.unsqueeze(2), energy.unsqueeze(1)).softmax(1)


def fit_mixture(samples: Tensor, components: int, iterations: int = 300) -> MixtureFit:
    """Fit each position of `samples [draws, length]` by EM, (10) to (13).

    The transitions are counted between the likeliest states, (14) and (15). One more count, shared
    out by the weights, defines them for a state that never occurs and keeps all of them positive.
    """
    samples = samples.repeat(-(-components // len(samples)), 1)  # Each starts from some draws.
    fits = [_fit_by_em(part, components, iterations) for part in power(samples).t().split(8)]
    weights, variances, states = (torch.cat(parts) for parts in zip(*fits, strict=True))
    pairs = states[:-1] * components + states[1:]
    counts = weights.new_zeros(len(pairs), components**2)
    counts.scatter_add_(1, pairs, weights.new_ones(pairs.shape))
    counts = counts.unflatten(1, (components, components)) + weights[1:].unsqueeze(1)
    return MixtureFit(weights, variances, counts / counts.sum(2, keepdim=True))


def _fit_by_em(energy: Tensor, components: int, iterations: int) -> tuple[Tensor, Tensor, Tensor]:
    energy = energy.clamp(min=LEAST_VARIANCE).contiguous()
    variances = torch.stack(
        [x.mean(1) for x in energy.sort().values.tensor_split(components, 1)], 1
    )
    weights = torch.full_like(variances, 1 / components)
    for _ in range(iterations):
        shares = responsibilities(energy, weights, variances).clamp_(min=1e-12)
        counts = shares.sum(2)
        previous, variances = variances, (shares @ energy.unsqueeze(2)).squeeze(2) / counts
        weights = counts / counts.sum(1, keepdim=True)
        if (variances / previous - 1).abs().max() < 1e-4:
            break
    return weights, variances, responsibilities(energy, weights, variances).max(1).indices
