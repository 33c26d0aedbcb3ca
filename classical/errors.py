"""The error that a user's mistake raises, and the warning about a doubtful choice."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file or key, the cause and the fix."""


class InputWarning(UserWarning):
    """Input that runs, but is probably not what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def within(source: object) -> Iterator[None]:
    """Put the file or key in front of an `InputError` from code that does not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {str(error).removesuffix('.')}.") from None


def suggest(name: str, choices: Iterable[str]) -> str:
    """The fix for an unknown name: the nearest choice, if one is near, and all of them."""
    names = list(choices)
    nearest = get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}Choose from: {', '.join(names)}."


def plain_name(name: Any) -> Any:
    """Without what varies in how people write a name.

    >>> plain_name("16-QAM"), plain_name("QAM16"), plain_name("4qam")
    ('16qam', '16qam', 'qpsk')
    """
    if not isinstance(name, str):
        return name
    plain = re.sub(r"^(qam|psk)(\d+)$", r"\2\1", re.sub(r"[-_ ]", "", name.lower()))
    return {"4qam": "qpsk", "4psk": "qpsk", "2psk": "bpsk"}.get(plain, plain)
