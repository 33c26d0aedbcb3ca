"""Reading users' files, and writing ours so that a crash leaves the old content whole."""

import base64
import codecs
import hashlib
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from classical.errors import InputError

MOST_FILE_BYTES = 2**30
_MOST_COPY = 2**25
_DIGEST = "sha256:"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_copies: ContextVar[dict[str, str]] = ContextVar("copies_of_files")


class FileInUse(InputError):
    """Windows does not replace a file that a spreadsheet or a viewer has open."""


@contextmanager
def remembering(copies: dict[str, str]) -> Iterator[None]:
    """`read_bytes` takes a path's content from `copies` if it is there, and otherwise adds it.

    A copy is compressed and in Base64. Of a file too large for that, only a digest is kept.
    """
    token = _copies.set(copies)
    try:
        yield
    finally:
        _copies.reset(token)


def digest_of(copy: str) -> str:
    return copy if copy.startswith(_DIGEST) else _digest(_unpacked(copy, "a stored file"))


def _digest(content: bytes) -> str:
    return _DIGEST + hashlib.sha256(content).hexdigest()


def _unpacked(copy: str, path: object) -> bytes:
    try:
        return zlib.decompressobj().decompress(base64.b64decode(copy), MOST_FILE_BYTES)
    except (ValueError, zlib.error):
        raise InputError(
            f"{path}: the checkpoint's copy is damaged. Name the file again."
        ) from None


def open_file(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    copies = _copies.get(None)
    copy = None if copies is None else copies.get(str(path))
    if copy is not None and not copy.startswith(_DIGEST):
        return _unpacked(copy, path)
    with open_file(path) as file:
        content, size = io.BytesIO(), os.fstat(file.fileno()).st_size
        while size <= most and (piece := file.read(2**20)):  # A pipe does not tell its size.
            size = max(size, content.tell() + content.write(piece))
    if size > most:
        raise InputError(
            f"{path}: is larger than the limit of {most // 2**20} MB for this kind of file. "
            "Check the path, or save less in it."
        )
    data = content.getvalue()
    if copies is not None and copy is None:
        packed = base64.b64encode(zlib.compress(data, 1)) if size < 8 * _MOST_COPY else b""
        copies[str(path)] = packed.decode() if 0 < len(packed) < _MOST_COPY else _digest(data)
    return data


def read_text(path: Path, most: int = MOST_FILE_BYTES // 4) -> str:
    """The text of a UTF-8, UTF-16 or marked UTF-32 file, with every line ending in LF.

    Undecodable bytes become U+FFFD, so a comment in a legacy code page does no harm.
    """
    data = read_bytes(path, most)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not text in a known encoding. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into an `InputError` that names `path`."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(
            f"{path}: cannot be written ({cause}). Choose a writable folder with room."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which replaces `path` in one step if all goes well."""
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            try:
                draft.replace(path)
            except PermissionError:
                raise FileInUse(f"{path}: is open in another program. Close it there.") from None
        finally:
            draft.unlink(missing_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, creating its folder if needed."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def check_format(source: object, found: object, newest: int) -> None:
    """Refuse a stored format version that this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{source}: {found!r} is not a format version. Restore format {newest}.")
    if found > newest:
        raise InputError(
            f"{source}: has format {found}, but this release reads up to {newest}. "
            "Upgrade unfoldrx."
        )
