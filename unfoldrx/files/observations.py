"""Checking a user's arrays against the observation that a link would give."""

import json
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor

from classical.arrays.reading import ArrayFile
from classical.arrays.stored import Dense, Entry, core_shape
from classical.errors import InputError, InputWarning
from classical.files import check_format
from classical.link import Frames
from unfoldrx.files.captures import from_halves, from_pairs
from unfoldrx.results.differences import first_difference

FORMAT = 1
LLR, _NOISE = "llr", "noise_variance"

Document = dict[str, Any]


def named_parts(observation: Any) -> dict[str, Any]:
    """The arrays of an observation, by the names that they have in a file."""
    if hasattr(observation, "_asdict") or isinstance(observation, dict):
        return dict(getattr(observation, "_asdict", lambda: observation)())
    if isinstance(observation, tuple):
        return {f"observation_{place}": part for place, part in enumerate(observation)}
    return {"observation": observation}


def _assembled(like: Any, parts: dict[str, Any]) -> Any:
    """An observation of the same kind as `like`."""
    if isinstance(like, tuple):
        return getattr(like, "_make", tuple)(parts.values())
    return parts if isinstance(like, dict) else parts["observation"]


def llr_array(file: ArrayFile) -> Entry | None:
    """The array `llr`, or a file's only one: samples would need a noise variance beside them."""
    alone = [x for x in file.names if len(file.names) == 1 and x.lower() != "received"]
    return next((y for x in (LLR, "llrs", *alone) if (y := file.get(x)) is not None), None)


def stored_settings(file: ArrayFile) -> Any:
    """Of the link that `simulate` drew its frames from, or None."""
    try:
        return json.loads(text) if isinstance(text := file.get("settings"), str) else None
    except (ValueError, RecursionError):
        return None


def _expected(like: Tensor) -> str:
    kind = "complex" if like.is_complex() else "real"
    return f"{kind} [{', '.join(['frames', *map(str, like.shape[1:])])}]"


class Observations:
    """A file's frames, in batches. `sample` is one frame of the link, and gives the shapes.

    Attributes:
        frames: how many the file holds.
        has_bits: whether it also holds the bits that were sent.
    """

    def __init__(
        self, file: ArrayFile, sample: Frames, identity: Document, scale: float = 1.0
    ) -> None:
        self.scales = {"received": scale, _NOISE: scale**2}
        self.file, self.observation, self.bits = file, sample.observation, sample.bits
        self._check_origin(identity)
        fields = named_parts(sample.observation)
        self.likes = {name: like for name, like in fields.items() if isinstance(like, Tensor)}
        if unused := [x for x in fields if fields[x] is None and file.get(x) is not None]:
            self._warn(f"this link has no {unused[0]}, so that array is not used")
        self.has_bits = file.get("bits") is not None
        self.likes |= {"bits": sample.bits} if self.has_bits else {}
        self.arrays = {name: self._find(name) for name in self.likes}
        self.counts = {name: self._count(name) for name in self.likes}
        first, self.frames = next(iter(self.counts.items()))
        for name, count in self.counts.items():
            if count != self.frames and (name, count) != (_NOISE, 1):
                raise InputError(
                    f"{file.path}: {name} has {count} frames, but {first} has {self.frames}. "
                    f"Expected {name} as {_expected(self.likes[name])}, for the same frames."
                )

    def _warn(self, cause: str) -> None:
        message = f"{self.file.path}: {cause}. Check the link's settings."
        warnings.warn(message, InputWarning, stacklevel=1)

    def _check_origin(self, identity: Document) -> None:
        version = self.file.get("format")
        if isinstance(version, Dense) and version.core == (1,):
            number = complex(version.whole().item())
            whole = number.real.is_integer() and not number.imag
            check_format(self.file.path, int(number.real) if whole else number, FORMAT)
        stored = stored_settings(self.file)
        if stored and identity and (found := first_difference(stored, identity, only_shared=True)):
            self._warn("it was simulated with {} = {!r:.60}, not {!r:.60}".format(*found))

    def _find(self, name: str) -> Dense:
        entry, expected = self.file.get(name), _expected(self.likes[name])
        if self.likes[name].is_complex():
            entry = from_pairs(entry, self.likes[name], f"{self.file.path}: {name}")
            entry = from_halves(self.file, name) if entry is None else entry
        if entry is None and name == LLR:
            entry = llr_array(self.file)
        if entry is None:
            raise InputError(
                f"{self.file.path}: has no array {name}. Add it as {expected}. {self.file.holds()}"
            )
        if not isinstance(entry, Dense):
            raise InputError(f"{self.file.path}: {name} is text or sparse. Save it as {expected}.")
        return entry

    def _count(self, name: str) -> int:
        stored, each = self.arrays[name].shape, core_shape(self.likes[name].shape[1:])
        core = core_shape(stored)
        if core == each:
            return 1
        if core[1:] == each and core[:1] > (0,):
            return core[0]
        turned = each in (core[:-1], core[-2::-1], core[::-1])
        fix = (
            "Put the frames first: permute its axes"
            if turned
            else "Check it and the link's settings"
        )
        raise InputError(
            f"{self.file.path}: {name} has the shape {list(stored)}, but should be "
            f"{_expected(self.likes[name])}. {fix}."
        )

    def _read(self, name: str, start: int, stop: int) -> Tensor:
        array, like = self.arrays[name], self.likes[name]
        values = array.whole() if self.counts[name] == 1 else array.rows(start, stop)
        values = values.reshape(-1, *like.shape[1:])
        with np.errstate(all="ignore"):
            values = values if self.scales.get(name, 1) == 1 else values / self.scales[name]
            values = (
                np.where(np.isinf(values), 1e9 * np.sign(values), values) if name == LLR else values
            )
            narrow = (values if like.is_complex() else values.real).astype(like.numpy().dtype, "C")
            faults = {"NaN, infinity or a value beyond 1e18": ~(np.abs(values) < 1e18)}
        if not like.is_complex():
            faults["a complex value"] = values.imag != 0
        if name == "bits":
            faults["a value other than 0 and 1"] = (values != 0) & (values != 1)
        if name == _NOISE:
            faults["a value that is not above 0"] = narrow <= 0
        for fault, places in faults.items():
            if places.any():
                frame = start + places.reshape(len(places), -1).any(1).argmax() + 1
                raise InputError(
                    f"{self.file.path}: {name} has {fault} in frame {frame}, counted from 1. "
                    f"Expected finite {_expected(like)}. Correct or remove that frame."
                )
        return torch.from_numpy(narrow).expand(stop - start, *like.shape[1:]).contiguous()

    def batches(self, size: int) -> Iterator[Frames]:
        """Their bits are zeros, unless the file has them."""
        for start in range(0, self.frames, size):
            read = {x: self._read(x, start, min(start + size, self.frames)) for x in self.likes}
            zeros = self.bits.new_zeros(()).expand(
                min(size, self.frames - start), self.bits.shape[1]
            )
            bits = read.pop("bits", zeros)
            parts = named_parts(self.observation) | read
            yield Frames(bits, _assembled(self.observation, parts))
