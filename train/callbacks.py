"""What a training keeps, saves and reports as it goes, and how it stops when told to."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

from lightning.pytorch import Callback, Trainer

from train.state import STATE_FILE, TrainingState
from unfold import Checkpoint
from unfold.checkpoint import FILE_NAME
from unfold.storing import capture

_SECONDS_BETWEEN_SAVES = 2.0


class Stopped(Exception):
    """A signal ended the training, after all was saved."""

    def __init__(self, number: int) -> None:
        self.number = number


class Keep(Callback):
    """Takes up the stored state, and keeps the best validation with a finite loss.

    With a `folder`, it writes that checkpoint and the state to resume from.

    Attributes:
        best: the checkpoint of this process's best step, and its exact `state_dict`.
        validated: the step of the latest validation.
    """

    def __init__(
        self, folder: Path | None, state: TrainingState, provenance: Mapping[str, Any]
    ) -> None:
        self.folder, self.state, self.provenance = folder, state, provenance
        self.progress, self.saved = state.progress, time.perf_counter()
        self.started, self.validated = self.saved - self.progress.seconds, self.progress.steps_done
        self.best: tuple[Checkpoint, dict[str, Any]] | None = None
        self.signal = 0

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """The first Ctrl-C or SIGTERM waits for the end of the step. A second Ctrl-C does not."""

        def note(number: int, _: object) -> None:
            if self.signal and number == signal.SIGINT:
                raise Stopped(number)
            self.signal = number

        main = threading.current_thread() is threading.main_thread()
        usual = {x: signal.signal(x, note) for x in (signal.SIGINT, signal.SIGTERM) if main}
        try:
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler or signal.SIG_DFL)

    def on_train_start(self, trainer: Trainer, module: Any) -> None:
        self.state.restore(module, trainer.optimizers[0])

    def _save_state(self, trainer: Trainer, module: Any) -> None:
        self.saved, progress = time.perf_counter(), self.progress
        progress.steps_done, progress.skipped_steps = module.steps_done, module.skipped_steps
        progress.seconds = self.saved - self.started
        if self.folder is not None and trainer.optimizers:
            self.state.advanced(module, trainer.optimizers[0]).save(self.folder / STATE_FILE)

    def _checkpoint(self, module: Any, loss: float | None) -> Checkpoint:
        record = {
            "step": module.steps_done,
            "skipped_steps": len(module.skipped_steps),
            "seconds": round(time.perf_counter() - self.started, 1),
            "processes": self.progress.processes,
            "parameters": sum(x.numel() for x in module.parameters() if x.requires_grad),
            "validation_loss": loss,
            "untrained_validation_loss": self.progress.untrained_loss,
            **self.provenance,
        }
        checkpoint = capture(module.receiver, self.state.config, record)
        if self.folder is not None:
            checkpoint.save(self.folder / FILE_NAME)
        return checkpoint

    def _stop_if_told(self, trainer: Trainer, module: Any) -> None:
        if trainer.strategy.reduce_boolean_decision(bool(self.signal), all=False):
            self._save_state(trainer, module)
            if module.steps_done and self.progress.least[0] == math.inf:  # None validated yet.
                self._checkpoint(module, None)
            raise Stopped(self.signal or signal.SIGTERM)

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        """A step that a validation follows is saved after it, so a resume cannot skip that."""
        if module.next_validation(module.steps_done - 1) != module.steps_done:
            self._stop_if_told(trainer, module)
            if time.perf_counter() > self.saved + _SECONDS_BETWEEN_SAVES:
                self._save_state(trainer, module)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        loss, progress, self.validated = module.validation.loss, self.progress, module.steps_done
        errors = module.validation.tally.bit_errors if module.settings.keep == "ber" else 0
        if module.steps_done == 0:
            progress.untrained_loss = loss
            return
        trained = len(module.skipped_steps) < module.steps_done and math.isfinite(loss)
        if trained and (errors, loss) < progress.least:
            progress.least = float(errors), loss
            self.best = self._checkpoint(module, loss), deepcopy(module.receiver.state_dict())
        self._save_state(trainer, module)
        if module.steps_done < module.settings.steps:
            self._stop_if_told(trainer, module)
        self.signal = 0


class Report(Callback):
    """Tells `advance` of each step, and gives `say` a line for each validation."""

    def __init__(self, say: Callable[[str], None], advance: Callable[[int], None]) -> None:
        self.say, self.advance = say, advance

    def on_train_batch_end(self, trainer: Trainer, module: Any, *_: Any) -> None:
        self.advance(module.steps_done)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        tally = module.validation.tally
        self.say(
            f"step {module.steps_done:>5}: validation loss {module.validation.loss:.4f}, "
            f"{tally.frame_errors} of {tally.frames} frames and {tally.bit_errors} bits wrong"
        )
