"""Recorded frames in place of a link."""

from copy import copy
from typing import Any

import torch
from torch import Tensor

from classical.adapters.sources import Source, as_tensors, require_bits
from classical.batches import take, tensors_of
from classical.errors import InputError
from classical.link import Frames
from classical.streams import Stream, stream_of

_MOST_POINTS = 100
_SAME_DB = 1e-3


class Recording(Source):
    """Frames with known bits, which `compare`, `fit` and `tune` take as a link.

    The frames of each Eb/N0 are split into three consecutive parts, since neighbours in a
    recording are alike. Training and tuning draw from the first, validation reads the second, and
    `compare` counts each frame of the last at most once.

    Args:
        bits: `[frames, k]`.
        observation: a tensor or a tuple of them, each with one row a frame. NumPy's arrays also do.
        ebn0_db: the level that the frames were recorded at: one number, or one for each frame.
        truth: for a genie or a loss, laid out as the observation.
        validation, evaluation: the shares of the last two parts.

    >>> recording = Recording(torch.zeros(100, 8), torch.randn(100, 8), ebn0_db=3)
    >>> recording.levels, recording.supply(Stream.EVALUATION, 3)
    ([3.0], 40)
    """

    joins = True

    def __init__(
        self,
        bits: Any,
        observation: Any,
        ebn0_db: Any,
        *,
        truth: Any = None,
        validation: float = 0.1,
        evaluation: float = 0.4,
    ) -> None:
        super().__init__()
        bits = torch.as_tensor(bits)
        if bits.ndim != 2 or not bits.numel():
            raise InputError(f"The recording's bits are {list(bits.shape)}. Give [frames, k].")
        require_bits(bits, "The recording's")
        self.frames = Frames(bits.to(torch.uint8), *as_tensors((observation, truth)))
        count, self.k = bits.shape
        tensors = tensors_of(self.frames)
        for tensor in tensors:
            if tensor.shape[:1] != (count,):
                raise InputError(
                    f"The recording has {count} frames of bits, but an array of shape "
                    f"{list(tensor.shape)}. Give every array one row for each frame."
                )
            if not tensor.isfinite().all():
                raise InputError("The recording holds NaN or infinity. Remove those frames.")
        self.frame_bytes = sum(tensor.nbytes for tensor in tensors) / count
        if not (min(validation, evaluation) >= 0 and validation + evaluation <= 1):
            raise InputError("validation and evaluation are shares. Keep their sum from 0 to 1.")
        self.parts = _split(ebn0_db, count, validation, evaluation)

    @property
    def levels(self) -> list[float]:
        """The values of Eb/N0 that it has frames at."""
        return list(self.parts)

    def _rows(self, stream: Stream, ebn0_db: float) -> Tensor:
        level = min(self.parts, key=lambda level: abs(level - ebn0_db))
        place = {Stream.VALIDATION: 1, Stream.EVALUATION: 2}.get(stream, 0)
        if not len(rows := self.parts[level][place]):
            raise InputError(
                f"The recording has no frames for {('training', 'validation', 'evaluation')[place]}"
                f" at {level:g} dB. Record more, or change its shares."
            )
        return rows

    def within(self, low: float, high: float) -> "Recording":
        """A view with only the levels in this range."""
        view = copy(self)
        view.parts = {level: self.parts[level] for level in self.points(low, high)}
        return view

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        """Frames drawn from the generator's part, each at the level nearest to its `ebn0_db`."""
        wanted, stream = torch.as_tensor(ebn0_db).expand(batch).tolist(), stream_of(generator)
        if stream == Stream.FITTING and not all(len(first) for first, *_ in self.parts.values()):
            stream = Stream.EVALUATION  # Trial frames, which nothing is learned from.
        parts = [self._rows(stream, level) for level in wanted]
        draws = torch.randint(2**62, (batch,), generator=generator).tolist()
        rows = [part[draw % len(part)] for part, draw in zip(parts, draws, strict=True)]
        return take(self.frames, torch.stack(rows))

    def points(self, low: float, high: float, count: int = 0) -> list[float]:
        if found := [x for x in self.parts if low - _SAME_DB <= x <= high + _SAME_DB]:
            return found
        where = f"at {low:g}" if low == high else f"from {low:g} to {high:g}"
        known = ", ".join(f"{level:g}" for level in self.parts)
        raise InputError(f"The recording has no frames {where} dB. Choose from: {known}.")

    def supply(self, stream: Stream, ebn0_db: float) -> float:
        return len(self._rows(stream, self.points(ebn0_db, ebn0_db)[0]))

    def block(
        self, generator: torch.Generator, ebn0_db: float, start: int, size: int, frames: int
    ) -> Frames:
        rows = self._rows(stream_of(generator), ebn0_db)
        return take(self.frames, rows[start : start + min(size, frames)])


def _split(
    ebn0_db: Any, count: int, validation: float, evaluation: float
) -> dict[float, tuple[Tensor, ...]]:
    labels = torch.as_tensor(ebn0_db, dtype=torch.float64).flatten().round(decimals=2)
    if len(labels) not in (1, count) or not labels.isfinite().all():
        raise InputError(f"ebn0_db should be one finite number, or one for each of {count} frames.")
    if len(levels := labels.unique().tolist()) > _MOST_POINTS:
        raise InputError(
            f"ebn0_db has {len(levels)} different values, and each would be a point of its own. "
            "Round them, such as to whole decibels."
        )
    parts = {}
    for level in levels:
        rows = (labels.expand(count) == level).nonzero()[:, 0]
        ends = [round(len(rows) * (1 - share)) for share in (validation + evaluation, evaluation)]
        parts[level + 0.0] = rows.tensor_split(ends)
    return parts
