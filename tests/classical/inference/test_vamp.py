import numpy as np
import pytest
import torch
from torch.testing import assert_close

from classical.inference.banded import BandedSolver
from classical.inference.gaussian import GaussianPrior
from classical.inference.solvers import VampSolver
from classical.inference.vamp import DenseMeasurement, Vamp


def normal(generator, *shape):
    return torch.randn(*shape, dtype=torch.complex128, generator=generator)


@pytest.mark.parametrize(("rows", "rank"), [(20, 12), (20, 5), (7, 7)])
@pytest.mark.parametrize("equal", [True, False])
def test_vamp_with_a_gaussian_denoiser_equals_lmmse(rows, rank, equal, generator):
    a = normal(generator, 3, rows, rank) @ normal(generator, 3, rank, 12) / rank
    y, mean, noise = normal(generator, 3, rows, 1), normal(generator, 3, 12), 0.3
    variance = 0.5 + (not equal) * 3 * torch.rand(3, 12, dtype=torch.float64, generator=generator)
    measured = DenseMeasurement(a.mH @ a / noise, (a.mH @ y / noise).squeeze(2))
    solver = VampSolver(Vamp((1, 1), 0.95), (200,), 1e-24).double()
    x = GaussianPrior(mean, variance).posterior(
        solver(measured, GaussianPrior(mean, variance), mean, 0)
    )

    prior = variance.diag_embed().cdouble()
    gain = prior @ a.mH @ (a @ prior @ a.mH + noise * torch.eye(rows).double()).inverse()
    assert_close(x.mean, mean + (gain @ (y - a @ mean.unsqueeze(2))).squeeze(2))
    if equal:  # The mean variance is exact too, which an average over the rank would miss.
        exact = (prior - gain @ a @ prior).diagonal(0, 1, 2).real.mean(1, keepdim=True)
        assert_close(x.variance, exact.expand(-1, 12))


@pytest.mark.parametrize("reach", [0, 2, 4])
@pytest.mark.parametrize("gaps", [[], [0, 1, 2, 9, 10, 11, 21, 22, 23], [5, 6, 7, 15, 28]])
def test_the_banded_solver_equals_dense_algebra(reach, gaps, generator):
    size, positions = 30, np.delete(np.arange(30), gaps)
    root = sum(normal(generator, 2, size).diag_embed().roll(e, 1) for e in range(reach + 1))
    matrix, shift = root.mH @ root, torch.tensor([[0.1], [2.0]]).double()
    diagonals = torch.stack([matrix.roll(-e, 1).diagonal(0, 1, 2) for e in range(reach + 1)], 1)
    system = (matrix + shift.unsqueeze(2) * torch.eye(size))[:, positions][:, :, positions]
    solver, right = BandedSolver(size, positions, reach), normal(generator, 2, len(positions), 3)
    factors = solver.factor(diagonals, shift)
    assert_close(solver.solve(factors, right), torch.linalg.solve(system, right))
    assert_close(solver.inverse_diagonal(factors), system.inverse().diagonal(0, 1, 2).real)
