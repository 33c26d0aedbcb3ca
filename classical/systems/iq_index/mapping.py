"""Section III: which coded bits become index bits, and which symbol bits."""

import numpy as np

from classical.coding import TurboCode

PUNCTURINGS = {
    "none": [[1], [1], [1]],
    "even": [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
    "parity": [[1, 1], [1, 0], [0, 1]],
}


def _random(seed: int) -> np.random.RandomState:
    """Apart from the turbo interleaver's draw, which an equal seed would repeat."""
    return np.random.RandomState([seed, 1])


def random_mapping(code: TurboCode, seed: int) -> np.ndarray:
    """The coded bit in each slot. The first half of the slots are the index bits."""
    return _random(seed).permutation(code.transmitted)


def proposed_mapping(code: TurboCode, seed: int) -> np.ndarray:
    """Figs. 7 and 10: the systematic bits take the index bits, then every other first parity."""
    systematic, first, second = (code.transmitted[code.transmitted % 3 == s] for s in range(3))
    by_importance = np.concatenate([systematic, first[::2], first[1::2], second])
    random = _random(seed)
    return np.concatenate([random.permutation(half) for half in np.split(by_importance, 2)])


def in_order(code: TurboCode, spread: bool) -> np.ndarray:
    """For 4-QAM: (2) fills one subblock of two subcarriers after another, which (11) may spread."""
    return code.transmitted.reshape(-1, 2, 2).swapaxes(0, int(spread)).ravel()
