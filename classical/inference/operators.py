"""Linear maps z = A x, applied to means and to variances without forming A."""

from typing import NamedTuple, Protocol

import torch
from torch import Tensor

from classical.messages import Gaussian, Score


class Operator(Protocol):
    """A variance that is the same for all entries of a row may be given as `[rows, 1]`."""

    def forward(self, x: Gaussian) -> Gaussian:
        """A · mean and |A|² · variance."""

    def adjoint(self, score: Score) -> Score:
        """Aᴴ · residual and |A|²ᵀ · precision."""


class TruncatedDft(NamedTuple):
    """The first `inputs` columns of the unnormalised DFT of size `outputs`: taps to gains."""

    outputs: int
    inputs: int

    def apply(self, x: Tensor) -> Tensor:
        return torch.fft.fft(x, n=self.outputs)

    def apply_adjoint(self, z: Tensor) -> Tensor:
        return torch.fft.ifft(z, norm="forward").narrow(-1, 0, self.inputs)

    def forward(self, x: Gaussian) -> Gaussian:
        return Gaussian(self.apply(x.mean), x.variance.sum(-1, keepdim=True))

    def adjoint(self, score: Score) -> Score:
        return Score(self.apply_adjoint(score.residual), score.precision.sum(-1, keepdim=True))
