"""What an iteration tells its knobs about each frame, so that they can adapt to it."""

from collections.abc import Callable, Mapping

import torch
from torch import Tensor

from classical.messages import Gaussian, power

_LEAST, _MOST = 1e-5, 1e5


class Statistics:
    """Named ratios, each with one positive value for each frame, such as `[batch]`.

    A ratio of two powers depends neither on the signal's units nor on the frame's size. `compute`
    is called at most once, without a gradient, and only if a knob is adaptive.

    >>> residual = torch.tensor([[1.0, -1.0], [2.0, 2.0]])
    >>> Statistics(lambda: {"misfit": residual.square().mean(1) / 4}).logarithms(("misfit",)).exp()
    tensor([[0.2500],
            [1.0000]])
    """

    def __init__(self, compute: Callable[[], Mapping[str, Tensor]]) -> None:
        self._compute = compute
        self._ratios: Mapping[str, Tensor] | None = None
        self._stacked: dict[tuple[str, ...], Tensor] = {}

    def logarithms(self, names: tuple[str, ...]) -> Tensor:
        """`[..., names]`, finite even where the iteration has diverged."""
        if names not in self._stacked:
            with torch.no_grad():
                ratios = self._ratios = self._ratios or self._compute()
                stacked = torch.stack(torch.broadcast_tensors(*(ratios[x] for x in names)), -1)
                self._stacked[names] = stacked.nan_to_num(1.0).clamp(_LEAST, _MOST).log()
        return self._stacked[names]


def average(values: Tensor, axes: int = 1) -> Tensor:
    """Over all but the first `axes` axes."""
    return values.flatten(axes).mean(axes)


def uncertainty(belief: Gaussian, axes: int = 1) -> Tensor:
    """The variance over the power of the mean."""
    return average(belief.variance, axes) / average(power(belief.mean), axes)


def doubt(llr: Tensor, axes: int = 1) -> Tensor:
    """The mean variance of the bits as ±1: 1 if nothing is known, and 0 if all is."""
    return 1 - average((llr / 2).tanh().square(), axes)
