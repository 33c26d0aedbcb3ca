import itertools

import komm
import numpy as np
import pytest
import torch
from scipy.special import logsumexp
from torch.testing import assert_close

from classical.messages import Gaussian
from classical.modulation import Constellation, demap
from classical.modulation.demapper import SoftSymbols

NAMES = ["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"]


def random_case(name, generator, noise=0.2, variance_width=21):
    constellation = Constellation.named(name)
    gain, error = torch.randn(2, 3, 21, generator=generator, dtype=torch.complex64)
    bits = torch.randint(2, (3, constellation.bits, 21), generator=generator)
    received = constellation(bits) * gain + noise**0.5 * error
    prior = 4 * torch.randn(bits.shape, generator=generator)
    variance = noise * torch.rand(3, variance_width, generator=generator)
    symbols = SoftSymbols(constellation, received, noise * torch.tensor([0.5, 1, 2]), prior)
    return symbols, Gaussian(gain, variance)


def doubled(symbols, gain):
    wide = [x.to(torch.promote_types(x.dtype, torch.float64)) for x in (*symbols[1:], *gain)]
    return SoftSymbols(Constellation(symbols[0].points.numpy()).double(), *wide[:3]), Gaussian(
        *wide[3:]
    )


@pytest.mark.parametrize("name", NAMES)
def test_nearest_points_differ_in_one_bit_and_the_energy_is_one(name):
    points = Constellation.named(name).points.numpy()
    distance = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    neighbours = np.argwhere(distance < 1.001 * distance.min())
    assert {int(a ^ b).bit_count() for a, b in neighbours} == {1}
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)


@pytest.mark.parametrize("order", [16, 64, 256])
def test_qam_has_the_points_of_komm(order):
    theirs = komm.QAMConstellation(order).matrix.ravel()
    theirs = theirs / np.sqrt(np.mean(np.abs(theirs) ** 2))
    ours = Constellation.named(f"{order}qam").points.numpy()
    assert np.abs(theirs[:, None] - ours).min(1).max() < 1e-6


@pytest.mark.parametrize("name", NAMES[:5])
@pytest.mark.parametrize("width", [1, 21])
def test_extrinsic_llrs_equal_enumeration(name, width, generator):
    single = random_case(name, generator, variance_width=width)
    symbols, gain = doubled(*single)
    labels = np.array(list(itertools.product((0, 1), repeat=symbols.constellation.bits)))
    points = symbols.constellation(torch.tensor(labels.T)).numpy()
    expected = np.empty(symbols.prior.shape)
    for row, bit, column in np.ndindex(expected.shape):
        spread = np.abs(points) ** 2 * gain.variance[row, column % width].item()
        spread += symbols.noise_variance[row].item()
        error = symbols.received[row, column].item() - points * gain.mean[row, column].item()
        others = np.delete(labels, bit, 1) @ np.delete(symbols.prior[row, :, column].numpy(), bit)
        metric = -(np.abs(error) ** 2) / spread - np.log(spread) - others
        zero, one = (logsumexp(metric[labels[:, bit] == value]) for value in (0, 1))
        expected[row, bit, column] = zero - one
    assert symbols.extrinsic(gain).numpy() == pytest.approx(expected, abs=1e-9)
    assert single[0].extrinsic(single[1]).numpy() == pytest.approx(expected, abs=1e-4)


def test_the_score_equals_numerical_integration(generator):
    symbols, gain = doubled(*random_case("16qam", generator))
    residual, precision = symbols.score(gain)
    axis = np.linspace(-7, 7, 201)
    labels = np.array(list(itertools.product((0, 1), repeat=4)))
    for place in [(0, 0), (1, 7), (2, 20)]:
        mean, variance = gain.mean[place].item(), gain.variance[place].item()
        z = mean + np.sqrt(variance) * (axis[:, None] + 1j * axis).ravel()
        chances = np.exp(-labels @ symbols.prior[place[0], :, place[1]].numpy())
        errors = symbols.received[place].item() - z[:, None] * symbols.constellation.points.numpy()
        likelihood = np.exp(-(np.abs(errors) ** 2) / symbols.noise_variance[place[0]].item())
        weights = likelihood @ chances * np.exp(-(np.abs(z - mean) ** 2) / variance)
        z_mean = np.average(z, weights=weights)
        z_variance = np.average(np.abs(z - z_mean) ** 2, weights=weights)
        assert residual[place].item() == pytest.approx((z_mean - mean) / variance, abs=1e-7)
        assert precision[place].item() == pytest.approx((1 - z_variance / variance) / variance)


@pytest.mark.parametrize("noise", [100, 0.1, 1e-6])
@pytest.mark.parametrize("width", [1, 21])
def test_the_kernels_equal_the_torch_path_with_certain_and_zero_priors(noise, width, generator):
    symbols, gain = random_case("16qam", generator, noise, width)
    symbols.prior[0] = 0
    symbols.prior[1] = 1e3 * symbols.extrinsic(gain)[1].sign()
    plain, wide_gain = doubled(symbols, gain)
    assert_close(symbols.extrinsic(gain).double(), plain.extrinsic(wide_gain), atol=1e-3, rtol=1e-3)
    for fast, exact in zip(symbols.score(gain), plain.score(wide_gain), strict=True):
        assert (fast - exact).abs().max() < 1e-3 * exact.abs().max()


def test_infinite_priors_leave_the_other_bits_exact():
    qpsk, received = Constellation.named("qpsk"), torch.tensor([[0.3 - 0.2j]])
    llr = demap(qpsk, received, torch.tensor([0.5]), prior=torch.tensor([[[torch.inf], [0]]]))
    assert llr.flatten().tolist() == pytest.approx([0.3 * 32**0.5, -0.2 * 32**0.5], abs=1e-3)


def test_qpsk_moments_equal_their_closed_form(generator):
    llr = torch.randn(2, 5, generator=generator)
    mean, variance = Constellation.named("qpsk").moments(llr)
    assert_close(mean, torch.complex(*(llr / 2).tanh()) / 2**0.5)
    assert_close(variance, 1 - mean.abs() ** 2)
