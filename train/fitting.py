"""A whole training run, in one process or several."""

import signal
import sys
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import torch

from classical.adapters.receivers import AnyReceiver, is_genie
from classical.errors import InputError
from classical.files import writing
from classical.link import Link
from classical.receiver import Receiver
from train.board import Board
from train.callbacks import Keep, Report, Stopped
from train.hardware import make_trainer
from train.module import UnfoldedModule, Validation
from train.state import STATE_FILE, Progress, TrainingState
from unfold import Checkpoint, knob_values, unfold
from unfold.checkpoint import FILE_NAME
from unfold.settings import TrainingSettings
from unfold.storing import fill

_IRRELEVANT = (
    ".*(LeafSpec|GPU available but not used|find_unused_parameters|`srun` command|sync_dist"
    "|smaller than the logging interval).*"
)


class Training:
    """Trains a module, and leaves its receiver at the best validated step.

    A `folder` gets that checkpoint, the state to resume from and TensorBoard's events. `baselines`
    are run once on the validation frames, and shown there. `options` go to Lightning's `Trainer`.
    """

    def __init__(
        self,
        module: UnfoldedModule,
        folder: Path | None,
        baselines: Mapping[str, AnyReceiver],
        options: dict[str, Any],
    ) -> None:
        self.module, self.folder, self.baselines = module, folder, baselines
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=_IRRELEVANT)
            self.trainer = make_trainer(options, folder)
        self.is_first = self.trainer.is_global_zero

    def run(
        self, state: TrainingState, provenance: Mapping[str, Any], report: Report
    ) -> Checkpoint:
        """Go on from `state`. `provenance` joins the checkpoint's record."""
        module, progress, folder = self.module, state.progress, self.folder
        processes = self.trainer.world_size
        if progress.steps_done and progress.processes != processes:
            raise InputError(
                f"{folder}: was trained by {progress.processes} processes, not {processes}. "
                "Restore the devices and nodes, or choose another folder."
            )
        if progress.steps_done > module.settings.steps:
            raise InputError(
                f"{folder}: has already made {progress.steps_done} steps. Ask for more steps, or "
                "choose another folder."
            )
        progress.processes = processes
        state.check_fit(module, (folder or Path()) / STATE_FILE)
        module.steps_done, module.skipped_steps = progress.steps_done, progress.skipped_steps
        keep = Keep(folder if self.is_first else None, state, provenance)
        if progress.steps_done < module.settings.steps:
            self._fit(keep, report)
        if keep.best is not None:
            module.receiver.load_state_dict(keep.best[1])
            return keep.best[0]
        if folder is None or not (folder / FILE_NAME).exists():
            raise InputError(
                "Training gave only non-finite losses (NaN or infinity), so nothing was kept. "
                "Lower the learning rate, or change the range of Eb/N0."
            )
        fill(module.receiver, checkpoint := Checkpoint.load(folder))
        return checkpoint

    def _fit(self, keep: Keep, report: Report) -> None:
        trainer: Any = self.trainer
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", message=_IRRELEVANT)
            if keep.folder is not None:
                keep.state.save(keep.folder / STATE_FILE)
                stack.enter_context(writing(keep.folder))
                trainer.callbacks.append(board := self._board(keep.folder))
                stack.callback(board.close)
            trainer.callbacks += [report, keep] if self.is_first else [keep]
            # The untrained receiver is the curves' first point.
            trainer.num_sanity_val_steps = 0 if self.module.steps_done else sys.maxsize
            try:
                with keep.catching_signals():
                    trainer.fit(self.module.train())
                    if keep.validated < self.module.steps_done:  # The trainer's own limit came.
                        trainer.limit_val_batches = 1.0
                        trainer.validate(self.module, verbose=False)
            except Stopped as stop:
                if keep.folder is not None:
                    report.say(
                        f"Stopped after step {keep.progress.steps_done}, which is saved. To "
                        f"resume, repeat the training with the folder {keep.folder} as its --out."
                    )
                if stop.number == signal.SIGINT:
                    raise KeyboardInterrupt from None
                raise SystemExit(128 + stop.number) from None

    def _board(self, folder: Path) -> Board:
        module, frames = self.module, self.module.validation_stream
        scores = {name: (is_genie(other), Validation()) for name, other in self.baselines.items()}
        with torch.no_grad():
            for batch in frames if scores else ():
                for name, baseline in self.baselines.items():
                    scores[name][1].add(baseline, batch, None)
        given, initial = frames.link.side_information, knob_values(module.receiver)
        return Board(folder, scores, given, initial, module.steps_done)


def fit(
    link: Link,
    receiver: Receiver,
    settings: TrainingSettings,
    folder: Path,
    config: dict[str, Any],
    baselines: Mapping[str, Receiver],
    provenance: Mapping[str, Any] | None = None,
) -> Checkpoint:
    """Train with a config's section `training`, from the start. `unfoldrx.fit` needs no config."""
    module = UnfoldedModule(unfold(receiver, settings.groups, settings.adaptive), link, settings)
    if not list(module.parameters()):
        raise InputError(f"The receiver has no knobs in {', '.join(settings.groups)}.")
    report = Report(partial(print, file=sys.stderr), lambda _: None)
    state = TrainingState({}, config, Progress())
    return Training(module, folder, baselines, {}).run(state, provenance or {}, report)
