"""Where two records of a run differ."""

from pathlib import Path
from typing import Any

from classical.errors import InputError


def first_difference(
    ours: Any, theirs: Any, key: str = "", *, only_shared: bool = False
) -> tuple[str, Any, Any] | None:
    """The first dotted key at which two nested dictionaries differ, with both values."""
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        return None if ours == theirs else (key, ours, theirs)
    inner = (
        first_difference(
            ours.get(name), theirs.get(name), f"{key}.{name}".lstrip("."), only_shared=only_shared
        )
        for name in ours | theirs
        if not only_shared or (name in ours and name in theirs)
    )
    return next(filter(None, inner), None)


def refuse_difference(ours: dict[str, Any], stored: dict[str, Any], folder: Path) -> None:
    if difference := first_difference(ours, stored):
        key, now, then = difference
        raise InputError(
            f"{folder}: holds another run, in which {key} is {then!r:.80}, not {now!r:.80}. "
            "It is left untouched. Restore that setting, or choose another folder."
        )
