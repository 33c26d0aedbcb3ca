"""Frames simulated on the fly. Training and validation each have a stream of their own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch

from classical.link import Frames, Link
from classical.streams import Stream, generator_for
from unfold.settings import TrainingSettings

_VALIDATION_BLOCK = 64


class Batch(NamedTuple):
    frames: Frames
    ebn0_db: float | None = None


class TrainingStream:
    """One batch a step, each frame at its own Eb/N0.

    A batch follows from the seed, the step and the process's rank.
    """

    def __init__(
        self, link: Link, settings: TrainingSettings, steps: range | None = None, rank: int = 0
    ) -> None:
        self.link, self.settings = link, settings
        self.steps = range(settings.steps) if steps is None else steps
        self.place = (rank,) if rank else ()

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Batch]:
        (low, high), size = self.settings.ebn0_db, self.settings.batch_size
        for step in self.steps:
            generator = generator_for(Stream.TRAINING, self.settings.seed, step, *self.place)
            ebn0_db = low + (high - low) * torch.rand(size, generator=generator)
            yield Batch(self.link(size, ebn0_db, generator))


class ValidationStream:
    """The same frames each time, drawn again so that they take no memory."""

    def __init__(self, link: Link, settings: TrainingSettings) -> None:
        self.link, self.settings = link, settings
        self.points = np.unique(np.linspace(*settings.ebn0_db, settings.validation_points).round(6))
        self.starts = range(0, settings.validation_frames, _VALIDATION_BLOCK)

    def __len__(self) -> int:
        return len(self.points) * len(self.starts)

    def __iter__(self) -> Iterator[Batch]:
        for point, ebn0_db in enumerate(self.points.tolist()):
            for start in self.starts:
                generator = generator_for(Stream.VALIDATION, self.settings.seed, point, start)
                size = min(_VALIDATION_BLOCK, self.settings.validation_frames - start)
                yield Batch(self.link(size, ebn0_db, generator), ebn0_db)
