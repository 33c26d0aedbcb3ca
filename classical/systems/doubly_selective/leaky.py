"""The measurement matrix A of (16) for exponentials that lie between the subcarriers.

Each of them leaks a subcarrier into all others, so A is dense.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from classical.inference.operators import Matrix
from classical.messages import Gaussian, Score, power
from classical.systems.doubly_selective.operators import shifts

# What the detector is given of such a channel. The rest is 13% of a tap's drift within a symbol.
LINES = 9


class DensePilotMatrix(NamedTuple):
    """As `PilotMatrix`."""

    matrix: Matrix
    shape: tuple[int, int]

    def forward(self, x: Gaussian) -> Gaussian:
        flat = (part.expand(x.mean.shape).flatten(1) for part in x)
        return self.matrix.forward(Gaussian(*flat))

    def spread(self, variance: Tensor) -> Tensor:
        return (self.matrix.powers @ variance.flatten(1).unsqueeze(2)).squeeze(2)

    def adjoint(self, score: Score) -> Score:
        return Score(*(part.unflatten(1, self.shape) for part in self.matrix.adjoint(score)))

    def columns(self) -> Tensor:
        return self.matrix.entries.mT


class LeakyWindow(nn.Module):
    """As `Window`, for any `functions [samples, lines]` whose coefficients have `covariance`."""

    observed: Tensor
    leaks: Tensor  # D of (10), `[subcarriers, lines · observed]`.
    leak_power: Tensor
    dft: Tensor
    spectra: Tensor

    def __init__(
        self, observed: np.ndarray, functions: np.ndarray, covariance: np.ndarray, taps: int
    ) -> None:
        super().__init__()
        size = len(functions)
        spectra = np.fft.fft(functions, axis=0) / size
        leaks = spectra[(observed - np.arange(size)[:, None]) % size]
        self.register_buffer("observed", torch.tensor(observed), persistent=False)
        tables = {
            "leaks": leaks.transpose(0, 2, 1).reshape(size, -1),
            "leak_power": np.einsum("ijq,qp,ijp->ij", leaks, covariance, leaks.conj()).real,
            "dft": np.fft.fft(np.eye(taps), size),
            "spectra": spectra[np.array(shifts(LINES)) % size],
        }
        for name, table in tables.items():
            values = torch.tensor(table)
            values = torch.view_as_real(values) if values.is_complex() else values
            self.register_buffer(name, values.to(torch.get_default_dtype()), persistent=False)

    def pick(self, received: Tensor) -> Tensor:
        return received.gather(1, self.observed.expand(len(received), -1))

    def matrix(self, means: Tensor) -> DensePilotMatrix:
        dft, leaks = torch.view_as_complex(self.dft), torch.view_as_complex(self.leaks)
        by_tap = ((means.unsqueeze(1) * dft) @ leaks).unflatten(2, (-1, len(self.observed)))
        entries = by_tap.permute(0, 3, 2, 1)
        return DensePilotMatrix(Matrix.of(entries.flatten(2)), (entries.shape[2], len(dft)))

    def interference(self, uncertainty: Tensor) -> Tensor:
        return uncertainty @ self.leak_power

    def lines(self, coefficients: Gaussian) -> Gaussian:
        spectra = torch.view_as_complex(self.spectra)
        return Gaussian(spectra @ coefficients.mean, power(spectra) @ coefficients.variance)
