"""A user's own interleaver, from a list or a text file."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from classical.arrays.text import before_comment, is_title, parse_number, without_code
from classical.errors import InputError
from classical.files import read_text


def check_permutation(positions: ArrayLike, length: int) -> np.ndarray:
    """The positions counted from 0. They may be given from 0 or, as MATLAB does, from 1.

    >>> check_permutation([3, 1, 2], 3)
    array([2, 0, 1])
    """
    given = np.asarray(positions).ravel()
    if len(given) != length:
        raise InputError(
            f"the interleaver has {len(given)} entries for k = {length} bits. Give one for each "
            f"bit, or set k to {len(given)}"
        )
    first = int(0 not in given and length in given)
    if len(missing := np.setdiff1d(first + np.arange(length), given)):
        raise InputError(
            f"the interleaver is not a permutation: it lacks position {missing[0]}. List each of "
            f"{first} to {first + length - 1} once"
        )
    return given.astype(np.int64) - first


def read_positions(path: Path, length: int | None = None) -> list[float]:
    """Numbers between spaces, commas, semicolons or brackets. `#` and `%` start comments.

    Lines above them may give their count, `length`, and AFF3CT's count of interleavers, 1.
    """
    lines: list[list[float]] = []
    for number, line in enumerate(without_code(read_text(path)).split("\n"), 1):
        words = re.findall(r"""[^\s,;\[\]"']+""", before_comment(line))
        if not words or (not lines and is_title(words)):
            continue
        if wrong := [word for word in words if parse_number(word) is None]:
            raise InputError(
                f"{path}, line {number}: {wrong[0]!r:.40} is not a position. Keep only the "
                "numbers, or start the line with #."
            )
        lines.append([(parse_number(word) or 0).real for word in words])
    for counts in ([[1], [length]], [[1, length]], [[length]]):
        if lines[: len(counts)] == counts and sum(map(len, lines[len(counts) :])) == length:
            lines = lines[len(counts) :]
            break
    return [position for line in lines for position in line]
