"""Plots of results, from memory or from the `results.csv` of earlier runs."""

import csv
import io
import math
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from classical.errors import InputError
from classical.files import check_format, read_text, write_atomically
from classical.measurement.curves import Curve, Metric, draw_curves
from classical.measurement.tally import Rate
from unfoldrx.results import FORMAT, class_name

_SUFFIXES = (".png", ".pdf", ".svg")


def save_plot(curves: Sequence[Curve], metric: Metric, title: str, path: Path) -> None:
    import matplotlib

    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: unknown plot format. End the name in {', '.join(_SUFFIXES)}.")
    content = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # Publishers refuse Type 3 fonts.
        draw_curves(curves, metric, title).savefig(content, format=path.suffix[1:].lower(), dpi=200)
    write_atomically(path, content.getvalue())


def _read_rows(path: Path, needed: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """The rows below the header with their line numbers, as a spreadsheet may have saved them."""
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines):
        for separator in ",;\t":
            header = [cell.strip(" \"'").lower() for cell in line.split(separator)]
            if not set(needed) <= set(header):
                continue
            reader = csv.reader(lines[start + 1 :], delimiter=separator, skipinitialspace=True)
            return [
                (start + 1 + reader.line_num, dict(zip(header, map(str.strip, row), strict=False)))
                for row in reader
                if "".join(row).strip() and not row[0].startswith("#")
            ]
    raise InputError(
        f"{path}: has no header with the columns {', '.join(needed)}. "
        "Give the folder that `unfoldrx run` wrote."
    )


def _number(row: dict[str, str], column: str, place: str, default: str = "") -> float:
    text = row.get(column, default)
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place}: {column} is {text!r}, not a number. Correct or remove the row.")
    return value


def read_curves(source: Path, metric: Metric) -> list[Curve]:
    """The curves in a run's folder, or in its `results.csv`."""
    path = source / "results.csv" if source.is_dir() else source
    columns = (metric, f"{metric}_low", f"{metric}_high")
    curves: dict[str, Curve] = {}
    try:
        rows = _read_rows(path, ("receiver", "ebn0_db", *columns))
    except csv.Error as error:
        raise InputError(f"{path}: is not a CSV table ({error}). Save it again as CSV.") from None
    for line, row in rows:
        place = f"{path}, line {line}"
        name = unicodedata.normalize("NFC", row.get("receiver", ""))
        if not name or "\N{REPLACEMENT CHARACTER}" in name:
            raise InputError(
                f"{place}: the receiver's name is missing or not UTF-8. Save as CSV UTF-8, with a "
                "name in every row."
            )
        name = class_name(name, row.get("bit_class", ""))
        ebn0_db = _number(row, "ebn0_db", place)
        check_format(path, int(_number(row, "format", place, "1")), FORMAT)
        rate = Rate(*(_number(row, column, place) for column in columns))
        if not (0 <= rate.low <= rate.value <= rate.high <= 1 and rate.high > 0):
            raise InputError(
                f"{place}: {metric} and its limits are not rates in order. Correct it."
            )
        genie = _number(row, "genie", place, "0") != 0
        curve = curves.setdefault(name, Curve(name, genie, {}, row.get("side_information", "")))
        if curve.points.setdefault(ebn0_db, rate) != rate:
            raise InputError(f"{place}: {name} appears twice at {ebn0_db:g} dB. Remove one row.")
    if not curves:
        raise InputError(f"{path}: has no rows yet. Let the run finish a block first.")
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
