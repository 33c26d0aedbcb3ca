import numpy as np
import torch

from classical.streams import Stream, generator_for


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
