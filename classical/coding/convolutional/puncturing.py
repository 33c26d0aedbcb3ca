"""Periodic puncturing: one row of flags for each stream of coded bits, 1 for sent."""

from collections.abc import Sequence

import numpy as np

from classical.errors import InputError

Pattern = Sequence[Sequence[int]]


def check_pattern(pattern: Pattern | None, streams: int) -> np.ndarray:
    """`[streams, period]`. None sends everything."""
    if pattern is None:
        return np.ones((streams, 1), np.int64)
    lengths = {len(row) for row in pattern}
    if len(pattern) != streams or len(lengths) != 1 or not np.isin(pattern, (0, 1)).all():
        raise InputError(
            f"the puncturing needs {streams} equally long rows of 0 and 1, one for each stream "
            "of coded bits, such as [[1, 1], [1, 0]] for two"
        )
    if not np.any(pattern):
        raise InputError("the puncturing sends nothing. Put a 1 for each bit that is sent")
    return np.array(pattern, np.int64)


def kept(pattern: np.ndarray, steps: int) -> np.ndarray:
    """The positions that are sent, in a word with one bit of each stream in each step."""
    return np.flatnonzero(pattern.T[np.arange(steps) % pattern.shape[1]])
