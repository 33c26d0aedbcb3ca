"""Frames drawn on the fly. Training and validation each have a stream of their own."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import torch

from classical.adapters.sources import AnyLink, as_source
from classical.link import Frames
from classical.streams import Stream, generator_for
from unfold.settings import TrainingSettings

_VALIDATION_BLOCK = 64


class Batch(NamedTuple):
    frames: Frames
    ebn0_db: float | None = None
    of_second_link: bool = False


class TrainingStream:
    """One batch a step, each frame at its own Eb/N0.

    A batch follows from the seed, the step and the process's rank. `steps` may be a function,
    which is asked at each pass, so that no pass repeats another. `second` is the link of
    `settings.also`.
    """

    def __init__(
        self,
        link: AnyLink,
        settings: TrainingSettings,
        steps: range | Callable[[], range] | None = None,
        rank: int = 0,
        second: AnyLink | None = None,
    ) -> None:
        self.link, self.settings = as_source(link, min(settings.ebn0_db)), settings
        self.steps = range(settings.steps) if steps is None else steps
        self.place, self.second = (rank,) if rank else (), second

    def _steps(self) -> range:
        return self.steps() if callable(self.steps) else self.steps

    def __len__(self) -> int:
        return len(self._steps())

    def __iter__(self) -> Iterator[Batch]:
        also, size = self.settings.also, self.settings.batch_size
        for step in self._steps():
            link: AnyLink = self.link
            low, high = self.settings.ebn0_db
            if also and self.second and (step + 1) % also.every == 0:
                link, (low, high) = self.second, also.ebn0_db
            generator = generator_for(Stream.TRAINING, self.settings.seed, step, *self.place)
            ebn0_db = low + (high - low) * torch.rand(size, generator=generator)
            yield Batch(link(size, ebn0_db, generator), None, link is not self.link)


class ValidationStream:
    """The same frames each time, drawn again so that they take no memory."""

    def __init__(self, link: AnyLink, settings: TrainingSettings) -> None:
        low, high = sorted(settings.ebn0_db)
        self.link, self.seed = as_source(link, low), settings.seed
        self.blocks = []
        for point, ebn0_db in enumerate(self.link.points(low, high, settings.validation_points)):
            count = int(
                min(settings.validation_frames, self.link.supply(Stream.VALIDATION, ebn0_db))
            )
            for start in range(0, count, _VALIDATION_BLOCK):
                self.blocks.append((point, ebn0_db, start, min(_VALIDATION_BLOCK, count - start)))

    def __len__(self) -> int:
        return len(self.blocks)

    def __iter__(self) -> Iterator[Batch]:
        for point, ebn0_db, start, size in self.blocks:
            generator = generator_for(Stream.VALIDATION, self.seed, point, start)
            yield Batch(self.link.block(generator, ebn0_db, start, size, size), ebn0_db)
