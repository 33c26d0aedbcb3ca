"""What a training saves and prints as it goes."""

import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lightning.pytorch import Callback, Trainer
from rich.progress import Progress

from train.state import STATE_FILE, TrainingState
from unfold import Checkpoint, knob_values
from unfold.checkpoint import FILE_NAME

_SECONDS_BETWEEN_SAVES = 2.0


class Resume(Callback):
    """In every process: takes up the stored state, and ends the training at its last step."""

    def __init__(self, state: TrainingState) -> None:
        self.state = state

    def on_train_start(self, trainer: Trainer, module: Any) -> None:
        self.state.restore(module, trainer.optimizers[0])

    def on_train_epoch_end(self, trainer: Trainer, module: Any) -> None:
        trainer.should_stop = module.steps_done >= module.settings.steps


class Save(Callback):
    """Keeps the knobs of the best validation with a finite loss, and the state to resume from."""

    def __init__(self, folder: Path, state: TrainingState, provenance: Mapping[str, Any]) -> None:
        self.folder, self.provenance = folder, provenance
        self.config, self.progress = state.config, state.progress
        self.saved = time.perf_counter()
        self.started = self.saved - self.progress.seconds

    def _save_state(self, trainer: Trainer, module: Any) -> None:
        self.saved, progress = time.perf_counter(), self.progress
        progress.steps_done, progress.skipped_steps = module.steps_done, module.skipped_steps
        progress.seconds = self.saved - self.started
        state = TrainingState.capture(module, trainer.optimizers[0], self.config, progress)
        state.save(self.folder / STATE_FILE)

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        """A step that a validation follows is saved after it, so a resume cannot skip that."""
        validates = module.next_validation(module.steps_done - 1) == module.steps_done
        if not validates and time.perf_counter() > self.saved + _SECONDS_BETWEEN_SAVES:
            self._save_state(trainer, module)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        loss, progress = module.validation.loss, self.progress
        errors = module.validation.tally.bit_errors if module.settings.keep == "ber" else 0
        if module.steps_done == 0:
            progress.untrained_loss = loss
            return
        trained = len(module.skipped_steps) < module.steps_done and math.isfinite(loss)
        if trained and (errors, loss) < progress.least:
            record = {
                "step": module.steps_done,
                "skipped_steps": len(module.skipped_steps),
                "seconds": round(time.perf_counter() - self.started, 1),
                "processes": progress.processes,
                "parameters": sum(parameter.numel() for parameter in module.parameters()),
                "validation_loss": loss,
                "untrained_validation_loss": progress.untrained_loss,
                **self.provenance,
            }
            progress.least = float(errors), loss
            Checkpoint(knob_values(module.receiver), self.config, record).save(
                self.folder / FILE_NAME
            )
        self._save_state(trainer, module)


class Report(Callback):
    """Moves the progress bar, and prints a line for each validation."""

    def __init__(self, progress: Progress, steps: int) -> None:
        self.progress, self.task = progress, progress.add_task("Training", total=steps)

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        self.progress.update(self.task, completed=module.steps_done)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        tally = module.validation.tally
        self.progress.console.print(
            f"step {module.steps_done:>5}: validation loss {module.validation.loss:.4f}, "
            f"{tally.frame_errors} of {tally.frames} frames and {tally.bit_errors} bits wrong",
            highlight=False,
        )
