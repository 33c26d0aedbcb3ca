import itertools

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from scipy import stats
from torch.testing import assert_close

import unfold
from classical import InputError
from classical.inference import (
    GampEstimator,
    Gaussian,
    GaussianPrior,
    LmmseEstimator,
    MixturePrior,
    SymbolPrior,
    TruncatedDft,
    VampEstimator,
)
from classical.modulation import Constellation, demodulate

KINDS = pytest.mark.parametrize("kind", [torch.float64, torch.complex128])
ESTIMATORS = [LmmseEstimator(), VampEstimator(steps=30), GampEstimator(steps=200, damping=0.7)]


@KINDS
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda x: type(x).__name__)
@pytest.mark.parametrize(("outputs", "each"), [(12, False), (30, True)])
def test_a_gaussian_prior_gives_dense_conditioning(estimator, kind, outputs, each, generator):
    matrix = torch.randn(*[3] * each, outputs, 20, dtype=kind, generator=generator) / 5
    received = torch.randn(3, outputs, dtype=kind, generator=generator)
    noise = 0.2 + torch.rand(3, outputs if each else 1, generator=generator).double()
    found = estimator(matrix, received, noise, GaussianPrior(0.5, 2.0))
    for row, a in enumerate(matrix.expand(3, -1, -1).numpy()):
        weighted = a.conj().T / noise[row].numpy()
        covariance = np.linalg.inv(weighted @ a + np.eye(20) / 2)
        assert_allclose(
            found.mean[row], covariance @ (weighted @ received[row].numpy() + 0.25), atol=1e-4
        )
        exact = isinstance(estimator, LmmseEstimator)
        average = (lambda x: x) if exact else np.mean
        assert_allclose(
            average(found.variance[row].numpy()),
            average(covariance.diagonal().real),
            1e-6 if exact else 0.1,
        )


@KINDS
def test_the_mixtures_posterior_equals_numerical_integration(kind):
    prior, seen, noise = MixturePrior([0.7, 0.3], [0.1, 2.0]), 0.9 - 0.4j * kind.is_complex, 0.3
    axis = np.linspace(-8, 8, 801)
    x = (axis + 1j * axis[:, None]).ravel() if kind.is_complex else axis

    def density(z, variance):
        parts = [z.real, z.imag] if kind.is_complex else [z.real]
        return np.prod([stats.norm.pdf(y, 0, (variance / len(parts)) ** 0.5) for y in parts], 0)

    joint = np.stack([0.7 * density(x, 0.1), 0.3 * density(x, 2.0)]) * density(seen - x, noise)
    mean = np.average(x, weights=joint.sum(0))
    variance = np.average(abs(x - mean) ** 2, weights=joint.sum(0))
    for precision in (kind, torch.complex64 if kind.is_complex else torch.float32):
        value = torch.tensor([seen if kind.is_complex else seen.real], dtype=precision)
        assert_allclose(torch.cat(prior.posterior(Gaussian(value, noise))), [mean, variance], 1e-5)
        assert_allclose(
            prior.llr(Gaussian(value, noise)), np.log(joint[0].sum() / joint[1].sum()), atol=1e-5
        )


def test_the_symbols_posterior_equals_enumeration(generator):
    qam, labels = Constellation.named("16qam"), np.array([*itertools.product((0, 1), repeat=4)])
    seen, llr = torch.tensor([0.3 - 0.5j]), torch.randn(4, generator=generator)
    points = qam.points.numpy()
    chances = np.exp(-labels @ llr.numpy() - abs(seen.numpy() - points) ** 2 / 0.2)
    mean = np.average(points, weights=chances)
    expected = [mean, np.average(abs(points - mean) ** 2, weights=chances)]
    assert_allclose(torch.cat(SymbolPrior(qam).posterior(Gaussian(seen, 0.2), llr)), expected, 1e-5)
    assert_close(
        SymbolPrior(qam).llr(Gaussian(seen, 0.2), llr), demodulate(qam, seen, 0.2, prior=llr)
    )


@pytest.mark.parametrize("kind", [torch.float32, torch.complex64])
@pytest.mark.parametrize("estimator", [GampEstimator, VampEstimator])
def test_a_sparse_vector_is_found_nearly_as_well_as_with_its_support(estimator, kind, generator):
    matrix = torch.randn(125, 250, dtype=kind, generator=generator) / 125**0.5
    active = torch.rand(20, 250, generator=generator) < 0.1
    x = active * torch.randn(20, 250, dtype=kind, generator=generator)
    received = x @ matrix.T + 0.01 * torch.randn(20, 125, dtype=kind, generator=generator)
    oracle = LmmseEstimator()(matrix, received, 1e-4, GaussianPrior(0, active.float())).mean
    found = estimator(MixturePrior.sparse(0.1), steps=30)(matrix, received, 1e-4)
    error = (found.mean - x).abs().square().mean()
    assert error < 1.6 * (oracle - x).abs().square().mean()
    assert found.variance.mean().item() == pytest.approx(error.item(), rel=0.3)


def test_an_operator_equals_its_matrix_and_unfolding_reaches_the_prior(generator):
    dft, received = (
        TruncatedDft(16, 4),
        torch.randn(2, 16, dtype=torch.complex64, generator=generator),
    )
    estimator = unfold.unfold(GampEstimator(MixturePrior.sparse(0.3), steps=3))
    found = estimator(dft, received, 0.5).mean
    assert_close(found, estimator(np.fft.fft(np.eye(16))[:, :4], received, 0.5).mean)
    found.abs().sum().backward()
    assert all(parameter.grad.any() for parameter in estimator.parameters())
    with pytest.raises(InputError, match="Give this one the matrix"):
        VampEstimator()(dft, received, 0.5)
