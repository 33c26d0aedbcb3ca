"""Tables of numbers in text, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from classical.errors import InputError

_SEPARATORS = (";", "\t", ",", "|", None)  # None is any run of spaces.
_SAMPLE_LINES, _SAMPLE_CELLS = 200, 40
_UNSIGNED = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?"
_NUMBER = re.compile(rf"[+-]?{_UNSIGNED}(?:[ij]|[+-]{_UNSIGNED}[ij])?|[+-]?(?:nan|inf)")
_SPREADSHEET_ERROR = r"(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)"
_COMMENT = re.compile(rf'[ \t"]*(?:%|#(?!{_SPREADSHEET_ERROR}))')
_TRAILING_COMMENT = re.compile(rf"#(?<=\s#)(?!\d|{_SPREADSHEET_ERROR})|%(?<=\s%) ?[^\W\d]")


class Line(NamedTuple):
    number: int
    cells: list[str]
    comment: bool


@lru_cache(1024)
def parse_number(cell: str) -> complex | None:
    """With a decimal point or comma. None if it is no number.

    >>> parse_number("1,5E-3"), parse_number("(1-2i)"), parse_number("1.2.3")
    ((0.0015+0j), (1-2j), None)
    """
    text = cell.lower().replace("\N{MINUS SIGN}", "-")
    if text.endswith(("i)", "j)")):  # Around a real number, brackets may be a spreadsheet's minus.
        text = text.strip("()")
    text = {"true": "1", "false": "0"}.get(text, text)
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        return None
    return complex(re.sub("i$", "j", text.replace(",", ".")))


def _split(line: str, separator: str | None) -> list[str]:
    if '"' in line:
        spaced = line if separator else line.replace("\t", " ")
        cells = next(csv.reader([spaced], delimiter=separator or " ", skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _fitness(sample: list[str], separator: str | None) -> int:
    """Each number counts twice as much for the separator as another cell does against it."""
    total = 0
    for line in sample:
        cells = [cell for cell in _split(line, separator)[:_SAMPLE_CELLS] if cell]
        numbers = sum(parse_number(cell.rstrip("% ")) is not None for cell in cells)
        total += max(3 * numbers - len(cells), 0)
    return total


def split_lines(text: str, source: Path, comments: bool = True) -> Iterator[Line]:
    """The lines that are not blank. The separator is the one that yields the most numbers."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        comment = comments and bool(_COMMENT.match(line))
        if comment:
            line = line.lstrip(" \t#%")
        elif comments and '"' not in line and (remark := _TRAILING_COMMENT.search(line)):
            line = line[: remark.start()]
        if line.strip():
            lines.append((number, line, comment))
    data = [line[:2000] for _, line, comment in lines if not comment]
    sample = data[:: len(data) // _SAMPLE_LINES + 1]
    try:
        separator = max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))
        for number, line, comment in lines:
            if cells := _split(line, separator):
                yield Line(number, cells, comment)
    except csv.Error as error:
        raise InputError(f"{source}: is not a table ({error}). Save it again as CSV.") from None


def _body(lines: Iterator[Line]) -> Iterator[Line]:
    """Without titles, a header, or the numbering that pandas gives to rows and columns."""
    above, skipped, started = None, 0, False
    for line in lines:
        if not started:
            values = [parse_number(cell) for cell in line.cells if cell]
            numbering = len(values) > 2 and values == list(range(len(values)))
            if None in values or numbering:
                above = line
                continue
            started = True
            if above is not None and len(above.cells) == len(line.cells):
                skipped = above.cells[0] == ""
                words = sum(parse_number(cell) is None for cell in above.cells)
                if not skipped and 0 < 2 * words < len(above.cells):  # A row with a typing error.
                    yield above
        yield line._replace(cells=line.cells[skipped:])


def numeric_rows(text: str, source: Path) -> Iterator[tuple[int, np.ndarray]]:
    """Each line's number and values. All lines must have equally many."""
    width = None
    for number, cells, _ in _body(line for line in split_lines(text, source) if not line.comment):
        values = {cell: parse_number(cell) for cell in set(cells)}
        if wrong := [cell for cell in values if values[cell] is None]:
            raise InputError(
                f"{source}: line {number} has {min(wrong)[:20]!r} where a number should be. "
                "Correct it, or start a comment with #."
            )
        width = width or len(cells)
        if len(cells) != width:
            raise InputError(
                f"{source}: line {number} has {len(cells)} values, but the lines above have "
                f"{width}. Give every row the same length, and start a comment with #."
            )
        yield number, np.array([values[cell] for cell in cells])
    if width is None:
        raise InputError(f"{source}: has no rows of numbers. Check the path and the content.")
