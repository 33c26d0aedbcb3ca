"""Settings as people write them: fractions, capitals and MATLAB's lists."""

import re
from typing import Any, Literal, get_args, get_origin

from classical.errors import plain_name

_FRACTION = re.compile(r"\s*(\d+(?:\.\d*)?)\s*/\s*(0*[1-9]\d*(?:\.\d*)?)\s*")
_NUMBERS = re.compile(r"[-+.\de\s,;]*\d[-+.\de\s,;]*")


def _leaves(annotation: Any) -> list[Any]:
    """The types and the literal values within an annotation."""
    inner = get_args(annotation)
    if get_origin(annotation) is Literal:
        return list(inner)
    return [get_origin(annotation) or annotation, *(x for part in inner for x in _leaves(part))]


def _listed(value: Any) -> Any:
    """YAML reads `[1 0; 0 1]` as a list of one text."""
    if not isinstance(value, list) or not any(isinstance(x, str | list) for x in value):
        return value
    text = " ".join(map(str, value))
    if not _NUMBERS.fullmatch(text):
        return [_listed(part) for part in value]
    rows = [row.replace(",", " ").split() for row in text.split(";") if row.strip()]
    return rows[0] if len(rows) == 1 else rows


def usual(value: Any, annotation: Any) -> Any:
    """The value in the form that a field of this type takes, if it is recognised.

    >>> usual("3/4", float), usual("QAM-16", Literal["16qam"]), usual(["1 0"], tuple[int, ...])
    (0.75, '16qam', ['1', '0'])
    """
    leaves = _leaves(annotation)
    if str in leaves or Any in leaves:
        return value
    if not isinstance(value, str):
        return _listed(value) if tuple in leaves else value
    if float in leaves and (fraction := _FRACTION.fullmatch(value)):
        return float(fraction[1]) / float(fraction[2])
    choices = {plain_name(leaf): leaf for leaf in leaves if isinstance(leaf, str)}
    return value if value in leaves else choices.get(plain_name(value), value)
