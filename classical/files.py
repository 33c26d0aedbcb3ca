"""Reading users' files, and writing ours so that a crash leaves the old content whole."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from classical.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_remembered: ContextVar[dict[str, str]] = ContextVar("remembered_files")


@contextmanager
def remembering(texts: dict[str, str]) -> Iterator[None]:
    """`read_text` takes a path's text from `texts` if it is there, and otherwise adds it."""
    token = _remembered.set(texts)
    try:
        yield
    finally:
        _remembered.reset(token)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def read_text(path: Path) -> str:
    """The text of a UTF-8 or marked UTF-16 or UTF-32 file, with every line ending in LF.

    Undecodable bytes become U+FFFD, so a comment in a legacy code page does no harm.
    """
    texts = _remembered.get({})
    if str(path) not in texts:
        texts[str(path)] = _decoded(path)
    return texts[str(path)]


def _decoded(path: Path) -> str:
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not text in a known encoding. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, creating its folder if needed."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose a writable folder with room."
        ) from None


def check_format(source: object, found: object, newest: int) -> None:
    """Refuse a stored format version that this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{source}: {found!r} is not a format version. Restore format {newest}.")
    if found > newest:
        raise InputError(
            f"{source}: has format {found}, but this release reads up to {newest}. "
            "Upgrade unfoldrx."
        )
