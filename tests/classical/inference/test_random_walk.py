import numpy as np
import pytest
import torch
from torch.testing import assert_close

from classical.inference.random_walk import RandomWalk

PATHS = [(torch.float64, 1e-9), (torch.float32, 1e-5)]


@pytest.mark.parametrize(("dtype", "error"), PATHS)
@pytest.mark.parametrize("length", [1, 2, 33, 64])
@pytest.mark.parametrize(
    ("start_variance", "step"), [(0.0, 0.01), (2.0, 0.01), (0.0, 0.0), (2.0, 0.0)]
)
def test_the_smoother_equals_dense_conditioning(
    start_variance, step, length, dtype, error, generator
):
    precision = (8 * torch.randn(2, length, generator=generator, dtype=dtype)).clamp(min=0)
    shift = torch.randn(2, length, generator=generator, dtype=dtype)
    steps = step * (1 + 13 * (torch.arange(length - 1) % 8 == 7)).to(dtype)
    walk = RandomWalk(torch.tensor([0.5, -2], dtype=dtype), start_variance, steps)
    mean, variance = walk.smooth(precision, shift)
    spread = start_variance + np.append(0, steps.double().cumsum(0))
    prior = np.minimum.outer(spread, spread)
    for row in range(2):
        keep = np.linalg.inv(np.eye(length) + prior * precision[row].numpy())
        expected = keep @ (walk.start[row].item() + prior @ shift[row].numpy())
        assert mean[row].numpy() == pytest.approx(expected, abs=error)
        assert variance[row].numpy() == pytest.approx(np.diag(keep @ prior), abs=error)


@pytest.mark.parametrize("precision", [1e-2, 1e6])
def test_the_torch_smoother_stays_accurate_in_single_precision_over_a_frame(precision, generator):
    phase = (0.05 * torch.randn(2, 8064, generator=generator)).cumsum(1)
    weights = precision * torch.rand(phase.shape, generator=generator)
    walk = RandomWalk(torch.zeros(2), 1.0, torch.full((8063,), 0.0025))
    fast = walk.smooth(weights, weights * phase)
    assert_close(walk.smooth(weights.requires_grad_(), weights * phase), fast, atol=1e-4, rtol=1e-3)


@pytest.mark.parametrize(("dtype", "error"), PATHS)
def test_the_phase_tracker_equals_a_textbook_extended_kalman_filter(dtype, error, generator):
    z, noise = torch.randn(2, 1, 30, generator=generator, dtype=dtype.to_complex())
    received, n0 = z * np.exp(1j) + 0.3 * noise, 0.09
    walk = RandomWalk(torch.tensor([0.7], dtype=dtype), 0.1, torch.full((29,), 0.01, dtype=dtype))
    result = walk.track_phase(2 * z.abs() ** 2 / n0, 2 * received * z.conj() / n0)
    phase, variance = walk.start.item(), 0.1
    for i in range(30):
        predicted = z[0, i].item() * np.exp(1j * phase)
        slope, miss = np.array([-predicted.imag, predicted.real]), received[0, i].item() - predicted
        gain = (
            variance * slope @ np.linalg.inv(variance * np.outer(slope, slope) + n0 / 2 * np.eye(2))
        )
        phase, variance = phase + gain @ [miss.real, miss.imag], (1 - gain @ slope) * variance
        assert [x[0, i].item() for x in result] == pytest.approx([phase, variance], abs=error)
        variance += 0.01
