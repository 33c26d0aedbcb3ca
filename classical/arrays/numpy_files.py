"""`.npy` and `.npz` files. `numpy.load` would read each array of an archive whole."""

import math
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from classical.arrays.stored import Dense, Entry, Loaders, laid_out, read_exactly, spooled
from classical.errors import InputError

_MOST_TEXT = 2**26


def load_npy(file: IO[bytes], stack: ExitStack) -> Entry:
    read_header = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else None
    shape, by_column, dtype = (read_header or npy.read_array_header_2_0)(file)
    offset, size = file.tell(), math.prod(shape) * dtype.itemsize
    if min(shape, default=0) < 0:
        raise ValueError("an axis has a negative length")
    if dtype.kind in "SU" and math.prod(shape) == 1 and size < _MOST_TEXT:
        return str(np.frombuffer(read_exactly(file, offset, size), dtype).astype(str)[0])
    if dtype.kind not in "biufc":
        raise InputError(f"it holds {dtype}, not numbers. Save it as a plain numeric array")
    if by_column:  # An archive's member seeks slowly.
        file, offset = spooled(iter(partial(file.read, 2**20), b""), size, stack), 0
    return laid_out(file, offset, shape, dtype, by_column)


def list_npz(file: IO[bytes], stack: ExitStack) -> Loaders:
    archive = stack.enter_context(zipfile.ZipFile(file))

    def load(member: str) -> Entry:
        return load_npy(stack.enter_context(archive.open(member)), stack)

    members = (name for name in archive.namelist() if name.endswith(".npy"))
    return {name.removesuffix(".npy"): partial(load, name) for name in members}


def write_npz(path: Path, arrays: Mapping[str, Dense | str], step: int) -> None:
    """`step` rows at a time."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if isinstance(array, str):
                    npy.write_array(member, np.array(array))
                    continue
                header = {"descr": array.rows(0, 1).dtype.str, "fortran_order": False}
                npy.write_array_header_1_0(member, header | {"shape": array.shape})
                for start in range(0, array.core[0], step):
                    member.write(array.rows(start, min(start + step, array.core[0])).tobytes())
