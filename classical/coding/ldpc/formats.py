"""Parity-check matrices in files. MacKay's `.alist` and AFF3CT's quasi-cyclic `.qc` are here."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from classical.arrays import reading
from classical.arrays.stored import MOST_ENTRIES
from classical.coding.ldpc.plain_matrices import read_array, read_zeros_and_ones
from classical.errors import InputError
from classical.files import read_text

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_WHOLE = re.compile(r"([+-]?[0-9]{1,9})(\.0*)?")


class StoredMatrix(NamedTuple):
    checks: sparse.csr_array
    punctured: np.ndarray


class _Numbers:
    """The integers of a file in order, whatever its line breaks, without `#` or `%` comments."""

    def __init__(self, path: Path) -> None:
        self.path = path
        values: list[int] = []
        for number, line in enumerate(read_text(path).split("\n"), 1):
            words = re.sub('[,;"]', " ", re.split("[#%]", line)[0]).split()
            if words and not values and words[0][0].isalpha():  # A title.
                continue
            for word in words:
                if not (match := _WHOLE.fullmatch(word)):
                    raise self.error(
                        f"line {number} has {word[:20]!r} where a whole number should be",
                        "Remove it, or start a comment with #",
                    )
                values.append(int(match[1]))
        self.rest = np.array(values, dtype=np.int64)

    def error(self, cause: str, fix: str = "Correct the file or export it again") -> InputError:
        return InputError(f"{self.path}: {cause}. {fix}.")

    def take(self, count: int, what: str, low: int, high: int = MOST_ENTRIES) -> np.ndarray:
        if len(self.rest) < count:
            raise self.error(
                f"is truncated: it ends within {what} ({len(self.rest)} of {count} numbers)",
                "Copy or export the whole file again",
            )
        taken, self.rest = self.rest[:count], self.rest[count:]
        if len(wrong := taken[(taken < low) | (taken > high)]):
            raise self.error(f"{wrong[0]} in {what} is outside the range {low} to {high}")
        return taken

    def finish(self) -> None:
        if len(self.rest):
            raise self.error(f"has {len(self.rest)} more numbers than its header announces")


def _from_entries(rows: np.ndarray, columns: np.ndarray, m: int, n: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape=(m, n))


def _read_alist(numbers: _Numbers) -> StoredMatrix:
    n, m = numbers.take(2, "the matrix size", 1).tolist()
    widest_column, widest_row = numbers.take(2, "the largest weights", 0).tolist()
    column_weights = numbers.take(n, "the column weights", 0, min(widest_column, m))
    row_weights = numbers.take(m, "the row weights", 0, min(widest_row, n))
    if (ones := int(column_weights.sum())) != row_weights.sum():
        raise numbers.error(
            f"contradicts itself: its column weights sum to {ones}, "
            f"its row weights to {row_weights.sum()}"
        )
    numbers.rest = numbers.rest[numbers.rest != 0]  # Zeros only pad the lists.
    rows = numbers.take(ones, "the columns' lists", 1, m) - 1
    columns = numbers.take(ones, "the rows' lists", 1, n) - 1
    numbers.finish()
    checks = _from_entries(rows, np.repeat(np.arange(n), column_weights), m, n)
    again = _from_entries(np.repeat(np.arange(m), row_weights), columns, m, n)
    for faults, cause in (
        (checks != again, "contradicts itself: its column and row lists disagree about"),
        (checks > 1, "lists twice the entry in"),
    ):
        if faults.nnz:
            row, column = (axis[0] + 1 for axis in faults.nonzero())
            raise numbers.error(f"{cause} row {row}, column {column}")
    return StoredMatrix(checks, np.empty(0, np.int64))


def _read_qc(numbers: _Numbers) -> StoredMatrix:
    width, height, lift = numbers.take(3, "the header (columns, rows, lifting size)", 1).tolist()
    shifts = numbers.take(width * height, "the base matrix", -1).reshape(height, width)
    sent = np.ones(width)
    if len(numbers.rest):
        sent = numbers.take(width, "the puncturing flags", 0, 1)
    numbers.finish()
    block_rows, block_columns = (index[:, None] for index in np.nonzero(shifts >= 0))
    if max(len(block_rows), width, height) * lift > MOST_ENTRIES:
        raise numbers.error(
            f"the lifting size {lift} gives over {MOST_ENTRIES:,} entries", "Check the header"
        )
    within = np.arange(lift)
    rows = block_rows * lift + within
    columns = block_columns * lift + (within + shifts[block_rows, block_columns]) % lift
    checks = _from_entries(rows.ravel(), columns.ravel(), height * lift, width * lift)
    return StoredMatrix(checks, np.flatnonzero(np.repeat(sent == 0, lift)))


def read_matrix(path: Path) -> StoredMatrix:
    suffix = path.suffix.lower()
    if suffix in (".alist", ".qc"):
        return (_read_alist if suffix == ".alist" else _read_qc)(_Numbers(path))
    if suffix not in (*reading.SUFFIXES, *_TEXT_SUFFIXES):
        raise InputError(
            f"{path}: the name does not tell the matrix format. End it in .alist, .qc, "
            f"{', '.join((*reading.SUFFIXES, *_TEXT_SUFFIXES))}."
        )
    read = read_array if suffix in reading.SUFFIXES else read_zeros_and_ones
    return StoredMatrix(read(path), np.empty(0, np.int64))


def format_alist(checks: sparse.csr_array) -> str:
    """The text of an alist file, with lists padded by zeros."""
    sides = [checks.tocsc(), checks]
    weights = [np.diff(side.indptr) for side in sides]
    lines = [checks.shape[::-1], [side.max() for side in weights], *weights]
    for side, weight in zip(sides, weights, strict=True):
        padded = np.zeros((len(weight), weight.max()), np.int64)
        padded[np.arange(weight.max()) < weight[:, None]] = side.indices + 1
        lines.extend(padded)
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
