"""Named arrays from a NumPy or MATLAB file, whichever its content shows it to be."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from classical.arrays import hdf5, matlab, numpy_files
from classical.arrays.stored import Dense, Entry, Loaders, core_shape, in_memory
from classical.arrays.text import numeric_rows, without_code
from classical.errors import InputError, within
from classical.files import open_file, read_bytes, read_text

SUFFIXES = (".npz", ".npy", ".mat")


@contextmanager
def parsing(source: object) -> Iterator[None]:
    """What a parser raises on a damaged file varies, so anything counts as damage."""
    with within(source), warnings.catch_warnings(action="ignore"):
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"is damaged or truncated ({str(error)[:80]!r}). Copy or save it again"
            ) from None


def _table(path: Path) -> Dense:
    values = np.array([row for _, row in numeric_rows(without_code(read_text(path)), path)])
    return in_memory(values if values.imag.any() else values.real)


def _list(file: IO[bytes], name: Path, stack: ExitStack) -> Loaders:
    start = file.read(matlab.HEADER_BYTES)
    file.seek(0)
    if start.startswith(b"PK"):
        return numpy_files.list_npz(file, stack)
    if start.startswith(b"\x93NUMPY"):
        return {name.stem: partial(numpy_files.load_npy, file, stack)}
    if start[124:] in (b"\x00\x01IM", b"\x01\x00MI"):
        return matlab.list_variables(file, stack)
    if start[124:] == b"\x00\x02IM":
        return hdf5.list_variables(file, stack)
    if name.suffix.lower() in (".txt", ".csv", ".tsv"):
        return {name.stem: partial(_table, name)}
    raise InputError(
        "is neither a NumPy nor a MATLAB file. Write it with numpy.savez, or with "
        "save(file, '-v7') or '-v7.3'"
    )


class ArrayFile:
    """Names match in any letter case, and also within a struct."""

    def __init__(self, path: Path, file: IO[bytes], stack: ExitStack) -> None:
        self.path, self.file, self._loaded = path, file, dict[str, Entry]()
        with parsing(path):
            self._loaders = _list(file, path, stack)
        self.names = list(self._loaders)

    def holds(self) -> str:
        """A sentence for error messages."""
        return f"It holds: {', '.join(map(repr, self.names[:20])) or 'nothing'}."

    def get(self, name: str) -> Entry | None:
        found = [own for own in self.names if own.lower() == name.lower()]
        found = found or [own for own in self.names if own.lower().endswith(f".{name.lower()}")]
        if name not in found and len(found) > 1:
            raise InputError(
                f"{self.path}: both {found[0]} and {found[1]} could be {name}. Keep one."
            )
        if not found:
            return None
        name = name if name in found else found[0]
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    def _load(self, name: str) -> Entry:
        source = f"{self.path}, array {name}"
        with parsing(source):
            entry = self._loaders[name]()
        if not isinstance(entry, Dense):
            return entry

        def rows(start: int, stop: int) -> np.ndarray:
            with parsing(source):
                return entry.rows(start, stop)

        return Dense(entry.shape, rows)

    def only(self, *names: str) -> tuple[str, Entry]:
        """The array with one of these names, or else the only one that is more than a vector."""
        for name in (*names, *self.names[: len(self.names) == 1]):
            if (entry := self.get(name)) is not None:
                return name, entry
        found = []
        for name in self.names:
            with suppress(InputError):
                entry = self.get(name)
                if entry is not None and len(core_shape(getattr(entry, "shape", ()))) > 1:
                    found.append((name, entry))
        if len(found) != 1:
            raise InputError(
                f"{self.path}: it is unclear which array is meant. Name it {names[0]}. "
                + self.holds()
            )
        return found[0]


@contextmanager
def open_arrays(path: Path, *, streaming: bool = False) -> Iterator[ArrayFile]:
    """Unless `streaming`, the file is read whole, within the size limit, and can be remembered."""
    with ExitStack() as stack:
        file = stack.enter_context(open_file(path)) if streaming else io.BytesIO(read_bytes(path))
        yield ArrayFile(path, file, stack)
