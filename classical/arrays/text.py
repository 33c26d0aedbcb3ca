"""Tables of numbers in text, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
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
_OPENING = re.compile(
    r"(?m)^[ \t]*(?:>>>? *)?(?:[^\n=#%\[{]*(?:\[\w*\] *)*= *)?"
    r"(?:[\w.]+\( *)*(?=[\[{]\s*[-+.\d\[{(#%])"
)
_CLOSING = re.compile(r"(?m)(?<=[\]}])(?:, *(?:dtype *=)?[^\n\[\]{}()]*)?\)+")
_DASHED = re.compile(r"[-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]+\d*")
_TURNED = re.compile(r"[\]}]\)* *(?:\.?'|\.T\b)")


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


def without_code(text: str) -> str:
    """The rows of a matrix that was pasted from MATLAB, Python or C, one in each line.

    >>> without_code("H = [1 0; 0 ...\\n 1];").split("\\n")[:2]
    ['1 0', '0   1']
    >>> without_code("np.array([[1, 0], [0, 1]], dtype=int)").split()
    ['1,', '0', '0,', '1']
    """
    opening = _OPENING.search(text)
    if opening is None or _TURNED.search(text):  # A transposition stays, and is then refused.
        return text
    body = re.sub(r"(?m)[ \t]*[#%].*$", "", text[opening.end() :])
    body = _CLOSING.sub("", re.sub(r"\.\.\.[ \t]*\n", " ", body))
    if re.match(r"[\[{]\s*[\[{]", body):  # Brackets end the rows, which may run over lines.
        body = body.replace("\n", " ")
    rows = re.sub(r"[\]}][\]} \t,;]*\n?|;[ \t]*\n?", "\n", body)
    return text[: opening.start()] + re.sub(r"[\[{]", "", rows)


def before_comment(line: str) -> str:
    """A spreadsheet's error, such as #N/A, is no comment."""
    return re.split(rf"%|#(?!{_SPREADSHEET_ERROR})", line)[0]


def is_title(words: list[str]) -> bool:
    """Whether a line above the numbers is prose. One that is mostly numbers is data."""
    numbers = sum(parse_number(word) is not None or bool(_DASHED.fullmatch(word)) for word in words)
    if not any(x.isdigit() for word in words for x in word):
        return True
    return numbers < len(words) and (numbers < 3 or 2 * numbers <= len(words))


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
    above, skipped, started = list[Line](), 0, False
    for line in lines:
        if not started:
            values = [parse_number(cell) for cell in line.cells if cell]
            if None in values or _is_numbering(values):
                above.append(line)
                continue
            started, width = True, len(line.cells)
            skipped = bool(above) and len(above[-1].cells) == width and above[-1].cells[0] == ""
            yield from (x for x in above if _holds_data(x, width))  # They are refused by line.
        yield line._replace(cells=line.cells[skipped:])


def _is_numbering(values: list[complex | None]) -> bool:
    return len(values) > 2 and values == list(range(len(values)))


def _holds_data(line: Line, width: int) -> bool:
    """A row with a typing error, a label or a remark."""
    values = [parse_number(cell) for cell in line.cells if cell]
    if _is_numbering([x for x in values if x is not None]):
        return False
    wordless = not re.search(r"[^\W\d]", "".join(line.cells)) and values.count(None) < len(values)
    if len(line.cells) == width and (2 * values.count(None) < width or wordless):
        return True
    words = re.split(r"[\s,;:=\[\](){}]+", " ".join(line.cells))
    numbers = [parse_number(word) is not None for word in words if word]
    longest = max((len(list(run)) for number, run in groupby(numbers) if number), default=0)
    return longest >= max(width - 1, 3) or any(
        re.fullmatch(f"[01]{{{max(width, 3)}}}", x) for x in words
    )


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
