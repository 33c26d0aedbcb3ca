"""Parsing users' YAML, within limits on its size, its nesting and what its aliases expand to."""

import re
import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.constructor import SafeConstructor

from classical.errors import InputError
from classical.files import read_text

_MOST_BYTES, _MOST_DEPTH, _MOST_VALUES = 2**23, 32, 2_000_000


class _Octal(int):
    """A number written as `0o133`. It prints so too, which tells a generator from decimal 91."""

    def __repr__(self) -> str:
        return oct(self)


class _Constructor(SafeConstructor):
    def construct_yaml_int(self, node: Any) -> int:
        number = super().construct_yaml_int(node)
        return _Octal(number) if node.value.startswith("0o") else number


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.construct_yaml_int)


def _check_limits(text: str) -> None:
    """Count values and levels as if every alias were written out, without doing so."""
    anchors: dict[str | None, tuple[int, int]] = {}  # The values and levels that each stands for.
    opened: list[tuple[str | None, int]] = []
    deepest, values = [0], 0
    for event in YAML(typ="safe", pure=True).parse(text):
        if isinstance(event, events.CollectionStartEvent):
            anchors[event.anchor] = (_MOST_VALUES, 0)  # Until it ends, an alias to it is endless.
            opened.append((event.anchor, values))
            deepest.append(0)
            values += 1
        elif isinstance(event, events.CollectionEndEvent):
            (anchor, before), levels = opened.pop(), deepest.pop() + 1
            anchors[anchor], deepest[-1] = (values - before, levels), max(deepest[-1], levels)
        elif isinstance(event, events.AliasEvent):
            size, levels = anchors.get(event.anchor, (0, 0))
            values, deepest[-1] = values + size, max(deepest[-1], levels)
        elif isinstance(event, events.ScalarEvent):
            anchors[event.anchor] = (1 + len(event.value) // 16, 0)
            values += anchors[event.anchor][0]
        if len(opened) + deepest[-1] > _MOST_DEPTH:
            raise InputError(f"is nested deeper than the limit of {_MOST_DEPTH} levels. Flatten it")
        if values > _MOST_VALUES:
            raise InputError(
                f"has over {_MOST_VALUES:,} values with its aliases written out, which is the "
                "limit. Use fewer aliases, and none inside its own anchor"
            )


def _with_plain_spaces(text: str) -> str:
    """Text that is copied from a web page has other spaces. Between two letters they may stay."""
    odd = "[\u00a0\u2000-\u200a\u202f\u3000]"
    return re.sub(rf"(?<!\w){odd}|{odd}(?![^\W\d])", " ", text.replace("\u200b", ""))


def parse_yaml(text: str, source: object) -> Any:
    """YAML 1.2, in which `1e-4` is a number and `8:1:10` is text."""
    reader, text = YAML(typ="safe", pure=True), _with_plain_spaces(text).expandtabs(2)
    reader.Constructor = _Constructor
    try:
        with warnings.catch_warnings(action="ignore"):
            _check_limits(text)
            return reader.load(text)
    except InputError as error:
        raise InputError(f"{source}: {error}.") from None
    except Exception as error:  # Malformed tags and directives raise errors of many kinds.
        mark = getattr(error, "problem_mark", None)
        place = f" in line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(
            f"{source}: is not valid YAML{place}: {problem[:200]}. Check the indentation and "
            "brackets."
        ) from None


def read_yaml(path: Path) -> Any:
    return parse_yaml(read_text(path, _MOST_BYTES), path)
