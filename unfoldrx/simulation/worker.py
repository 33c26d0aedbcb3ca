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
from classical.batches import map_tensors
from classical.link import Frames
from classical.measurement.scoring import Scorecard, score
from classical.receiver import Reception
from classical.streams import Stream, generator_for
from unfoldrx.simulation.sweep import Sweep


class Task(NamedTuple):
    """The first `frames` frames of a block, for the receivers that still need them."""

    ebn0_db: float
    block: int
    frames: int
    receivers: tuple[str, ...]


Outcome = dict[str, Scorecard]
Submit = Callable[[Any], Future[Any]]


def draw_block(link: Source, sweep: Sweep, ebn0_db: float, block: int, frames: int) -> Frames:
    generator = generator_for(Stream.EVALUATION, sweep.seed, round(ebn0_db * 1e6), block)
    return link.block(generator, ebn0_db, block * sweep.block_size, sweep.block_size, frames)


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
    """A link and receivers. Workers get a copy, and read no file."""

    def __init__(
        self, link: Source, receivers: Mapping[str, AnyReceiver], sweep: Sweep, device: torch.device
    ) -> None:
        self.link, self.receivers, self.sweep, self.device = link, dict(receivers), sweep, device

    def warm_up(self) -> None:
        """Move to the device and load the kernels, so that no receiver's time includes that.

        A frame that fails also reaches the kernels that only later iterations use.
        """
        self.link = on_device(self.link, self.device)
        self.receivers = {x: on_device(y, self.device) for x, y in self.receivers.items()}
        low = min(-10.0, self.sweep.ebn0_db[0])
        frames = self.link(min(2, self.sweep.block_size), low, generator_for(Stream.FITTING, 1))
        for name in self.receivers:
            self.timed(name, frames, 0)

    def timed(self, name: str, frames: Frames, seed: int) -> tuple[Reception, float]:
        own = private(frames, self.device)
        with evaluating(self.receivers[name], seed):
            start = self._now()
            reception = receive(self.receivers[name], own, who(name))
            return reception, self._now() - start

    def run(self, task: Task) -> Outcome:
        frames = draw_block(self.link, self.sweep, task.ebn0_db, task.block, task.frames)
        frames, outcome = map_tensors(lambda tensor: tensor.to(self.device), frames), {}
        for name in task.receivers:
            reception, seconds = self.timed(name, frames, hash((self.sweep.seed, *task[:2])))
            iterations = getattr(self.receivers[name], "outer_iterations", 1)
            outcome[name] = score(self.link, frames, reception, iterations, seconds)
        return outcome

    def _now(self) -> float:
        if self.device.type != "cpu":
            torch.accelerator.synchronize(self.device)
        return time.perf_counter()
