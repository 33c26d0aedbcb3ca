import numpy as np
import pytest
import torch

from classical import streams
from classical.streams import Stream, complex_normal, generator_for, random_bits


def draw(*key):
    return torch.randint(2**24, (700,), generator=generator_for(*key))


def test_a_generator_is_a_mersenne_twister_filled_from_the_whole_key():
    twister = np.random.MT19937()
    words = np.random.SeedSequence([0, 1, 0, 5, 0, 9], pool_size=8).generate_state(624)
    twister.state = {"bit_generator": "MT19937", "state": {"key": words, "pos": 624}}
    assert draw(Stream.TRAINING, 5, 9).tolist() == (twister.random_raw(700) % 2**24).tolist()


def test_streams_seeds_and_places_all_differ():
    places = [(0, 0), (0, 1), (1, 0), (-1, 0), (2**32, 0)]
    keys = [(stream, seed, *place) for stream in Stream for seed in (0, 1) for place in places]
    assert len({tuple(draw(*key).tolist()) for key in keys}) == len(keys)


@pytest.mark.parametrize("skipped", [0, 1, 623, 624, 700])
def test_large_draws_are_those_of_torch_to_the_last_bit(skipped):
    ours, theirs = (generator_for(Stream.EVALUATION, 3) for _ in range(2))
    for generator in (ours, theirs):
        torch.randint(2, (skipped,), generator=generator)
    like = torch.empty(16, 20_001, dtype=torch.complex64)
    found = random_bits((3, 5001), ours, like.device), complex_normal(like, ours)
    assert torch.equal(found[0], torch.randint(2, (3, 5001), generator=theirs).byte())
    assert torch.equal(found[1], torch.randn(like.shape, dtype=like.dtype, generator=theirs))
    assert torch.equal(ours.get_state(), theirs.get_state())


@pytest.mark.skipif(torch.backends.cpu.get_cpu_capability() != "AVX2", reason="fitted to AVX2")
def test_the_kernel_serves_those_draws():
    assert streams._kernel_agrees(torch.uint8) and streams._kernel_agrees(torch.complex64)
