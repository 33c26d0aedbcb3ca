"""A disk cache for arrays that are costly to make and follow from their settings."""

import hashlib
import io
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from classical.errors import InputError
from classical.files import write_atomically

Arrays = dict[str, np.ndarray]


def _folder() -> Path:
    if chosen := os.environ.get("UNFOLDRX_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "unfoldrx"


def cached(kind: str, key: object, make: Callable[[], Arrays]) -> Arrays:
    """The arrays stored for `repr(key)`, made and stored if they are absent or damaged.

    `kind` ends in a version, which must change whenever `make` would give other arrays.
    """
    path = _folder() / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.npz"
    with (
        suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
        np.load(path, allow_pickle=False) as stored,
    ):
        return dict(stored)
    arrays = make()
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    with suppress(InputError):  # An unwritable cache only costs time.
        write_atomically(path, content.getvalue())
    return arrays
