"""Parity-check matrices in files. MacKay's `.alist` and AFF3CT's quasi-cyclic `.qc` are here."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from classical.arrays import reading
from classical.arrays.stored import MOST_ENTRIES, Dense
from classical.arrays.text import before_comment, is_title, parse_number, without_code
from classical.coding.ldpc.lifting import lifted
from classical.coding.ldpc.plain_matrices import read_array, read_zeros_and_ones
from classical.errors import InputError, within
from classical.files import read_text

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}")


class StoredMatrix(NamedTuple):
    checks: sparse.csr_array
    punctured: np.ndarray


def _whole(word: str) -> int | None:
    """Standards print a dash for -1."""
    if word.isascii() and word.isdigit() and len(word) < 10:
        return int(word)
    value = -1 + 0j if word in _DASHES else parse_number(word.replace("\N{EN DASH}", "-"))
    whole = value is not None and not value.imag and abs(value) < 1e9 and value.real.is_integer()
    return int(value.real) if value is not None and whole else None


def _is_damaged_row(words: list[str]) -> bool:
    return all(len(x) < 3 or _whole(x) is not None for x in words) and any(map(str.isdigit, words))


class _Numbers:
    """The integers of a file in order, whatever its line breaks, without `#` or `%` comments.

    Attributes:
        lines: how many stand on each line.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.lines = path, list[int]()
        values, above = list[int](), (0, list[str]())
        for number, line in enumerate(without_code(read_text(path)).split("\n"), 1):
            words = re.sub('[,;"]', " ", before_comment(line)).split()
            if not words or (not values and is_title(words)):
                above = (number, words) if words else above
                continue
            if not values and len(above[1]) == len(words) > 3 and _is_damaged_row(above[1]):
                raise self.error(
                    f"line {above[0]} looks like a row, but holds more than whole numbers",
                    "Write -1 for a block of zeros, or start a comment with #",
                )
            self.lines.append(len(words))
            for word in words:
                if (value := _whole(word)) is None:
                    raise self.error(
                        f"line {number} has {word[:20]!r} where a whole number should be",
                        "Remove it, or start a comment with #",
                    )
                values.append(value)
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


def _fits_header(values: np.ndarray) -> bool:
    return len(values) - 3 - values[0] * values[1] in (0, values[0])


def _base_shape(numbers: _Numbers, lifting: int | None) -> tuple[int, int, int]:
    """Rows, columns and lifting size. The lines show if the header has the rows first."""
    first, *later = numbers.lines or [0]
    bare = bool(later) and set(later) == {first}
    if bare and first == 3:
        bare = int(np.prod(numbers.rest[:2])) not in (3 * len(later), 3 * len(later) - 3)
    headed = first > 3 and numbers.rest[2] == lifting and _fits_header(numbers.rest)
    if lifting is not None and (bare or not later) and not (headed and not later):
        return len(numbers.lines), first, lifting
    if lifting is not None and first > 3 and numbers.rest[2] != lifting:
        raise numbers.error("has rows of different lengths", "Write -1 for a block of zeros")
    if bare and first > 3:
        raise numbers.error(
            "has no header of columns, rows and lifting size",
            "Give the lifting size as link.code.lifting, or as lifting= in Python",
        )
    width, height, lift = numbers.take(3, "the header (columns, rows, lifting size)", 1).tolist()
    if lifting not in (None, lift):
        raise numbers.error(f"has the lifting size {lift}, not {lifting}", "Leave `lifting` out")
    turned = first == 3 and width < height and later in ([height] * width, [height] * (width + 1))
    return (width, height, lift) if turned else (height, width, lift)


def _read_qc(numbers: _Numbers, lifting: int | None) -> StoredMatrix:
    height, width, lift = _base_shape(numbers, lifting)
    shifts = numbers.take(width * height, "the base matrix", -1).reshape(height, width)
    sent = np.ones(width)
    if len(numbers.rest):
        sent = numbers.take(width, "the puncturing flags", 0, 1)
    numbers.finish()
    with within(numbers.path):
        return StoredMatrix(lifted(shifts, lift), np.flatnonzero(np.repeat(sent == 0, lift)))


def _read_base_array(path: Path, lifting: int) -> sparse.csr_array:
    with reading.open_arrays(path) as file, within(path):
        _, entry = file.only("H", "B", "base")
        if not isinstance(entry, Dense) or np.prod(entry.shape, dtype=float) > MOST_ENTRIES:
            raise InputError("is no base matrix. Save its shifts as a small, full array")
        return lifted(np.atleast_2d(entry.whole()), lifting)


def read_matrix(path: Path, lifting: int | None = None) -> StoredMatrix:
    suffix, everything = path.suffix.lower(), np.empty(0, np.int64)
    if suffix not in (".alist", ".qc", *reading.SUFFIXES, *_TEXT_SUFFIXES):
        raise InputError(
            f"{path}: the name does not tell the matrix format. End it in .alist, .qc, "
            f"{', '.join((*reading.SUFFIXES, *_TEXT_SUFFIXES))}."
        )
    if suffix == ".alist":
        if lifting is not None:
            raise InputError(f"{path}: an alist is the whole matrix. Leave `lifting` out.")
        return _read_alist(_Numbers(path))
    if suffix in reading.SUFFIXES:
        checks = read_array(path) if lifting is None else _read_base_array(path, lifting)
        return StoredMatrix(checks, everything)
    if suffix == ".qc" or lifting is not None:
        return _read_qc(_Numbers(path), lifting)
    return StoredMatrix(read_zeros_and_ones(path), everything)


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
