import itertools

import numpy as np
import pytest
import torch
from scipy.special import logsumexp, softmax
from torch.testing import assert_close

from classical import InputError
from classical.kernels.dispatch import torch_path
from classical.messages import Gaussian
from classical.modulation import Constellation
from classical.modulation.index import IndexModulation, default_patterns
from classical.modulation.ofdm import SubcarrierMap


def sparse(name, size, active, interleave=True):
    points = Constellation.named(name).points.numpy() * np.exp(1j * np.pi / 12)
    return IndexModulation.sparse(points, size, default_patterns(size, active), interleave)


def multi_mode():
    """Two slots of two antennas: the pattern orders two alphabets, and a point picks an antenna."""
    axes, values = np.zeros((2, 2, 2, 4, 2))
    for pattern, slot, point in np.ndindex(2, 2, 4):
        value = (1, 1j)[pattern ^ slot] * (-1) ** point
        axes[pattern, slot, point] = 2 * (2 * slot + point // 2) + np.arange(2)
        values[pattern, slot, point] = value.real, value.imag
    return IndexModulation(4, axes.astype(int), values)


MAPPERS = {
    "4,4,1": lambda: sparse("qpsk", 4, 1),
    "2,4,2": lambda: sparse("bpsk", 4, 2),
    "4,4,3": lambda: sparse("qpsk", 4, 3),
    "16,3,2": lambda: sparse("16qam", 3, 2, False),
    "classic": lambda: sparse("8psk", 1, 1),
    "multi-mode": multi_mode,
}


def codebook(mapper):
    labels = np.array(list(itertools.product((0, 1), repeat=mapper.bits)))
    return labels, mapper(torch.tensor(labels.T[None]))[0].numpy().T


def test_words_follow_the_pattern_table_and_swap_coordinates_in_pairs():
    points = np.array([1 + 2j, 3 + 4j])
    mapper = IndexModulation.sparse(points, 4, [(0, 1, 2), (3, 1, 0)], True)
    word = mapper(torch.tensor([[[1], [0], [1], [1]]])).flatten().numpy()
    assert word == pytest.approx(np.array([3 + 4j, 3 + 2j, 0, 1 + 4j]) * (4 / 3 / 15) ** 0.5)
    assert default_patterns(4, 2) == [(0, 1), (1, 2), (2, 3), (0, 3)]


@pytest.mark.parametrize("name", MAPPERS)
def test_the_kernel_sends_the_words_of_the_torch_path(name, generator):
    mapper = MAPPERS[name]()
    bits = torch.randint(2, (3, mapper.bits, 701), generator=generator, dtype=torch.uint8)
    assert torch.equal(mapper(bits), torch_path()(mapper.forward)(bits))


@pytest.mark.parametrize("name", [name for name in MAPPERS if name != "multi-mode"])
def test_all_words_differ_and_have_unit_mean_energy(name):
    _, words = codebook(MAPPERS[name]())
    assert len(np.unique(words.round(4), axis=0)) == len(words)
    assert np.mean(np.abs(words) ** 2) == pytest.approx(1)


@pytest.mark.parametrize("name", MAPPERS)
@pytest.mark.parametrize(("dtype", "error"), [(torch.float64, 1e-9), (torch.float32, 2e-4)])
def test_the_group_posterior_equals_enumeration(name, dtype, error, generator):
    mapper = MAPPERS[name]().to(dtype)
    labels, words = codebook(mapper)
    mean = torch.randn(2, mapper.size, 19, generator=generator, dtype=dtype.to_complex())
    message = Gaussian(mean, 0.1 + torch.rand(mean.shape, generator=generator, dtype=dtype))
    prior = 3 * torch.randn(2, mapper.bits, 19, generator=generator, dtype=dtype)
    extrinsic, posterior = mapper.extrinsic(message, prior), mapper.posterior(message, prior)
    for row, group in np.ndindex(2, 19):
        seen, spread, llr = (x[row, :, group].numpy() for x in (*message, prior))
        metric = -(np.abs(words - seen) ** 2 / spread).sum(1) - labels @ llr
        halves = [[logsumexp(metric[plane == bit]) for plane in labels.T] for bit in (0, 1)]
        centre = softmax(metric) @ words
        variance = softmax(metric) @ np.abs(words - centre) ** 2
        assert extrinsic[row, :, group].numpy() == pytest.approx(
            np.subtract(*halves) - llr, abs=error
        )
        assert posterior.mean[row, :, group].numpy() == pytest.approx(centre, abs=error)
        assert posterior.variance[row, :, group].numpy() == pytest.approx(variance, abs=error)


@pytest.mark.parametrize("name", MAPPERS)
def test_a_clean_word_is_recovered_with_zero_and_infinite_priors(name, generator):
    mapper = MAPPERS[name]()
    bits = torch.randint(2, (2, mapper.bits, 20), generator=generator)
    message = Gaussian(mapper(bits), torch.full((2, mapper.size, 20), 1e-6))
    prior = torch.stack([torch.zeros(bits.shape[1:]), (1 - 2 * bits[1]) * torch.inf])
    assert torch.equal(mapper.extrinsic(message, prior) < 0, bits == 1)
    assert_close(mapper.posterior(message, prior), message, atol=1e-5, rtol=0)


def test_impossible_tables_are_refused():
    with pytest.raises(InputError, match="power of two"):
        IndexModulation.sparse(np.array([1, -1]), 3, [(0,), (1,), (2,)])
    with pytest.raises(InputError, match="share an entry"):
        IndexModulation.sparse(np.array([1, -1]), 3, [(0, 0)])


@pytest.mark.parametrize(("interleaved", "order"), [(False, [1, 3, 2, 4]), (True, [1, 2, 3, 4])])
def test_groups_sit_on_neighbours_or_spread_out_around_the_pilots(interleaved, order):
    layout = SubcarrierMap(np.array([[0, 0, 9j, 0, 0]]), np.array([0, 1, 3, 4]), 2, interleaved)
    groups = torch.tensor([[[1, 2], [3, 4]]], dtype=torch.complex64)  # The groups 1, 3 and 2, 4.
    assert layout.place(groups).flatten().tolist() == [*order[:2], 9j, *order[2:]]
    assert torch.equal(layout.pick(layout.place(groups)), groups)
