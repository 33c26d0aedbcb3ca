import numpy as np
import pytest
import spgl1
import torch

from classical.inference.gamp import Gamp
from classical.inference.lasso import basis_pursuit
from classical.inference.lmmse import lmmse
from classical.inference.mixture import denoise
from classical.inference.operators import TruncatedDft
from classical.messages import Gaussian, Score

N, L = 128, 32
DFT = TruncatedDft(N, L)
PHI = np.exp(-2j * np.pi * np.outer(np.arange(N), np.arange(L)) / N)
PROFILE = np.exp(-np.arange(L) / 8) / 8


def normal(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / 2**0.5


@pytest.fixture
def case():
    """Known symbols, their observations, and the printed LMMSE solution, (37)."""
    random, noise = np.random.default_rng(0), 0.05
    symbols = normal(random, N)
    matrix = symbols[:, None] * PHI
    received = matrix @ (PROFILE**0.5 * normal(random, L)) + noise**0.5 * normal(random, N)
    cross = PROFILE[:, None] * matrix.conj().T
    gain = cross @ np.linalg.inv(matrix @ cross + noise * np.eye(N))
    covariance = np.diag(PROFILE) - gain @ cross.conj().T
    s, y = torch.tensor(symbols[None]), torch.tensor(received[None])
    return s, y, noise, gain @ received, np.diag(PHI @ covariance @ PHI.conj().T).real


def test_lmmse_equals_the_dense_formula(case):
    s, y, noise, expected, variance = case
    taps, gains = lmmse(
        DFT, s.conj() * y / noise, s.abs() ** 2 / noise, torch.tensor(PROFILE[None])
    )
    assert taps[0].numpy() == pytest.approx(expected, abs=1e-10)
    assert gains.mean[0].numpy() == pytest.approx(PHI @ expected, abs=1e-10)
    assert gains.variance[0].numpy() == pytest.approx(variance, abs=1e-10)


def run_gamp(gamp, s, y, noise, steps):
    def likelihood(z):
        total = s.abs() ** 2 * z.variance + noise
        return Score(s.conj() * (y - s * z.mean) / total, s.abs() ** 2 / total)

    variances = torch.tensor(PROFILE[None])
    state = gamp.start(DFT, Gaussian(torch.zeros(1, L, dtype=y.dtype), variances))
    for step in range(steps):
        message, residual = gamp.observe(state, DFT, likelihood, (step,))
        x = denoise(message, torch.ones(1, 1, L).double(), variances)
        state = gamp.update(state, DFT, x, residual, (step,))
    return state


@pytest.mark.parametrize("damping", [1.0, 0.6])
def test_gamp_with_a_gaussian_prior_converges_to_lmmse(damping, case):
    s, y, noise, expected, _ = case
    state = run_gamp(Gamp((1,), damping).double(), s, y, noise, 200)
    assert state.x.mean[0].numpy() == pytest.approx(expected, abs=1e-7)


def test_gamp_steps_equal_table_one_with_dense_matrices(case):
    s, y, noise = case[0][0].numpy(), case[1][0].numpy(), case[2]
    x, x_variance, u = np.zeros(L), PROFILE, 0
    for _ in range(4):
        z_variance = np.abs(PHI) ** 2 @ x_variance
        p = PHI @ x - z_variance * u
        posterior_variance = 1 / (1 / z_variance + np.abs(s) ** 2 / noise)
        u = (posterior_variance * (p / z_variance + s.conj() * y / noise) - p) / z_variance
        u_variance = (1 - np.minimum(posterior_variance / z_variance, 0.99)) / z_variance
        r_variance = 1 / (np.abs(PHI.T) ** 2 @ u_variance)
        shrink = PROFILE / (PROFILE + r_variance)
        x, x_variance = shrink * (x + r_variance * (PHI.conj().T @ u)), shrink * r_variance
    state = run_gamp(Gamp((1,), least_precision=0.01).double(), *case[:3], 4)
    assert state.x.mean[0].numpy() == pytest.approx(x, abs=1e-8)
    assert state.x.variance[0].numpy() == pytest.approx(x_variance, rel=1e-7)


def sparse_problem(observed):
    random = np.random.default_rng(1)
    weights = 5 * normal(random, N) * (random.permutation(N) < observed)
    taps = normal(random, L) * (random.random(L) < 0.2) / 6**0.5
    matrix = weights[:, None] * PHI
    return matrix, weights, (matrix @ taps + normal(random, N)) * (weights != 0)


def solve(measured, weights, budget, **options):
    rows = (torch.tensor(np.array([x])) for x in (measured, weights, [float(budget)]))
    return basis_pursuit(DFT, *rows, **options)[0].numpy()


@pytest.mark.parametrize(("observed", "target"), [(128, 0.9), (128, 1.5), (28, 0.9), (28, 1.5)])
def test_lasso_equals_spgl1(observed, target):
    matrix, weights, measured = sparse_problem(observed)
    tight = {"opt_tol": 1e-9, "bp_tol": 1e-9, "ls_tol": 1e-9, "dec_tol": 1e-9, "iter_lim": 20_000}
    expected = spgl1.spg_bpdn(
        matrix, measured, (target * observed) ** 0.5, iscomplex=True, **tight
    )[0]
    converged = solve(measured, weights, target * observed, iterations=2000, tolerance=None)
    assert converged == pytest.approx(expected, abs=1e-4)
    stopped = solve(measured, weights, target * observed)
    assert np.linalg.norm(stopped - expected) < 0.01 * np.linalg.norm(expected)


def test_lasso_gives_zero_for_a_loose_budget_and_least_squares_for_an_impossible_one():
    matrix, weights, measured = sparse_problem(128)
    assert not solve(measured, weights, 1e6).any()
    least_squares = np.linalg.lstsq(matrix, measured)[0]
    least = np.linalg.norm(measured - matrix @ least_squares) ** 2
    assert solve(measured, weights, 0.9 * least) == pytest.approx(least_squares, abs=5e-3)
