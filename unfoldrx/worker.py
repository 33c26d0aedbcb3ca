"""Running one block of frames through receivers."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

import torch

from classical.batches import map_tensors, size_in_bytes
from classical.limits import require_memory
from classical.link import Frames, Link
from classical.measurement.scoring import Scorecard, score
from classical.streams import Stream, generator_for
from unfoldrx.experiment import Experiment
from unfoldrx.sweep import Sweep


class Task(NamedTuple):
    """The first `frames` frames of a block, for the receivers that still need them."""

    ebn0_db: float
    block: int
    frames: int
    receivers: tuple[str, ...]


Outcome = dict[str, Scorecard]
Submit = Callable[[Task], Future[Outcome]]


def draw_block(link: Link, sweep: Sweep, ebn0_db: float, block: int, frames: int) -> Frames:
    generator = generator_for(Stream.EVALUATION, sweep.seed, round(ebn0_db * 1e6), block)
    return map_tensors(lambda tensor: tensor[:frames], link(sweep.block_size, ebn0_db, generator))


def sample_frame(link: Link, batch: int, key: str) -> Frames:
    """One frame, too noisy to decode. Refuses a `batch` of them that the machine cannot hold."""
    frames = link(1, -10.0, generator_for(Stream.FITTING, 1))
    what = f"{key}: a batch of {batch} frames"
    require_memory(3 * batch * size_in_bytes(frames), what, f"Lower {key}", math.inf)
    return frames


class Bench:
    """An experiment's link and receivers, built once. Workers get a copy, and read no file."""

    def __init__(self, experiment: Experiment, device: torch.device) -> None:
        self.sweep, self.device = experiment.config.sweep, device
        self.link = experiment.build_link()
        self.receivers = {name: experiment.build_receiver(name) for name in self.sweep.receivers}

    def warm_up(self) -> None:
        """Move to the device and load the kernels, so that no receiver's time includes that.

        A frame that fails also reaches the kernels that only later iterations use.
        """
        for module in (self.link, *self.receivers.values()):
            module.to(self.device)
        with torch.inference_mode():
            frames = sample_frame(self.link, self.sweep.block_size, "sweep.block_size")
            for receiver in self.receivers.values():
                receiver.receive(frames)

    @torch.inference_mode()
    def run(self, task: Task) -> Outcome:
        frames = draw_block(self.link, self.sweep, task.ebn0_db, task.block, task.frames)
        outcome = {}
        for name in task.receivers:
            receiver, start = self.receivers[name], self._now()
            reception = receiver.receive(frames)
            seconds = self._now() - start
            outcome[name] = score(self.link, frames, reception, receiver.outer_iterations, seconds)
        return outcome

    def _now(self) -> float:
        if self.device.type != "cpu":
            torch.accelerator.synchronize(self.device)
        return time.perf_counter()
