"""MATLAB's v7.3 files: HDF5 behind a header, with each array's axes reversed."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from classical.arrays.stored import (
    MOST_NESTING,
    Dense,
    Entry,
    Loaders,
    by_columns,
    check_sparse_size,
    in_memory,
)
from classical.errors import InputError

_HEADER = b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(116) + bytes(8) + b"\x00\x02IM"
_CLASSES = {"f4": "single", "f8": "double", "c8": "single", "c16": "double", "u1": "uint8"}
_MOST_TEXT = 2**26


def library() -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "MATLAB v7.3 files need h5py. Install it (`pip install h5py`), or use .npz or -v7"
        ) from None
    return h5py


def _member(group: Any, name: str) -> Any:
    """Never from another file."""
    if isinstance(group.get(name, getlink=True), library().HardLink):
        member = group[name]
        if not (getattr(member, "external", None) or getattr(member, "is_virtual", False)):
            return member
    raise InputError("it is not stored in this file. Save it again from MATLAB")


def _load(file: Any, name: str) -> Entry:
    node = _member(file, name)
    if "MATLAB_sparse" in node.attrs:
        starts = _member(node, "jc")
        rows, values = (_member(node, x) if x in node else np.empty(0) for x in ("ir", "data"))
        shape = (int(node.attrs["MATLAB_sparse"]), starts.size - 1)
        check_sparse_size(shape, max(rows.size, values.size))
        return by_columns(shape, values[:], rows[:], starts[:])
    dtype = getattr(node, "dtype", np.dtype(object))
    if dtype.kind not in "biufc" and dtype.names != ("real", "imag"):
        raise InputError("it is a cell, an object or an array of structs. Save plain arrays")
    if node.attrs.get("MATLAB_empty"):
        return in_memory(np.empty((0, 0)))
    if node.attrs.get("MATLAB_class") in (b"char", "char") and node.size < _MOST_TEXT:
        return "".join(map(chr, node[()].ravel()))
    long = [axis for axis, length in enumerate(node.shape) if length != 1]

    def rows_of(start: int, stop: int) -> np.ndarray:
        index = [slice(None) if axis in long else 0 for axis in range(node.ndim)]
        if long:
            index[long[-1]] = slice(start, stop)
        values = np.atleast_1d(node[tuple(index)]).T
        return values["real"] + 1j * values["imag"] if dtype.names else values

    return Dense(node.shape[::-1], rows_of)


def list_variables(file: IO[bytes], stack: ExitStack) -> Loaders:
    return _members(stack.enter_context(library().File(file, "r")), "")


def _members(group: Any, prefix: str) -> Loaders:
    """A struct's fields are named `struct.field`."""
    found = Loaders()
    for name in (name for name in group if not name.startswith("#")):
        here = isinstance(group.get(name, getlink=True), library().HardLink)
        struct = here and group[name].attrs.get("MATLAB_class") in (b"struct", "struct")
        if struct and isinstance(group[name], library().Group) and prefix.count(".") < MOST_NESTING:
            found |= _members(group[name], f"{prefix}{name}.")
        else:
            found[prefix + name] = partial(_load, group, name)
    return found


def _labelled(dataset: Any, kind: str) -> Any:
    dataset.attrs["MATLAB_class"] = np.bytes_(kind)
    return dataset


def write(path: Path, arrays: Mapping[str, Dense | str], step: int) -> None:
    """`step` rows at a time."""
    with library().File(path, "w", userblock_size=512) as root:
        for name, array in arrays.items():
            if isinstance(array, str):
                codes = np.frombuffer(array.encode("utf-16-le"), np.uint16)[:, None]
                text = _labelled(root.create_dataset(name, data=codes), "char")
                text.attrs["MATLAB_int_decode"] = np.int32(2)
                continue
            first, shape = array.rows(0, 1), (*array.shape, 1, 1)[: max(len(array.shape), 2)]
            pair = [(part, first.real.dtype) for part in ("real", "imag")]
            dtype = np.dtype(pair) if first.dtype.kind == "c" else first.dtype
            dataset = root.create_dataset(name, shape[::-1], dtype)
            _labelled(dataset, _CLASSES.get(first.dtype.str[1:], first.dtype.name))
            if shape[0] == 1:
                dataset[...] = array.whole().reshape(shape).T.copy().view(dtype)
            for start in range(0, shape[0] if shape[0] > 1 else 0, step):
                stop = min(start + step, shape[0])
                values = array.rows(start, stop).reshape(-1, *shape[1:])
                dataset[..., start:stop] = values.T.copy().view(dtype)
    with path.open("r+b") as file:
        file.write(_HEADER)
