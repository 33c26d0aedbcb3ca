"""Measured impulse responses in place of a channel model."""

import math
from pathlib import Path
from typing import Literal

import numpy as np
import torch
from pydantic import Field
from torch import Tensor, nn

from classical.arrays import reading
from classical.arrays.stored import Dense, core_shape
from classical.arrays.text import numeric_rows
from classical.errors import InputError
from classical.files import read_text
from classical.limits import require_memory
from classical.settings import Settings
from classical.streams import Stream, stream_of

_FEWEST = 10


def _read(path: Path) -> np.ndarray:
    if path.suffix.lower() not in reading.SUFFIXES:
        return np.array([row for _, row in numeric_rows(read_text(path), path)])
    with reading.open_arrays(path) as file:
        name, entry = file.only("responses", "h", "taps", "cir")
        if not isinstance(entry, Dense):
            raise InputError(f"{path}, array {name}: should be a full array, [responses, taps].")
        require_memory(48 * math.prod(entry.shape), f"{path}, array {name}", "Save fewer responses")
        return entry.whole()


class MeasuredChannel(nn.Module):
    """`channel(count, generator)` draws `[count, taps, ...]` rows of the generator's part.

    The parts are consecutive, since neighbouring measurements are alike. Training and the fitting
    of priors share the first, validation has the second, and evaluation the last.
    """

    parts: Tensor

    def __init__(self, responses: np.ndarray, ends: tuple[int, int]) -> None:
        super().__init__()
        self.ends = (0, *ends, len(responses))
        parts = torch.view_as_real(torch.tensor(responses)).to(torch.get_default_dtype())
        self.register_buffer("parts", parts, persistent=False)

    def part(self, stream: Stream) -> Tensor:
        index = {Stream.VALIDATION: 1, Stream.EVALUATION: 2}.get(stream, 0)
        start, end = self.ends[index : index + 2]
        return torch.view_as_complex(self.parts.narrow(0, start, end - start))

    def forward(self, count: int, generator: torch.Generator) -> Tensor:
        part = self.part(stream_of(generator))
        rows = torch.randint(len(part), (count,), generator=generator, device=generator.device)
        return part.index_select(0, rows.to(part.device))


class MeasuredSettings(Settings):
    file: str | None = Field(None, description="Measured impulse responses, in place of the model")
    unit_energy: Literal["each", "mean"] = Field("mean", description="Each draw, or on average")
    evaluation_share: float = Field(0.4, gt=0, lt=1, description="The last part of the file")

    def measured(self, taps: int, key: str, *more: int) -> MeasuredChannel | None:
        """Padded to `taps`, which the setting `key` gives. A response may have `more` axes."""
        if self.file is None:
            return None
        path = Path(self.file).expanduser()
        values = _read(path)
        extra = more if more and core_shape(values.shape[2:]) == core_shape(more) else ()
        if values.ndim < 2 or (core_shape(values.shape[2:]) and not extra) or not values.shape[1]:
            other = f" or {['responses', 'taps', *more]}".replace("'", "") if more else ""
            raise InputError(
                f"{path}: has the shape {list(values.shape)}, but should be [responses, taps]"
                f"{other}. Save one impulse response in each row."
            )
        count, length = values.shape[:2]
        if length > taps or count < _FEWEST:
            fault = f"at most {taps} taps" if length > taps else f"at least {_FEWEST} responses"
            fix = f"Raise {key}, or cut them" if length > taps else "Add more"
            if count <= taps and length >= _FEWEST:
                fix += ". If each column is one response, transpose the array"
            raise InputError(
                f"{path}: has {count} responses of {length} taps. The link needs {fault}. {fix}."
            )
        values = values.astype(complex).reshape(count, length, *extra)
        energy = np.square(np.abs(values)).sum(1).reshape(count, -1).mean(1)
        for faulty, fault in ((~np.isfinite(energy), "NaN or infinity"), (energy == 0, "only 0")):
            if faulty.any():
                raise InputError(
                    f"{path}: response {faulty.argmax() + 1} holds {fault}. Remove that row."
                )
        kept = min(max(round(count * (1 - self.evaluation_share)), 2), count - 1)
        ends = (kept - max(kept // 6, 1), kept)
        if self.unit_energy == "mean":  # In each part, so that Eb/N0 is exact in each.
            energy = np.concatenate([np.full(len(x), x.mean()) for x in np.split(energy, ends)])
        require_memory(24 * values.size * taps / length, f"{path}", "Save fewer responses")
        padding = [(0, 0), (0, taps - length), *[(0, 0)] * len(extra)]
        return MeasuredChannel(np.pad((values.T / np.sqrt(energy)).T, padding), ends)
