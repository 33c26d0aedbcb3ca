import itertools

import numpy as np
import pytest
import torch
from torch.testing import assert_close

from classical.inference.markov import extrinsic_states
from classical.inference.mixture import denoise, evidence, fit_mixture
from classical.messages import Gaussian

PATHS = [(torch.float64, 1e-9), (torch.float32, 2e-5)]


def density(x, variance):
    return np.exp(-(np.abs(x) ** 2) / variance) / (np.pi * variance)


@pytest.mark.parametrize(("dtype", "error"), PATHS)
@pytest.mark.parametrize("components", [1, 2, 4])
def test_the_denoiser_equals_numerical_integration(components, dtype, error, generator):
    variances = 0.1 + 2 * torch.rand(components, 5, generator=generator, dtype=dtype)
    weights = torch.randn(2, components, 5, generator=generator, dtype=dtype).softmax(1)
    mean = torch.randn(2, 5, generator=generator, dtype=dtype.to_complex())
    message = Gaussian(mean, torch.tensor([[0.2], [0.7]], dtype=dtype))
    posterior, likelihoods = denoise(message, weights, variances), evidence(message, variances)
    axis = np.linspace(-7, 7, 201)
    x = (axis[:, None] + 1j * axis).ravel()
    for row, tap in np.ndindex(2, 5):
        seen = density(x - mean[row, tap].item(), message.variance[row].item())
        joint = seen * density(x, variances[:, tap, None].double().numpy())
        mass = weights[row, :, tap].numpy() @ joint
        expected = np.average(x, weights=mass)
        spread = np.average(np.abs(x - expected) ** 2, weights=mass)
        assert posterior.mean[row, tap].item() == pytest.approx(expected, abs=error)
        assert posterior.variance[row, tap].item() == pytest.approx(spread, abs=error)
        relative = joint.sum(1) / joint[variances[:, tap].argmax()].sum()
        assert likelihoods[row, :, tap].numpy() == pytest.approx(relative, abs=error)


@pytest.mark.parametrize("noise", [1e-10, 1e-4, 10.0])
def test_the_denoiser_kernel_stays_accurate_at_extreme_noise(noise, generator):
    variances = torch.tensor([[1e-12], [1e-6], [0.05]]).expand(3, 40)
    mean = torch.randn(4, 40, generator=generator, dtype=torch.complex64) * torch.logspace(
        -6, 0, 40
    )
    weights, spread = torch.rand(4, 3, 40, generator=generator) + 1e-6, torch.full((4, 1), noise)
    fast = denoise(Gaussian(mean, spread), weights, variances)
    exact = denoise(Gaussian(mean.cdouble(), spread.double()), weights.double(), variances.double())
    assert_close(fast, exact, check_dtype=False, atol=0, rtol=1e-3)


@pytest.mark.parametrize(("dtype", "error"), PATHS)
@pytest.mark.parametrize(("states", "length"), [(2, 1), (2, 2), (2, 7), (2, 8), (3, 5), (3, 6)])
def test_the_markov_chain_equals_enumeration(states, length, dtype, error, generator):
    likelihoods = torch.rand(18, states, length, generator=generator, dtype=dtype)
    initial = torch.randn(states, generator=generator, dtype=dtype).softmax(0)
    moves = torch.randn(length - 1, states, states, generator=generator, dtype=dtype).softmax(2)
    expected = torch.zeros_like(likelihoods)
    for path in itertools.product(range(states), repeat=length):
        chance = initial[path[0]] * moves[range(length - 1), path[:-1], path[1:]].prod()
        seen = likelihoods[:, path, range(length)]
        expected[:, path, range(length)] += chance * seen.prod(1, keepdim=True) / seen
    expected /= expected.sum(1, keepdim=True)
    assert_close(extrinsic_states(likelihoods, initial, moves), expected, atol=error, rtol=0)


def test_em_recovers_a_known_hidden_markov_model(generator):
    draws, moves = 40_000, torch.tensor([[0.9, 0.1], [0.3, 0.7]])  # Stationary at (0.75, 0.25).
    states = [(torch.rand(draws, generator=generator) < 0.25).long()]
    for _ in range(3):
        states.append((torch.rand(draws, generator=generator) < moves[states[-1], 1]).long())
    variances = torch.tensor([1e-4, 2.0])
    noise = torch.randn(draws, 4, generator=generator, dtype=torch.complex64)
    fit = fit_mixture(variances[torch.stack(states, 1)].sqrt() * noise, 2)
    assert_close(fit.weights, torch.tensor([0.75, 0.25]).expand(4, 2), atol=0.01, rtol=0)
    assert_close(fit.variances, variances.expand(4, 2), atol=0, rtol=0.04)
    assert_close(fit.transitions, moves.expand(3, 2, 2), atol=0.02, rtol=0)
