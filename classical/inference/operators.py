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


class FadedIdft(NamedTuple):
    """The unitary inverse DFT of `gains · x`: an OFDM symbol's subcarriers to its samples."""

    gains: Tensor
    gain_power: Tensor

    def forward(self, x: Gaussian) -> Gaussian:
        variance = (self.gain_power * x.variance).mean(-1, keepdim=True)
        return Gaussian(torch.fft.ifft(self.gains * x.mean, norm="ortho"), variance)

    def adjoint(self, score: Score) -> Score:
        residual = self.gains.conj() * torch.fft.fft(score.residual, norm="ortho")
        return Score(residual, self.gain_power * score.precision.mean(-1, keepdim=True))
