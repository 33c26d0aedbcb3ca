"""The one Lightning module, for every receiver."""

import logging
import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import torch
from lightning.pytorch import LightningModule
from torch.nn.utils import parametrize

from classical.link import Link
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from classical.receiver import Receiver
from classical.turbo import TurboReceiver
from train.losses import LOSSES
from train.stream import Batch, TrainingStream
from unfold.settings import TrainingSettings

_log = logging.getLogger(__name__)


@dataclass
class Validation:
    """One receiver on the validation frames: its errors at each Eb/N0, and its loss."""

    points: dict[float, Tally] = field(default_factory=lambda: defaultdict(Tally))
    loss_sum: float = 0.0

    def add(self, receiver: Receiver, batch: Batch, loss: str) -> None:
        frames, ebn0_db = batch
        assert ebn0_db is not None
        reception = receiver.receive(frames)
        errors = final_errors(reception, frames)
        self.points[ebn0_db] += Tally.of(errors, frames.bits.shape[1])
        self.loss_sum += float(LOSSES[loss](reception, frames)) * len(errors)

    @property
    def tally(self) -> Tally:
        return sum(self.points.values(), Tally())

    @property
    def loss(self) -> float:
        return self.loss_sum / self.tally.frames


class UnfoldedModule(LightningModule):
    """Trains an unfolded receiver. A step with a non-finite loss or gradient changes nothing.

    An epoch is the steps between two validations.

    Attributes:
        steps_done: steps so far, skipped ones included.
        skipped_steps: the steps that were not finite.
        validation: the latest validation.
    """

    def __init__(self, receiver: Receiver, link: Link, settings: TrainingSettings) -> None:
        super().__init__()
        self.stream = partial(TrainingStream, link, settings)  # The link stays on the CPU.
        self.receiver, self.settings = receiver, settings
        if isinstance(receiver, TurboReceiver):
            receiver.through_decoder = settings.loss != "extrinsic"
        self.all_iterations = receiver.outer_iterations
        self.automatic_optimization = False
        self.steps_done = 0
        self.skipped_steps: list[int] = []
        self.validation = Validation()

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.parameters(), self.settings.learning_rate, betas=(0.9, 0.99))

    def next_validation(self, after: int) -> int:
        every = self.settings.validate_every
        return min(after - after % every + every, self.settings.steps)

    def train_dataloader(self) -> TrainingStream:
        steps = range(self.steps_done, self.next_validation(self.steps_done))
        return self.stream(steps, self.global_rank)

    def training_step(self, batch: Batch, index: int) -> dict[str, Any]:
        optimiser: Any = self.optimizers()
        decay = (1 + math.cos(math.pi * self.steps_done / self.settings.steps)) / 2
        for group in optimiser.param_groups:
            group["lr"] = self.settings.learning_rate * decay
        self.steps_done += 1
        optimiser.zero_grad()
        cut = self.settings.outer_iterations or self.all_iterations
        self.receiver.outer_iterations = min(cut, self.all_iterations)
        with parametrize.cached():
            loss = LOSSES[self.settings.loss](self.receiver.receive(batch.frames), batch.frames)
        self.receiver.outer_iterations = self.all_iterations
        self.manual_backward(loss)
        norm = torch.nn.utils.clip_grad_norm_(self.parameters(), self.settings.gradient_clip)
        loss = self.trainer.strategy.reduce(loss.detach())  # All processes skip, or none.
        if loss.isfinite() and norm.isfinite():
            optimiser.step()
        else:
            self.skipped_steps.append(self.steps_done)
            message = "Step %d is skipped as non-finite: loss %g, gradient norm %g."
            _log.warning(message, self.steps_done, loss.item(), norm.item())
        return {"loss": loss, "gradient_norm": norm}

    def on_validation_start(self) -> None:
        self.validation = Validation()

    def validation_step(self, batch: Batch, index: int) -> None:
        with parametrize.cached():
            self.validation.add(self.receiver, batch, self.settings.loss)
