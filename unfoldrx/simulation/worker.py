"""Running one block of frames through receivers."""

import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.utils import parametrize

from classical.adapters.receivers import AnyReceiver, receive, who
from classical.adapters.sources import Source
from classical.batches import map_tensors, take
from classical.graphs import compiling
from classical.link import Frames
from classical.measurement.scoring import Scorecard, score_blocks
from classical.receiver import Reception
from classical.streams import Stream, generator_for
from unfoldrx.simulation.drawing import Ahead, blocks_of, draw_block, joined
from unfoldrx.simulation.sweep import Sweep


class Task(NamedTuple):
    """`frames` frames from the start of a block on, for the receivers that still need them."""

    ebn0_db: float
    block: int
    frames: int
    receivers: tuple[str, ...]


Outcome = dict[str, list[Scorecard]]
"""Each receiver's card for each block."""
Submit = Callable[[Any], Future[Any]]


def on_device(part: Any, device: torch.device) -> Any:
    """A module that is elsewhere is copied, since it is the user's."""
    if not isinstance(part, nn.Module):
        return part
    here = torch.empty(0, device=device).device
    elsewhere = any(tensor.device != here for tensor in (*part.parameters(), *part.buffers()))
    return deepcopy(part).to(device) if elsewhere else part


@contextmanager
def evaluating(receiver: AnyReceiver, seed: int = 0) -> Iterator[None]:
    """Without gradients or dropout, and with any random draws following from `seed`."""
    owner = getattr(receiver, "__self__", receiver)
    learning = [x for x in owner.modules() if x.training] if isinstance(owner, nn.Module) else []
    try:
        for module in learning:
            module.__dict__["training"] = False
        with torch.no_grad(), parametrize.cached(), torch.random.fork_rng([]):
            torch.default_generator.manual_seed(seed % 2**32)
            yield
    finally:
        for module in learning:
            module.__dict__["training"] = True


def private(frames: Frames, device: torch.device) -> Frames:
    """With an observation that a receiver may overwrite without harming the next one's."""
    moved = map_tensors(lambda tensor: tensor.to(device), frames)
    return moved._replace(observation=map_tensors(Tensor.clone, moved.observation))


class Bench:
    """A link and receivers. Workers get a copy, and read no file.

    Attributes:
        span: the blocks of a task, which a receiver gets as one batch if the memory allows.
    """

    def __init__(
        self,
        link: Source,
        receivers: Mapping[str, AnyReceiver],
        sweep: Sweep,
        device: torch.device,
        span: int = 1,
        compiled: bool = False,
    ) -> None:
        self.link, self.receivers, self.sweep, self.device = link, dict(receivers), sweep, device
        self.span, self.compiled = span, compiled
        self._spans = dict.fromkeys(receivers, span)
        self._ahead: Ahead | None = None

    def warm_up(self) -> None:
        """Move to the device, load the kernels and compile, so that no time includes that.

        A frame that fails also reaches the steps that only later iterations take.
        """
        self.link = on_device(self.link, torch.device("cpu"))
        self.receivers = {x: on_device(y, self.device) for x, y in self.receivers.items()}
        low, size = min(-10.0, self.sweep.ebn0_db[0]), self.sweep.block_size
        frames = self.link(min(2, size), low, generator_for(Stream.FITTING, 1))
        for name, receiver in self.receivers.items():
            with evaluating(receiver):
                before = self._random_state()
                receive(receiver, private(frames, self.device), who(name))
                if self._random_state() != before:  # Its draws must follow from the block alone.
                    self._spans[name] = 1
            if self.compiled:
                whole = self.link(size, low, generator_for(Stream.FITTING, 1))
                self._scored(name, [whole], Task(low, 0, size, ()))

    def _random_state(self) -> list[list[int]]:
        sources = {torch.random, torch.get_device_module(self.device)} - {torch.cpu}
        return sorted(source.get_rng_state().tolist() for source in sources)

    def timed(self, name: str, frames: Frames, seed: int) -> tuple[Reception, float]:
        own = private(frames, self.device)
        with evaluating(self.receivers[name], seed), compiling(self.compiled, self.device):
            start = self._now()
            reception = receive(self.receivers[name], own, who(name))
            return reception, self._now() - start

    def run(self, task: Task) -> Outcome:
        blocks = blocks_of(self.sweep, task.ebn0_db, task.block, task.frames)
        if self.link.in_threads and self.device.type != "cpu":
            self._ahead = self._ahead or Ahead(self.link, self.sweep)
            drawn = self._ahead(blocks)
        else:
            drawn = [draw_block(self.link, self.sweep, *block) for block in blocks]
        drawn = [map_tensors(lambda tensor: tensor.to(self.device), x) for x in drawn]
        return {name: self._scored(name, drawn, task) for name in task.receivers}

    def _scored(self, name: str, blocks: list[Frames], task: Task) -> list[Scorecard]:
        cards: list[Scorecard] = []
        while batch := blocks[len(cards) : len(cards) + self._spans[name]]:
            seed = hash((self.sweep.seed, task.ebn0_db, task.block + len(cards)))
            try:
                frames = self._padded(joined(batch), self._spans[name] * self.sweep.block_size)
                reception, seconds = self.timed(name, frames, seed)
            except torch.OutOfMemoryError:
                if self._spans[name] == 1:
                    raise
                self._spans[name] //= 2
                continue
            iterations = getattr(self.receivers[name], "outer_iterations", 1)
            sizes = [len(block.bits) for block in batch]
            cards += score_blocks(self.link, frames, reception, iterations, seconds, sizes)
        return cards

    def _padded(self, frames: Frames, size: int) -> Frames:
        """A batch of another size would be compiled again."""
        if not (self.compiled and self.link.joins):
            return frames
        moved = map_tensors(lambda tensor: tensor.to(self.device), frames)
        return take(moved, torch.arange(size, device=self.device) % len(frames.bits))

    def _now(self) -> float:
        if self.device.type != "cpu":
            torch.accelerator.synchronize(self.device)
        return time.perf_counter()
