"""Where runs and trainings get their frames: any function or module as a link."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.utils._pytree import tree_leaves

from classical.batches import map_tensors, size_in_bytes, tensors_of
from classical.errors import InputError, warn
from classical.limits import require_memory
from classical.link import Frames, Link
from classical.streams import Stream, generator_for

AnyLink = Callable[..., Any]

_STATED = ("esn0_offset_db", "snr_offset_db", "side_information", "channel_metric", "summary")


def as_tensors(tree: Any) -> Any:
    """With tensors for NumPy's arrays, and tuples for lists."""
    if isinstance(tree, tuple | list):
        return getattr(tree, "_make", tuple)(map(as_tensors, tree))
    if isinstance(tree, dict):
        return {name: as_tensors(part) for name, part in tree.items()}
    return torch.from_numpy(tree.copy()) if isinstance(tree, np.ndarray) else tree


def require_bits(bits: Tensor, owner: str) -> None:
    if ((bits != 0) & (bits != 1)).any():
        raise InputError(f"{owner} bits hold values other than 0 and 1. Give bits, not symbols.")


class Source(Link):
    """A link that also hands out its frames in blocks that never repeat.

    Attributes:
        frame_bytes: the memory of one frame.
        joins: whether all that it gives has a row for each frame, so that blocks can be joined.
        in_threads: whether several threads may draw at once.
    """

    frame_bytes: float
    joins = in_threads = False

    def points(self, low: float, high: float, count: int) -> list[float]:
        """About `count` values of Eb/N0 in this range, at which it has frames."""
        raise NotImplementedError

    def supply(self, stream: Stream, ebn0_db: float) -> float:
        """How many frames it has there."""
        raise NotImplementedError

    def block(
        self, generator: torch.Generator, ebn0_db: float, start: int, size: int, frames: int
    ) -> Frames:
        """The first `frames` of a block of `size`, which begins at frame `start` of its stream."""
        raise NotImplementedError

    def at_each(self, points: list[float], generator: torch.Generator) -> Frames:
        """One frame at each Eb/N0."""
        return self(len(points), torch.tensor(points), generator)

    def require_room(self, batch: int, key: str) -> None:
        what = f"{key}: a batch of {batch} frames"
        require_memory(3 * batch * self.frame_bytes, what, f"Lower {key}", math.inf)


class Simulation(Source):
    """Calls a link, after a few trial frames at `ebn0_db` have shown that it keeps the rules.

    Unless `strict`, a link that does not follow its generator only gets a warning.
    """

    def __init__(self, link: AnyLink, ebn0_db: float, strict: bool = True) -> None:
        super().__init__()
        if not callable(link) or isinstance(link, type):
            raise InputError(
                f"The link is {link!r:.60}. Give a function or a module that is called as "
                "link(batch, ebn0_db, generator), such as experiment.build_link()."
            )
        self.link, self.one_number = link, False
        for name in (*_STATED, "bit_classes", "symbol_bits"):
            setattr(self, name, getattr(link, name, getattr(Link, name)))
        with torch.no_grad():
            self._try_out(ebn0_db, strict)

    def _try_out(self, ebn0_db: float, strict: bool) -> None:
        def draw(batch: int, place: int) -> Frames:
            return self._call(batch, ebn0_db, generator_for(Stream.FITTING, 1, place))

        try:
            few = draw(3, 0)
        except (TypeError, ValueError, RuntimeError) as error:
            if isinstance(error, InputError) or not isinstance(self.link, Link):
                error.add_note("The link was called with ebn0_db as a tensor of shape [batch].")
                raise
            self.one_number = True  # A `Link` that is never trained on may take only that.
            few = draw(3, 0)
        require_bits(few.bits, "The link's")
        self.k = few.bits.shape[1]
        if self.symbol_bits and self.k % self.symbol_bits:
            raise InputError(
                f"The link's symbol_bits is {self.symbol_bits}, which does not divide its "
                f"{self.k} bits. Correct it, or set it to 0."
            )
        batch = 2 if size_in_bytes(few) > 2**14 else 61  # Enough not to be equal by chance.
        first, again, other = (draw(batch, place) for place in (0, 0, 1))
        self.frame_bytes = abs((size_in_bytes(first) - size_in_bytes(few)) / (batch - 3))
        self.by_frame = map_tensors(lambda x, y: torch.tensor(x.shape != y.shape), first, few)
        pairs = zip(tree_leaves(first), tree_leaves(few), strict=True)
        self.joins = all(x is None or (_has_rows(x, batch) and _has_rows(y, 3)) for x, y in pairs)
        self.in_threads = type(self.link).__module__.startswith("classical.")
        if not all(x.isfinite().all() for x in tensors_of(first.observation)) and strict:
            raise InputError(f"The link's observation holds NaN or infinity at {ebn0_db:g} dB.")
        if not _equal(first, again) or _equal(first, other):
            message = (
                "The link ignores its generator, so receivers would not get the same fresh frames "
                "and a run could not resume. Pass generator=generator to every random draw, or "
                "seed another library from torch.randint(2**62, (), generator=generator)."
            )
            if strict:
                raise InputError(message)
            warn(message)

    def _call(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        if not isinstance(ebn0_db, Tensor) and not self.one_number:
            ebn0_db = torch.full((batch,), float(ebn0_db))
        answer = as_tensors(self.link(batch, ebn0_db, generator))
        if not (isinstance(answer, tuple) and len(answer) in (2, 3)):
            raise InputError(
                "The link should return `bits, observation`, or Frames. Put the observation's "
                "tensors into one tuple."
            )
        bits = answer[0]
        if not isinstance(bits, Tensor) or bits.ndim != 2 or len(bits) != batch or not bits.numel():
            found = list(bits.shape) if isinstance(bits, Tensor) else type(bits).__name__
            raise InputError(
                f"Asked for {batch} frames, the link gives {found} as its bits. Return them "
                f"first, with the shape [{batch}, k]."
            )
        return Frames(*answer)

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        with torch.no_grad():
            frames = self._call(batch, ebn0_db, generator)
        return frames._replace(bits=frames.bits.to(torch.uint8))

    def at_each(self, points: list[float], generator: torch.Generator) -> Frames:
        return self(len(points), points[-1] if self.one_number else torch.tensor(points), generator)

    def channel_error(self, estimate: Tensor, channel: Tensor) -> Tensor:
        return getattr(self.link, "channel_error", super().channel_error)(estimate, channel)

    def points(self, low: float, high: float, count: int) -> list[float]:
        return np.unique(np.linspace(low, high, count).round(6)).tolist()

    def supply(self, stream: Stream, ebn0_db: float) -> float:
        return math.inf

    def block(
        self, generator: torch.Generator, ebn0_db: float, start: int, size: int, frames: int
    ) -> Frames:
        whole = self(size, ebn0_db, generator)
        if frames >= size:
            return whole
        return map_tensors(lambda x, cut: x[:frames] if cut else x, whole, self.by_frame)


def _has_rows(value: Any, rows: int) -> bool:
    return isinstance(value, Tensor) and value.shape[:1] == (rows,)


def _equal(first: Frames, second: Frames) -> bool:
    pairs = zip(tensors_of(first), tensors_of(second), strict=True)
    return all(torch.allclose(x, y, 1e-5, 0, equal_nan=True) for x, y in pairs)


def as_source(link: AnyLink, ebn0_db: float, strict: bool = True) -> Source:
    return link if isinstance(link, Source) else Simulation(link, ebn0_db, strict)
