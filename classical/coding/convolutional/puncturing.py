"""Periodic puncturing: one row of flags for each stream of coded bits, 1 for sent."""

from collections.abc import Sequence

import numpy as np

from classical.errors import InputError

Pattern = Sequence[Sequence[int]] | Sequence[int]


def check_pattern(pattern: Pattern | None, streams: int) -> np.ndarray:
    """`[streams, period]`. None sends everything.

    MATLAB's vector follows the coded bits, so it runs down these columns.

    >>> check_pattern([1, 1, 0, 1], 2).tolist()
    [[1, 0], [1, 1]]
    """
    if pattern is None:
        return np.ones((streams, 1), np.int64)
    lengths = {np.size(row) for row in pattern}
    flags = np.array(pattern) if len(lengths) == 1 else np.empty(0)
    row = isinstance(pattern, np.ndarray) and len(flags) == 1  # As `loadmat` gives a vector.
    if flags.size % streams == 0 and (row or flags.shape[1:] in ((), (1,))):
        flags = flags.reshape(-1, streams).T
    if (
        flags.ndim != 2
        or len(flags) != streams
        or not flags.size
        or not np.isin(flags, (0, 1)).all()
    ):
        raise InputError(
            f"the puncturing needs {streams} equally long rows of 0 and 1, one for each stream "
            f"of coded bits, such as [[1, 1], [1, 0]] for two. Or give one vector, whose length "
            f"is a multiple of {streams}"
        )
    if not flags.any():
        raise InputError("the puncturing sends nothing. Put a 1 for each bit that is sent")
    return flags.astype(np.int64)


def kept(pattern: np.ndarray, steps: int) -> np.ndarray:
    """The positions that are sent, in a word with one bit of each stream in each step."""
    return np.flatnonzero(pattern.T[np.arange(steps) % pattern.shape[1]])
