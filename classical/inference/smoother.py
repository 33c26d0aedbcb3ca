"""Gaussian smoothing through a vector filter, in time linear in the length.

The model is output[k] = Σ taps[l] input[k + delay - l], with zero inputs outside the block. All
follows from the inverse of the outputs' covariance, through the dual precision and the dual mean
of Loeliger et al. (2016). The kernel finds those step by step, with a Kalman filter and the
modified Bryson-Frazier smoother. Torch treats all steps at once, by cyclic reduction.
"""

from typing import Literal

import torch
from torch import Tensor

from classical.inference.smoothing import stepwise
from classical.inference.smoothing.at_once import Message
from classical.kernels import smoother as kernels
from classical.messages import VectorGaussian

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

    >>> from classical.messages import Gaussian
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
    (mean, spread), (seen, noise) = inputs, outputs
    found = stepwise.smooth(mean, spread, seen, noise, taps, weights, delay, wanted == "outputs")
    return VectorGaussian(*found)


def workspace_bytes(taps: int, inputs: int, outputs: int, steps: int) -> int:
    """What the kernel allocates, whatever the batch size."""
    return 4 * kernels.plan(taps, inputs, outputs, steps).end
