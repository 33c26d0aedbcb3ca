"""A whole training run, in one process or several."""

import logging
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
from lightning.pytorch import Callback, Trainer
from lightning.pytorch.strategies import DDPStrategy
from lightning.pytorch.utilities import rank_zero_only
from lightning.pytorch.utilities.exceptions import MisconfigurationException
from rich.console import Console
from rich.progress import MofNCompleteColumn
from rich.progress import Progress as Bar

from classical.errors import InputError
from classical.files import writing
from classical.link import Link
from classical.receiver import Receiver
from train.board import Board
from train.callbacks import Report, Resume, Save
from train.module import UnfoldedModule, Validation
from train.state import STATE_FILE, Progress, TrainingState
from train.stream import ValidationStream
from unfold import Checkpoint, knob_values, unfold
from unfold.checkpoint import FILE_NAME
from unfold.settings import Hardware, TrainingSettings

_IRRELEVANT = ".*(LeafSpec|GPU available but not used|find_unused_parameters|`srun` command).*"


def is_first_process() -> bool:
    return rank_zero_only.rank == 0  # type: ignore[attr-defined]


def _trainer(hardware: Hardware) -> Trainer:
    """Every kind of DDP starts whole processes, since parametrised modules cannot be pickled."""

    def make(strategy: Any) -> Trainer:
        return Trainer(
            accelerator=hardware.accelerator,
            devices=hardware.devices,
            strategy=strategy,
            num_nodes=hardware.nodes,
            max_epochs=-1,
            reload_dataloaders_every_n_epochs=1,
            use_distributed_sampler=False,
            logger=False,
            enable_checkpointing=False,
            enable_progress_bar=False,
            enable_model_summary=False,
        )

    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    logging.getLogger("lightning.fabric").setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=_IRRELEVANT)
            trainer = make(hardware.strategy)
            if isinstance(trainer.strategy, DDPStrategy):
                # Frames that stop early leave the later steps' knobs without a gradient.
                trainer = make(DDPStrategy(find_unused_parameters=True, broadcast_buffers=False))
    except (MisconfigurationException, ValueError, TypeError, ImportError, RuntimeError) as error:
        raise InputError(
            f"Lightning refuses --accelerator {hardware.accelerator} --devices {hardware.devices} "
            f"--strategy {hardware.strategy}: {str(error).strip().rstrip('.')}. Try --accelerator "
            "cpu --devices 2 --strategy ddp."
        ) from None
    return trainer


@dataclass
class Training:
    """Unfolds `receiver`, and writes the best checkpoint, with `config`, and TensorBoard logs.

    `baselines` are run once on the validation frames, and shown beside it. `provenance` joins the
    checkpoint's record.
    """

    link: Link
    receiver: Receiver
    settings: TrainingSettings
    folder: Path
    config: dict[str, Any]
    baselines: Mapping[str, Receiver]
    provenance: Mapping[str, Any]
    hardware: Hardware

    def __post_init__(self) -> None:
        trainable = unfold(self.receiver, self.settings.groups)
        self.module = UnfoldedModule(trainable, self.link, self.settings)
        if not list(self.module.parameters()):
            raise InputError(
                f"training.groups: the receiver has no knobs in {', '.join(self.settings.groups)}. "
                "Choose other groups."
            )
        self.trainer = _trainer(self.hardware)

    def run(self, stored: TrainingState | None, digests: dict[str, str]) -> Checkpoint | None:
        """Go on from `stored`. Only the first process gets the checkpoint."""
        processes, module = self.trainer.world_size, self.module
        progress = stored.progress if stored else Progress(processes=processes, files=digests)
        if progress.steps_done and progress.processes != processes:
            raise InputError(
                f"--out {self.folder}: was trained by {progress.processes} processes, not "
                f"{processes}. Restore --devices and --nodes, or choose another folder."
            )
        if progress.steps_done > self.settings.steps:
            raise InputError(
                f"--out {self.folder}: has already made {progress.steps_done} steps. Raise "
                "training.steps, or choose another folder."
            )
        progress.processes, progress.files = processes, digests
        state = TrainingState(stored.tensors if stored else {}, self.config, progress)
        state.check_fit(module, self.folder / STATE_FILE)
        module.steps_done, module.skipped_steps = progress.steps_done, progress.skipped_steps
        if progress.steps_done < self.settings.steps:
            with writing(self.folder):
                self._fit(state)
        if not is_first_process():
            return None
        if not (self.folder / FILE_NAME).exists():
            raise InputError(
                "Training gave only non-finite losses, so no checkpoint was written. "
                "Lower training.learning_rate or change training.ebn0_db."
            )
        return Checkpoint.load(self.folder / FILE_NAME)

    def _fit(self, state: TrainingState) -> None:
        frames, trainer = ValidationStream(self.link, self.settings), self.trainer
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", message=_IRRELEVANT)
            callbacks: list[Callback] = [Resume(state)]
            if is_first_process():
                state.save(self.folder / STATE_FILE)
                callbacks += self._writers(state, frames, stack)
            trainer.callbacks += callbacks  # type: ignore[attr-defined]
            # The untrained receiver is the curves' first point.
            trainer.num_sanity_val_steps = 0 if state.progress.steps_done else len(frames)
            trainer.fit(self.module, val_dataloaders=frames)

    def _writers(
        self, state: TrainingState, frames: ValidationStream, stack: ExitStack
    ) -> list[Callback]:
        scores = {name: (other.genie, Validation()) for name, other in self.baselines.items()}
        with torch.inference_mode():
            for batch in frames if scores else ():
                for name, baseline in self.baselines.items():
                    scores[name][1].add(baseline, batch, self.settings.loss)
        initial, done = knob_values(self.module.receiver), state.progress.steps_done
        board = Board(self.folder, scores, self.link.side_information, initial, done)
        stack.callback(board.close)
        columns = (*Bar.get_default_columns(), MofNCompleteColumn())
        bar = stack.enter_context(Bar(*columns, console=Console(stderr=True), transient=True))
        return [board, Save(self.folder, state, self.provenance), Report(bar, self.settings.steps)]


def fit(
    link: Link,
    receiver: Receiver,
    settings: TrainingSettings,
    folder: Path,
    config: dict[str, Any],
    baselines: Mapping[str, Receiver],
    provenance: Mapping[str, Any] | None = None,
) -> Checkpoint:
    """A `Training` from its start, in this process."""
    described = config, baselines, provenance or {}
    checkpoint = Training(link, receiver, settings, folder, *described, Hardware()).run(None, {})
    assert checkpoint is not None
    return checkpoint
