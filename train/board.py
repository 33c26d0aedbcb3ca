"""What TensorBoard shows of a training run."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lightning.pytorch import Callback, Trainer
from torch import Tensor
from torch.utils.tensorboard import SummaryWriter

from classical.adapters.receivers import is_genie
from classical.knob import named_knobs
from classical.measurement.curves import Curve
from train.cards import draw_knob, draw_validation
from train.module import Validation
from train.spread import Spread
from unfold.storing import weights_of


class Board(Callback):
    """Writes one TensorBoard run for the trained receiver and one for each baseline.

    The runs use the same tags, so TensorBoard draws them in the same charts.
    """

    def __init__(
        self,
        folder: Path,
        baselines: Mapping[str, tuple[bool, Validation]],
        side_information: str,
        initial: Mapping[str, Tensor],
        resumed_after: int,
    ) -> None:
        """`baselines` gives, by name, whether each is a genie and how it did in validation."""
        self.baselines, self.side_information, self.initial = baselines, side_information, initial
        repeated = resumed_after + 1 if resumed_after else None  # Hides the steps that run again.
        root = folder / "tensorboard"
        self.writers = {
            name: SummaryWriter(
                root / re.sub(r"^\.|[^\w.+-]", "_", name), purge_step=repeated, flush_secs=10
            )
            for name in (*baselines, "unfolded")
        }
        self.writer = self.writers["unfolded"]

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        for name, value in module.last_step.items():
            self.writer.add_scalar(f"train/{name}", value, module.steps_done)

    def on_validation_start(self, trainer: Trainer, module: Any) -> None:
        self.spread = Spread(module.receiver)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        step, receiver = module.steps_done, module.receiver
        curves = []
        everyone = {**self.baselines, "unfolded": (is_genie(receiver), module.validation)}
        for name, (genie, validation) in everyone.items():
            self.writers[name].add_scalar("validation/ber", validation.tally.ber.value, step)
            self.writers[name].add_scalar("validation/fer", validation.tally.fer.value, step)
            rates = {x: tally.ber for x, tally in validation.points.items()}
            curves.append(Curve(name, genie, rates, self.side_information))
        self.writer.add_scalar("validation/loss", module.validation.loss, step)
        for name, knob in named_knobs(receiver).items():
            self.writer.add_scalar(f"knob_means/{name}", knob.value.mean(), step)
            figure = draw_knob(knob, self.initial[name])
            self.writer.add_figure(f"knobs/{name}", figure, step, False)
        for name, (values, deviation) in self.spread.finish().items():
            self.writer.add_histogram(f"adaptive/{name}", values, step)
            self.writer.add_scalar(f"adaptive_spread/{name}", deviation, step)
        self.writer.add_figure("validation/error_rate", draw_validation(curves), step, False)
        for name, value in weights_of(receiver).items():
            if value.requires_grad and value.numel() and "adaptation." not in name:
                self.writer.add_scalar(f"weight_norms/{name}", value.detach().norm(), step)

    def close(self) -> None:
        for writer in self.writers.values():
            writer.close()
