"""Curves from files: a run's `results.csv`, or a user's own table of Eb/N0 and error rates."""

import math
import re
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

from classical.arrays.text import Line, parse_number, split_lines
from classical.errors import InputError, InputWarning
from classical.files import check_format, read_text
from classical.measurement.curves import Curve, Metric
from classical.measurement.tally import Rate
from unfoldrx.results.csv_files import FORMAT, text_of
from unfoldrx.results.drawing import draw_curves
from unfoldrx.results.plots import save_figure
from unfoldrx.results.results import class_name

_MOST_BYTES = 2**25
_UNIT = re.compile(r"[ _]*(?:in )?[(\[]db[)\]]", re.IGNORECASE)
_AXES = (re.compile(r"eb(?:to|over)?n[0o](?:in)?(?:db)?"), re.compile(r"x|db|snr(?:in)?(?:db)?"))
_METRICS = {
    "ber": re.compile(r"\b(?:ber|pb|bit error (?:rate|ratio|probability))\b"),
    "fer": re.compile(r"\b(?:fer|bler|per|wer|(?:frame|block|word|packet) error (?:rate|ratio))\b"),
}
_NAMES = ("receiver", "name", "curve", "label", "decoder", "series")
_OTHER = re.compile(r"\b(?:low|high|lower|upper|frames|bits|errors|seconds|time|notes?|es n[0o])\b")


def _words(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", cell.lower()))


def _axis(line: Line) -> int | None:
    keys = [_words(cell).replace(" ", "") for cell in line.cells]
    found = (i for pattern in _AXES for i, key in enumerate(keys) if pattern.fullmatch(key))
    return next(found, None) if len(keys) > 1 else None


def _holds_data(line: Line) -> bool:
    numbers = sum(parse_number(cell.rstrip("% ")) is not None for cell in line.cells)
    return numbers > 1 and not line.comment and _axis(line) is None


def _table(path: Path, metric: Metric) -> tuple[list[str], int, list[Line]]:
    """The header, the column of Eb/N0 and the rows. Two bare columns need no header."""
    lines = list(split_lines(_UNIT.sub("", read_text(path, _MOST_BYTES)), path))
    first = next((index for index, line in enumerate(lines) if _holds_data(line)), len(lines))
    for index in reversed(range(first)):
        if (axis := _axis(lines[index])) is not None:
            header = lines[index].cells
            rows = [x for x in lines[index + 1 :] if not x.comment and x.cells != header]
            return header, axis, rows
    rows = [line for line in lines[first:] if not line.comment]
    above = lines[first - 1] if first else Line(0, [], True)
    named = (
        not above.comment
        and len(above.cells) == 2
        and _METRICS[metric].search(_words(above.cells[1]))
    )
    if not rows or named or any(len(row.cells) != 2 for row in rows):
        raise InputError(
            f"{path}: has no header with a column for Eb/N0. Give the folder of a run, or a table "
            f"with a line such as `ebn0_db,{metric}` above its numbers."
        )
    return ["ebn0_db", metric], 0, rows


def _rate_columns(header: list[str], axis: int, metric: Metric, path: Path) -> list[int]:
    """Those named after the metric. If no metric is named, each column is a curve."""
    words = {i: _words(cell) for i, cell in enumerate(header) if i != axis and cell}
    words = {i: x for i, x in words.items() if x not in _NAMES and not _OTHER.search(x)}
    named = {key: [i for i, x in words.items() if _METRICS[key].search(x)] for key in _METRICS}
    if not named[metric] and (not words or any(named.values())):
        other = "fer" if metric == "ber" else "ber"
        raise InputError(
            f"{path}: has no column for the {metric.upper()}. Name one `{metric}`, or plot with "
            f"--metric {other}."
        )
    return named[metric] or list(words)


def _number(text: str, column: str, place: str) -> float:
    value = parse_number(text.removesuffix("%").strip())
    if value is None or value.imag or not math.isfinite(value.real):
        raise InputError(
            f"{place}: {column} is {text!r:.40}, not a number. Correct or remove the row."
        )
    return value.real / 100 if text.endswith("%") else value.real


def _rate(cell: str, column: str, row: dict[str, str], place: str) -> Rate:
    limits = (row.get(f"{_words(column)} {side}") or cell for side in ("low", "high"))
    rate = Rate(*(_number(text, column, place) for text in (cell, *limits)))
    if not 0 <= rate.low <= rate.value <= rate.high <= 1:
        raise InputError(
            f"{place}: {column} is {cell}, but should be a rate from 0 to 1, within its limits. "
            "Correct it, and give no logarithms."
        )
    return rate


def _text(cell: str, place: str) -> str:
    if "\N{REPLACEMENT CHARACTER}" in cell:
        raise InputError(f"{place}: a name is not UTF-8. Save the file as CSV UTF-8.")
    return "".join(x for x in unicodedata.normalize("NFC", text_of(cell)) if x.isprintable())[:120]


def read_curves(source: Path, metric: Metric) -> list[Curve]:
    """The curves in a run's folder or in a table. One without names is named after its file."""
    path = source / "results.csv" if source.is_dir() else source
    header, axis, rows = _table(path, metric)
    keys, columns = [*map(_words, header)], _rate_columns(header, axis, metric, path)
    if keys[axis].startswith("snr"):
        warnings.warn(f"{path}: {header[axis]} is drawn as Eb/N0.", InputWarning, stacklevel=1)
    naming = next((key for key in _NAMES if key in keys), None)
    curves: dict[str, Curve] = {}
    for number, cells, _ in rows:
        place, row = f"{path}, line {number}", dict(zip(keys, cells, strict=False))
        if len(cells) > len(header):
            raise InputError(
                f"{place}: has {len(cells)} cells under {len(header)} names. If commas are also "
                "decimal signs, separate the cells with semicolons."
            )
        cells = cells + [""] * (len(header) - len(cells))
        check_format(path, int(_number(row.get("format", "1"), "format", place)), FORMAT)
        if naming and not row.get(naming):
            raise InputError(f"{place}: the {naming} is missing. Give a name in every row.")
        ebn0_db = _number(cells[axis], header[axis], place)
        for column in columns:
            if cells[column].lower() in ("", "-", "na", "n/a"):
                continue
            plain = naming or keys[column] == "y" or _METRICS[metric].fullmatch(keys[column])
            heading = "" if plain and len(columns) == 1 else header[column]
            name = _text(f"{row[naming] if naming else ''} {heading}".strip() or path.stem, place)
            name = class_name(name, row.get("bit class", ""))
            rate = _rate(cells[column], header[column], row, place)
            if rate.high == 0:
                message = f"{path}: a rate of 0 has no place on a log axis, and is left out."
                warnings.warn(message, InputWarning, stacklevel=1)
                continue
            genie = _number(row.get("genie", "0"), "genie", place) != 0
            given = _text(row.get("side information", ""), place)
            curve = curves.setdefault(name, Curve(name, genie, {}, given))
            if curve.points.setdefault(ebn0_db, rate) != rate:
                raise InputError(
                    f"{place}: {name} appears twice at {ebn0_db:g} dB. Remove one row, or add a "
                    "column `name`."
                )
    if not curves:
        raise InputError(
            f"{path}: has no error rates yet. Add rows, or let the run finish a block."
        )
    return list(curves.values())


def gather_curves(sources: Sequence[Path], metric: Metric) -> list[Curve]:
    """The curves of several runs. A receiver that is in more than one gets its folder's name."""
    found = [(source, curve) for source in sources for curve in read_curves(source, metric)]
    names = [curve.name for _, curve in found]
    distinct = len({source.name for source in sources}) == len(sources)
    return [
        curve._replace(name=f"{source.name if distinct else source}: {curve.name}")
        if names.count(curve.name) > 1
        else curve
        for source, curve in found
    ]


def plot(
    sources: Sequence[Path], out: Path | None = None, metric: Metric = "ber", title: str = ""
) -> Path:
    """Draw runs and tables into one file, which is by default `plot.png` beside the first."""
    curves, first = gather_curves(sources, metric), sources[0]
    path = out or (first if first.is_dir() else first.parent) / "plot.png"
    save_figure(draw_curves(curves, metric, title), path)
    return path
