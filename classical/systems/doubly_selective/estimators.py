"""Section IV-B: the basis coefficients of each OFDM symbol, from its pilots and soft data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from classical.channels.doppler import jakes_correlation
from classical.inference.banded import BandedSolver
from classical.inference.gaussian import GaussianPrior, NoisyObservation, with_mean_precision
from classical.inference.solvers import AmpSolver, VampSolver
from classical.inference.vamp import DenseMeasurement
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian
from classical.systems.doubly_selective.leaky import DensePilotMatrix, LeakyWindow
from classical.systems.doubly_selective.link import DoublySelectiveLink
from classical.systems.doubly_selective.operators import PilotMatrix, Window, shifts

_LEAST_VARIANCE = 1e-9  # Without Doppler, the side lines would have none.

Pilots = PilotMatrix | DensePilotMatrix


class Basis(NamedTuple):
    """What an estimator assumes: the lines, Δ in each global iteration, and their spacing."""

    link: DoublySelectiveLink
    lines: int
    smoothing: Sequence[int]
    spacing: float = 1.0

    def functions(self) -> np.ndarray:
        """B of (7), with entries of size 1."""
        turns = np.outer(range(self.link.subcarriers), shifts(self.lines)) / self.link.subcarriers
        return np.exp(2j * np.pi * self.spacing * turns)

    def window(self, smoothing: int) -> Window | LeakyWindow:
        observed, covariance, link = self.observed(smoothing), self.covariance(), self.link
        if self.spacing == 1:
            return Window(observed, link.subcarriers, covariance.diagonal().real, link.prefix)
        return LeakyWindow(observed, self.functions(), covariance, link.prefix)

    def covariance(self) -> np.ndarray:
        """Between the lines of one tap of unit power, (20)."""
        samples = np.arange(size := self.link.subcarriers)
        projection = np.linalg.pinv(self.functions(), 1e-5)
        in_time = jakes_correlation(self.link.doppler / size, samples[:, None] - samples)
        return projection @ in_time @ projection.conj().T + _LEAST_VARIANCE * np.eye(self.lines)

    def observed(self, smoothing: int) -> np.ndarray:
        reached = self.link.layout.clusters[..., None] + np.arange(-smoothing, smoothing + 1)
        return np.unique(reached % self.link.subcarriers)


class Estimator(nn.Module):
    """Gives the spectral lines' posterior, `[rows, lines, taps]`, with one row an OFDM symbol."""

    line_power: Tensor
    profile: Tensor

    def __init__(self, basis: Basis) -> None:
        super().__init__()
        taps, steps = basis.link.prefix, (len(basis.smoothing),)
        windows = map(basis.window, basis.smoothing)
        self.windows: Sequence[Window | LeakyWindow] = nn.ModuleList(windows)  # type: ignore[assignment]
        self._keep("line_power", basis.covariance().diagonal().real[:, None])
        self._keep("profile", basis.link.profile)
        self.model_error = Knob(0.0, "variances", Interval(0, 1), steps)
        self.prior_variance = Knob(torch.ones(basis.lines, taps), "variances", Positive(), steps)

    def _keep(self, name: str, table: np.ndarray) -> None:
        values = torch.tensor(table)
        values = torch.view_as_real(values) if values.is_complex() else values
        self.register_buffer(name, values.to(torch.get_default_dtype()), persistent=False)

    def forward(self, seen: NoisyObservation, symbols: Gaussian, iteration: int) -> Gaussian:
        window = self.windows[iteration]
        noise = seen.noise_variance + self.model_error[iteration]
        seen = NoisyObservation(window.pick(seen.received), noise)
        matrix = window.matrix(symbols.mean)
        return window.lines(self.estimate(matrix, seen, symbols.variance, iteration))

    def estimate(
        self, matrix: Pilots, seen: NoisyObservation, uncertainty: Tensor, iteration: int
    ) -> Gaussian:
        """`uncertainty` is the variance of every subcarrier's symbol."""
        raise NotImplementedError

    def _noise(self, seen: NoisyObservation, uncertainty: Tensor, iteration: int) -> Tensor:
        """The diagonal of (17)."""
        return seen.noise_variance + self.windows[iteration].interference(uncertainty)

    def _prior(self, like: Tensor, iteration: int) -> GaussianPrior:
        variance = self.prior_variance[iteration] * self.line_power * self.profile
        return GaussianPrior(
            like.new_zeros(len(like), *variance.shape), variance.expand(len(like), -1, -1)
        )


class AmpEstimator(Estimator):
    """Algorithm 3."""

    def __init__(self, basis: Basis, solver: AmpSolver) -> None:
        super().__init__(basis)
        self.solver = solver

    def estimate(
        self, matrix: Pilots, seen: NoisyObservation, uncertainty: Tensor, iteration: int
    ) -> Gaussian:
        seen = NoisyObservation(seen.received, self._noise(seen, uncertainty, iteration))
        prior = self._prior(seen.received, iteration)
        image = Gaussian(torch.zeros_like(seen.received), matrix.spread(prior.variance))
        return prior.posterior(self.solver(matrix, seen, prior, Gaussian(*prior), iteration, image))


class VampEstimator(Estimator):
    """Algorithm 4.

    Args:
        averaged: give all coefficients their mean prior precision, as (24) and (25) do.
    """

    def __init__(self, basis: Basis, solver: VampSolver, averaged: bool) -> None:
        super().__init__(basis)
        self.solver, self.averaged = solver, averaged

    def estimate(
        self, matrix: Pilots, seen: NoisyObservation, uncertainty: Tensor, iteration: int
    ) -> Gaussian:
        precision = (1 / self._noise(seen, uncertainty, iteration)).mean(1).view(-1, 1, 1)
        columns, shaped = matrix.columns(), self._prior(seen.received, iteration)
        adjoint = columns.conj() * precision
        matched = (adjoint @ seen.received.unsqueeze(2)).squeeze(2)
        prior = GaussianPrior(shaped.mean.flatten(1), shaped.variance.flatten(1))
        prior = with_mean_precision(prior) if self.averaged else prior
        measured = DenseMeasurement(adjoint @ columns.mT, matched)
        x = prior.posterior(self.solver(measured, prior, matched, iteration))
        return Gaussian(*(part.expand(x.mean.shape).reshape(shaped.mean.shape) for part in x))


class LmmseEstimator(Estimator):
    """(22), with the whole covariances of the coefficients and of the banded noise."""

    covariance: Tensor
    root: Tensor

    def __init__(self, basis: Basis) -> None:
        super().__init__(basis)
        self._keep("covariance", basis.covariance())
        self._keep(
            "root",
            np.kron(np.linalg.cholesky(basis.covariance()), np.diag(basis.link.profile**0.5)),
        )
        size, reach = basis.link.subcarriers, basis.lines - 1
        solvers = [BandedSolver(size, basis.observed(s), reach) for s in basis.smoothing]
        self.solvers: Sequence[BandedSolver] = nn.ModuleList(solvers)  # type: ignore[assignment]

    def estimate(
        self, matrix: Pilots, seen: NoisyObservation, uncertainty: Tensor, iteration: int
    ) -> Gaussian:
        covariance, lines = torch.view_as_complex(self.covariance), len(self.covariance)
        moved = torch.stack([uncertainty.roll(shift, 1) for shift in shifts(lines)], 1)
        diagonals = [  # (18), (21)
            (covariance.diagonal(-e).unsqueeze(1) * moved.narrow(1, 0, lines - e)).sum(1)
            for e in range(lines)
        ]
        solver, scales = self.solvers[iteration], self.prior_variance[iteration]
        root = scales.sqrt().view(-1, 1) * torch.view_as_complex(self.root)
        # For coefficients of unit covariance, as theirs is nearly singular.
        white = matrix.columns().mT @ root
        factors = solver.factor(torch.stack(diagonals, 1), seen.noise_variance)
        both = white.mH @ solver.solve(factors, torch.cat([white, seen.received.unsqueeze(2)], 2))
        gram, matched = both.tensor_split([len(root)], 2)
        gain = root @ torch.linalg.inv_ex(gram + torch.eye(len(root), device=root.device)).inverse
        variance = (gain * root.conj()).real.sum(2).clamp(min=0)
        return Gaussian((gain @ matched).view(-1, *scales.shape), variance.view(-1, *scales.shape))
