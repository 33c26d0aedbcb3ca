"""The one Lightning module, for every receiver."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import torch
from lightning.pytorch import LightningModule
from torch import Tensor, nn
from torch.nn.utils import parametrize

from classical.adapters.receivers import AnyReceiver, receive
from classical.adapters.sources import AnyLink, Source, as_source
from classical.edges import trusted
from classical.errors import InputError
from classical.graphs import compiling
from classical.link import Frames
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from classical.receiver import Reception
from classical.settings import checked
from classical.turbo import TurboReceiver
from train.losses import LOSSES, Loss, own_loss
from train.stream import Batch, TrainingStream, ValidationStream
from unfold.settings import TrainingSettings

_log = logging.getLogger(__name__)


@dataclass
class Validation:
    """One receiver on the validation frames: its errors at each Eb/N0, and its loss."""

    points: dict[float, Tally] = field(default_factory=lambda: defaultdict(Tally))
    loss_sum: float = 0.0

    def add(self, receiver: AnyReceiver, batch: Batch, loss: Loss | None) -> None:
        frames, ebn0_db, _ = batch
        assert ebn0_db is not None
        reception = receive(receiver, frames)
        errors = final_errors(reception, frames)
        self.points[ebn0_db] += Tally.of(errors, frames.bits.shape[1])
        self.loss_sum += float(loss(reception, frames)) * len(errors) if loss else 0.0

    @property
    def tally(self) -> Tally:
        return sum(self.points.values(), Tally())

    @property
    def loss(self) -> float:
        return self.loss_sum / self.tally.frames


class UnfoldedModule(LightningModule):
    """Trains a receiver's parameters in place, under any `Trainer`, on frames drawn as it goes.

    It brings its own data, and stops after `steps` batches. An epoch is the steps between two
    validations. A step with a non-finite loss or gradient changes nothing. It logs `train/loss`,
    `train/gradient_norm`, `validation/loss`, `validation/ber` and `validation/fer`.

    Args:
        receiver: any module. Only `unfold.unfold` makes its knobs trainable.
        link: as for `unfoldrx.fit`.
        settings: the section `training` of a config, in place of `options`.
        loss, compile: as for `unfoldrx.fit`.
        second: the link of `settings.also`, and its receiver, which shares the first's parameters.
        options: keys of that section, such as `ebn0_db=(4, 8)`, `steps` and `batch_size`.

    Attributes:
        steps_done: steps so far, skipped ones included.
        skipped_steps: the steps that were not finite.
        validation: the latest validation.
    """

    second_link: Source | None

    def __init__(
        self,
        receiver: nn.Module,
        link: AnyLink,
        settings: TrainingSettings | None = None,
        *,
        loss: str | Callable[..., Tensor] | None = None,
        second: tuple[AnyLink, nn.Module] | None = None,
        compile: bool = False,
        **options: Any,
    ) -> None:
        super().__init__()
        options |= {"loss": loss} if isinstance(loss, str) else {}
        settings = checked(TrainingSettings, "", dict(settings or {}) | options)
        source = as_source(link, min(settings.ebn0_db))
        if (second is None) != (settings.also is None):
            raise InputError("A second link needs both `second` and the setting `also`. Give both.")
        also = settings.also
        other = as_source(second[0], min(also.ebn0_db)) if second and also else None
        self.second_receiver = None if second is None else second[1]
        vars(self)["second_link"] = other  # No submodule, or Lightning would move it.
        self.stream = partial(
            TrainingStream, source, settings, second=other
        )  # Links stay on a CPU.
        self.validation_stream = ValidationStream(source, settings)
        self.receiver, self.settings, self.compiles = receiver, settings, compile
        self.own_loss = own_loss(loss) if callable(loss) else None
        for turbo in (x for x in (receiver, self.second_receiver) if isinstance(x, TurboReceiver)):
            turbo.through_decoder = callable(loss) or settings.loss != "extrinsic"
        self.steps_done = 0
        self.skipped_steps: list[int] = []
        self.validation = Validation()
        self.last_step = dict[str, float]()

    def loss(self, reception: Reception, frames: Frames) -> Tensor:
        return (self.own_loss or LOSSES[self.settings.loss])(reception, frames)

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.parameters(), self.settings.learning_rate, betas=(0.9, 0.99))

    def next_validation(self, after: int) -> int:
        every = self.settings.validate_every
        return min(after - after % every + every, self.settings.steps)

    def _next_steps(self) -> range:
        return range(self.steps_done, self.next_validation(self.steps_done))

    def train_dataloader(self) -> TrainingStream:
        return self.stream(self._next_steps, self.global_rank)

    def val_dataloader(self) -> ValidationStream:
        return self.validation_stream

    def on_train_batch_start(self, batch: Batch, index: int) -> None:
        decay = (1 + math.cos(math.pi * self.steps_done / self.settings.steps)) / 2
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = self.settings.learning_rate * decay

    def training_step(self, batch: Batch, index: int) -> Tensor:
        self.steps_done += 1
        receiver: Any = self.second_receiver if batch.of_second_link else self.receiver
        whole, cut = getattr(receiver, "outer_iterations", None), self.settings.outer_iterations
        if whole and cut:
            receiver.outer_iterations = min(cut, whole)
        with parametrize.cached(), torch.random.fork_rng([]), trusted():  # NaN skips the step.
            place = (self.settings.seed, self.steps_done, self.global_rank)
            torch.default_generator.manual_seed(hash(place) % 2**32)  # For dropout.
            with compiling(self.compiles, self.device):
                reception = receive(receiver, batch.frames)
            loss = self.loss(reception, batch.frames)
        if whole and cut:
            receiver.outer_iterations = whole
        if not loss.requires_grad:
            raise InputError(
                "There is nothing to train: the loss does not depend on any parameter. Look for "
                "detach, no_grad, NumPy or a hard decision between the parameters and the LLRs."
            )
        # All processes skip a step, or none.
        self.last_step = {"loss": float(self.trainer.strategy.reduce(loss.detach()))}
        self.log("train/loss", self.last_step["loss"], batch_size=len(batch.frames.bits))
        return loss

    def configure_gradient_clipping(
        self, optimizer: Any, gradient_clip_val: Any = None, gradient_clip_algorithm: Any = None
    ) -> None:
        """The trainer's own clipping, if it has one, replaces `gradient_clip`."""
        most = self.settings.gradient_clip if gradient_clip_val is None else math.inf
        norm = float(nn.utils.clip_grad_norm_(self.parameters(), most))
        self.last_step["gradient_norm"] = norm
        self.log("train/gradient_norm", norm, batch_size=1)
        if not math.isfinite(norm + self.last_step["loss"]):
            optimizer.zero_grad()  # Adam leaves a parameter without a gradient alone.
            self.skipped_steps.append(self.steps_done)
            message = "Step %d is skipped as non-finite: loss %g, gradient norm %g."
            _log.warning(message, self.steps_done, self.last_step["loss"], norm)
        elif gradient_clip_val:
            self.clip_gradients(optimizer, gradient_clip_val, gradient_clip_algorithm)

    def on_train_epoch_end(self) -> None:
        self.trainer.should_stop |= self.steps_done >= self.settings.steps

    def on_validation_start(self) -> None:
        self.validation = Validation()

    def validation_step(self, batch: Batch, index: int) -> None:
        with parametrize.cached(), trusted():
            self.validation.add(self.receiver, batch, self.loss)

    def on_validation_epoch_end(self) -> None:
        tally = self.validation.tally
        found = {"loss": self.validation.loss, "ber": tally.ber.value, "fer": tally.fer.value}
        self.log_dict({f"validation/{name}": value for name, value in found.items()})

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """Lightning's own checkpoints keep the place in the stream of frames."""
        checkpoint["steps_done"] = self.steps_done

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.steps_done = checkpoint.get("steps_done", 0)
