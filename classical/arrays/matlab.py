"""MATLAB's level 5 files, which `save` writes with -v6 and -v7.

`scipy.io.loadmat` reads each variable whole, and some damaged files crash its process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from classical.arrays import stored
from classical.arrays.stored import Dense, Entry, Loaders, read_exactly
from classical.errors import InputError

HEADER_BYTES = 128
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_TYPES |= {_UTF8: "u1", 17: "u2", 18: "u4"}
_CHARACTERS, _SPARSE, _NUMERIC, _OPAQUE = 4, 5, range(6, 16), 17
_COMPLEX, _LOGICAL = 0x800, 0x200
_NAME_WITHIN = 1024
_MOST_TEXT = 2**26
_STRUCT = 2


class _Element(NamedTuple):
    kind: int
    offset: int
    size: int


class _Cursor:
    """Walks over tagged elements."""

    def __init__(self, file: IO[bytes], offset: int, order: str) -> None:
        self.file, self.offset, self.order = file, offset, order

    def next(self) -> _Element:
        at = self.offset
        kind, size = struct.unpack(f"{self.order}II", read_exactly(self.file, at, 8))
        if kind >> 16:  # Up to four bytes share the tag's eight.
            self.offset += 8
            return _Element(kind & 0xFFFF, at + 4, kind >> 16)
        self.offset += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        return _Element(kind, at + 8, size)

    def dtype(self, element: _Element) -> np.dtype:
        return np.dtype(self.order + _TYPES[element.kind])

    def values(self, element: _Element, most: int) -> np.ndarray:
        if element.size > most:
            raise ValueError("a part is implausibly long")
        return np.frombuffer(read_exactly(self.file, *element[1:]), self.dtype(element))

    def heading(self) -> tuple[int, tuple[int, ...], str]:
        """A variable's flags, shape and name."""
        flags, shape = int(self.values(self.next(), 8)[0]), ()
        if flags & 0xFF != _OPAQUE:
            shape = tuple(self.values(self.next(), 256).astype(np.uint32).tolist())
        return flags, shape, self.values(self.next(), 256).tobytes().decode(errors="replace")

    def dense(self, shape: tuple[int, ...]) -> Dense:
        element = self.next()
        if element.size != math.prod(shape) * self.dtype(element).itemsize:
            raise ValueError("an array's size contradicts its shape")
        return stored.laid_out(self.file, element.offset, shape, self.dtype(element), True)


def _inflated(file: IO[bytes], element: _Element, piece: int) -> Iterator[bytes]:
    stream, end = zlib.decompressobj(), element.offset + element.size
    for offset in range(element.offset, end, 2**16):
        packed = read_exactly(file, offset, min(2**16, end - offset))
        while packed and not stream.eof:
            yield stream.decompress(packed, piece)
            packed = stream.unconsumed_tail
    yield stream.flush()
    if not stream.eof:
        raise EOFError("it ends too early")


def _open(file: IO[bytes], element: _Element, order: str, whole: bool, stack: ExitStack) -> _Cursor:
    """At the start of a variable, which is unpacked as far as its name, or `whole`."""
    if element.kind == _MATRIX:
        return _Cursor(file, element.offset, order)
    start = stored.spooled(_inflated(file, element, _NAME_WITHIN), _NAME_WITHIN, stack)
    if whole:
        size = 8 + _Cursor(start, 0, order).next().size
        start = stored.spooled(_inflated(file, element, 2**20), size, stack)
    return _Cursor(start, 8, order)


def _members(
    file: IO[bytes], element: _Element, order: str, name: str, stack: ExitStack
) -> Loaders:
    """The variable, or the fields of a single struct as `name.field`."""
    flags, shape, own = _open(file, element, order, False, stack).heading()
    name = name or own
    if flags & 0xFF != _STRUCT or math.prod(shape) != 1 or name.count(".") >= stored.MOST_NESTING:
        return {name: partial(_load, file, element, order, stack)} if name else {}
    cursor, found = _open(file, element, order, True, stack), Loaders()
    cursor.heading()
    width = int(cursor.values(cursor.next(), 4)[0])
    names = cursor.values(cursor.next(), 2**16).tobytes()
    for start in range(0, len(names), width):
        field = names[start : start + width].partition(b"\0")[0].decode(errors="replace")
        if (member := cursor.next()).size:
            found |= _members(cursor.file, member, order, f"{name}.{field}", stack)
    return found


def _load(file: IO[bytes], element: _Element, order: str, stack: ExitStack) -> Entry:
    cursor = _open(file, element, order, True, stack)
    flags, shape, _ = cursor.heading()
    kind = flags & 0xFF
    if kind == _CHARACTERS:
        text = cursor.next()
        codes = cursor.values(text, _MOST_TEXT)
        return codes.tobytes().decode() if text.kind == _UTF8 else "".join(map(chr, codes))
    if kind == _SPARSE and not flags & _COMPLEX:
        parts = [cursor.next() for _ in range(3)]
        stored.check_sparse_size(shape, parts[0].size // 4)
        rows, starts = (cursor.values(part, 8 * stored.MOST_ENTRIES) for part in parts[:2])
        if flags & _LOGICAL:  # MATLAB tags these bytes as doubles.
            return stored.by_columns(shape, np.ones(len(rows)), rows, starts)
        return stored.by_columns(shape, cursor.values(parts[2], 8 * len(rows)), rows, starts)
    if kind not in _NUMERIC:
        raise InputError("it is a cell, an object or an array of structs. Save plain arrays")
    real = cursor.dense(shape)
    if not flags & _COMPLEX:
        return real
    imaginary = cursor.dense(shape)
    return Dense(shape, lambda *span: real.rows(*span) + 1j * imaginary.rows(*span))


def list_variables(file: IO[bytes], stack: ExitStack) -> Loaders:
    order = "<" if read_exactly(file, HEADER_BYTES - 2, 2) == b"IM" else ">"
    cursor, end, loaders = _Cursor(file, HEADER_BYTES, order), file.seek(0, 2), Loaders()
    while cursor.offset < end:
        element = cursor.next()
        if element.offset + element.size > end or element.kind not in (_MATRIX, _COMPRESSED):
            raise EOFError("it ends too early")
        loaders |= _members(file, element, order, "", stack)
    return loaders
