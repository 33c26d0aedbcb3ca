"""Linear maps z = A x, applied to means and to variances without forming A."""

from typing import NamedTuple, Protocol, Self

import torch
from torch import Tensor

from classical.messages import Gaussian, Score, power


class Operator(Protocol):
    """Any object with these two methods. Vectors are `[rows, size]`.

    A variance that is the same for all entries of a row may be given as `[rows, 1]`.
    """

    def forward(self, x: Gaussian) -> Gaussian:
        """A · mean and |A|² · variance."""

    def adjoint(self, score: Score) -> Score:
        """Aᴴ · residual and |A|²ᵀ · precision."""


def times(matrix: Tensor, vectors: Tensor) -> Tensor:
    """One matrix, or one for each row, times each row."""
    return vectors @ matrix.mT if matrix.ndim == 2 else (matrix @ vectors.unsqueeze(2)).squeeze(2)


class Matrix(NamedTuple):
    """Dense entries and their squared sizes, `[outputs, inputs]` or `[rows, outputs, inputs]`."""

    entries: Tensor
    powers: Tensor

    @classmethod
    def of(cls, entries: Tensor) -> Self:
        return cls(entries, power(entries))

    def forward(self, x: Gaussian) -> Gaussian:
        variance = x.variance.expand(x.mean.shape)
        return Gaussian(times(self.entries, x.mean), times(self.powers, variance))

    def adjoint(self, score: Score) -> Score:
        precision = score.precision.expand(score.residual.shape)
        return Score(times(self.entries.mH, score.residual), times(self.powers.mT, precision))


class TruncatedDft(NamedTuple):
    """The first `inputs` columns of the unnormalised DFT of size `outputs`: taps to gains.

    >>> TruncatedDft(outputs=4, inputs=1).apply(torch.ones(1, 1)).real
    tensor([[1., 1., 1., 1.]])
    """

    outputs: int
    inputs: int

    def apply(self, x: Tensor) -> Tensor:
        return torch.fft.fft(x, n=self.outputs)

    def apply_adjoint(self, z: Tensor) -> Tensor:
        return torch.fft.ifft(z, norm="forward").narrow(-1, 0, self.inputs)

    def forward(self, x: Gaussian) -> Gaussian:
        variance = x.variance.expand(*x.variance.shape[:-1], self.inputs)
        return Gaussian(self.apply(x.mean), variance.sum(-1, keepdim=True))

    def adjoint(self, score: Score) -> Score:
        precision = score.precision.expand(*score.precision.shape[:-1], self.outputs)
        return Score(self.apply_adjoint(score.residual), precision.sum(-1, keepdim=True))


class FadedIdft(NamedTuple):
    """The unitary inverse DFT of `gains · x`: an OFDM symbol's subcarriers to its samples.

    `gains` and their squared sizes, `gain_power`, are `[rows, subcarriers]`.
    """

    gains: Tensor
    gain_power: Tensor

    def forward(self, x: Gaussian) -> Gaussian:
        variance = (self.gain_power * x.variance).mean(-1, keepdim=True)
        return Gaussian(torch.fft.ifft(self.gains * x.mean, norm="ortho"), variance)

    def adjoint(self, score: Score) -> Score:
        residual = self.gains.conj() * torch.fft.fft(score.residual, norm="ortho")
        return Score(residual, self.gain_power * score.precision.mean(-1, keepdim=True))
