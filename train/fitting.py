"""A whole training run: the trainer, its progress bar and the best checkpoint."""

import logging
import math
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from lightning.pytorch import Callback, Trainer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from classical.errors import InputError
from classical.link import Link
from classical.receiver import Receiver
from train.board import Board
from train.module import UnfoldedModule, Validation
from train.stream import TrainingStream, ValidationStream
from unfold import Checkpoint, knob_values, unfold
from unfold.checkpoint import FILE_NAME
from unfold.settings import TrainingSettings


class _KeepBest(Callback):
    """Saves the knobs whenever training has reached its best validation with a finite loss."""

    def __init__(self, path: Path, config: dict[str, Any], provenance: Mapping[str, Any]) -> None:
        self.path, self.config, self.provenance = path, config, provenance
        self.best: Checkpoint | None = None
        self.least, self.untrained = (math.inf, math.inf), math.inf
        self.started = time.perf_counter()

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        loss = module.validation.loss
        errors = module.validation.tally.bit_errors if module.settings.keep == "ber" else 0
        trained = len(module.skipped_steps) < module.steps_done and math.isfinite(loss)
        if module.steps_done == 0:
            self.untrained = loss
        elif trained and (errors, loss) < self.least:
            record = {
                "step": module.steps_done,
                "skipped_steps": len(module.skipped_steps),
                "seconds": round(time.perf_counter() - self.started, 1),
                "parameters": sum(parameter.numel() for parameter in module.parameters()),
                "validation_loss": loss,
                "untrained_validation_loss": self.untrained,
                **self.provenance,
            }
            self.least = errors, loss
            self.best = Checkpoint(knob_values(module.receiver), self.config, record)
            self.best.save(self.path)


class _Report(Callback):
    """Moves the progress bar, and prints a line for each validation."""

    def __init__(self, progress: Progress, steps: int) -> None:
        self.progress, self.task = progress, progress.add_task("Training", total=steps)

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        self.progress.advance(self.task)
        if module.steps_done == module.settings.steps:
            trainer.should_stop = True  # Makes Lightning validate the last step too.

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        tally = module.validation.tally
        self.progress.console.print(
            f"step {module.steps_done:>5}: validation loss {module.validation.loss:.4f}, "
            f"{tally.frame_errors} of {tally.frames} frames and {tally.bit_errors} bits wrong",
            highlight=False,
        )


def fit(
    link: Link,
    receiver: Receiver,
    settings: TrainingSettings,
    folder: Path,
    config: dict[str, Any],
    baselines: Mapping[str, Receiver],
    provenance: Mapping[str, Any] | None = None,
) -> Checkpoint:
    """Unfold and train `receiver`. Writes the best checkpoint, with `config`, and TensorBoard logs.

    `baselines` are run once on the validation frames, and shown beside it. `provenance` joins the
    checkpoint's record.
    """
    module = UnfoldedModule(unfold(receiver, settings.groups), settings)
    if not list(module.parameters()):
        raise InputError(
            f"training.groups: the receiver has no knobs in {', '.join(settings.groups)}. "
            "Choose other groups."
        )
    frames = ValidationStream(link, settings)
    scores = {name: (baseline.genie, Validation()) for name, baseline in baselines.items()}
    with torch.inference_mode():
        for batch in frames:
            for name, baseline in baselines.items():
                scores[name][1].add(baseline, batch, settings.loss)

    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    keeper = _KeepBest(folder / FILE_NAME, config, provenance or {})
    board = Board(folder, scores, link.side_information)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=Console(stderr=True), transient=True)
    with progress, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*(LeafSpec|GPU available but not used).*")
        trainer = Trainer(
            accelerator="cpu",
            max_epochs=1,
            val_check_interval=min(settings.validate_every, settings.steps),
            num_sanity_val_steps=-1,  # The untrained receiver is the curves' first point.
            callbacks=[keeper, board, _Report(progress, settings.steps)],
            logger=False,
            enable_checkpointing=False,
            enable_progress_bar=False,
            enable_model_summary=False,
        )
        try:
            trainer.fit(module, TrainingStream(link, settings), frames)
        finally:
            board.close()
    if keeper.best is None:
        raise InputError(
            "Training gave only non-finite losses, so no checkpoint was written. "
            "Lower training.learning_rate or change training.ebn0_db."
        )
    return keeper.best
