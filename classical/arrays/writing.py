"""Writing arrays that arrive in batches, and may not fit in memory, to `.npz` or `.mat`."""

import math
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from classical.arrays import hdf5, numpy_files
from classical.arrays.stored import Dense, in_memory, laid_out
from classical.errors import InputError, within
from classical.files import replacing

_MOST_LEVEL_5 = 2**28  # SciPy writes that format from memory.
_BYTES_AT_ONCE = 2**24


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in (".npz", ".mat"):
        raise InputError(f"{path}: unknown format. End the name in .npz or .mat.")


def write_arrays(
    path: Path,
    batches: Iterable[Mapping[str, np.ndarray]],
    rows: int,
    fixed: Mapping[str, str | float],
) -> None:
    """Join the batches, of `rows` rows in all. A `.mat` file over 256 MB is written as v7.3."""
    check_suffix(path)
    matlab = path.suffix.lower() == ".mat"
    with replacing(path) as draft, ExitStack() as stack:
        spools: dict[str, IO[bytes]] = {}
        for batch in batches:
            if not spools:
                row_bytes = sum(values[0].nbytes for values in batch.values())
                if large := matlab and rows * row_bytes > _MOST_LEVEL_5:
                    with within(path):
                        hdf5.library()
                for name in batch:
                    spools[name] = stack.enter_context(tempfile.TemporaryFile(dir=path.parent))
            for name, values in batch.items():
                spools[name].write(values.tobytes())
        arrays: dict[str, Dense | str] = {
            name: laid_out(spools[name], 0, (rows, *values.shape[1:]), values.dtype, False)
            for name, values in batch.items()
        }
        arrays |= {k: v if isinstance(v, str) else in_memory(np.array(v)) for k, v in fixed.items()}
        if matlab and not large:
            from scipy.io import savemat

            whole = {k: v if isinstance(v, str) else v.whole() for k, v in arrays.items()}
            savemat(draft, whole, appendmat=False, oned_as="column")
        else:
            step = math.ceil(_BYTES_AT_ONCE / row_bytes) if rows > 1 else _BYTES_AT_ONCE
            (hdf5.write if matlab else numpy_files.write_npz)(draft, arrays, step)
