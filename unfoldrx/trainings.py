"""The command `train`: an experiment's receiver `unfolded`, trained into a folder."""

import shlex
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from classical.errors import InputError, within
from unfold import Checkpoint
from unfold.checkpoint import FILE_NAME
from unfold.settings import Hardware
from unfoldrx import own_packages
from unfoldrx.config import Config
from unfoldrx.documents import Document
from unfoldrx.experiment import UNFOLDED, Experiment, with_digests
from unfoldrx.folders import choose_folder, holding, refuse_strangers
from unfoldrx.ledger import refuse_difference
from unfoldrx.machine import keep_freed_memory
from unfoldrx.runs import note
from unfoldrx.worker import sample_frame

own_packages.prefer("train")

from train.fitting import Training, is_first_process  # noqa: E402
from train.state import STATE_FILE, TrainingState  # noqa: E402


def shell_command(program: str, *arguments: object) -> str:
    """A command line that works whether or not the environment is activated."""
    beside = Path(sys.executable).with_name(program)
    if beside.exists() and shutil.which(program) != str(beside):
        here = Path.cwd()
        program = str(beside.relative_to(here) if beside.is_relative_to(here) else beside)
    return shlex.join([program, *map(str, arguments)])


def _identity(config: Document, digests: dict[str, str]) -> Document:
    """What must not change when a training resumes."""
    document = Experiment(Config.check(config)).document()
    free = ("steps", "references", "baseline")
    return {
        "experiment": document["experiment"],
        "link": with_digests(document["link"], digests),
        "receivers": {UNFOLDED: document["receivers"].get(UNFOLDED)},
        "training": {key: value for key, value in document["training"].items() if key not in free},
    }


def _stored_state(folder: Path, config: Document, digests: dict[str, str]) -> TrainingState | None:
    if not (folder / STATE_FILE).exists():
        return None
    state = TrainingState.load(folder / STATE_FILE)
    with within(folder / STATE_FILE):
        theirs = _identity(state.config, state.progress.files)
    refuse_difference(_identity(config, digests), theirs, folder)
    return state


def set_up(experiment: Experiment, folder: Path, hardware: Hardware) -> tuple[Training, Any]:
    """All that can be refused without touching the folder, and the digests of the link's files."""
    config, document = experiment.config, experiment.document()
    if UNFOLDED not in config.receivers:
        raise InputError(
            f"{config.experiment} has no receiver 'unfolded' to train. Choose an experiment that "
            "has, or add receivers.unfolded with the `kind` of a receiver that has knobs."
        )
    refuse_strangers(folder, STATE_FILE, (FILE_NAME, "tensorboard"))
    with within("training.link"):
        shortened = {f"link.{key}": value for key, value in config.training.link.items()}
        experiment = experiment.overridden(shortened)
    link, name = experiment.build_link(), config.training.baseline
    sample_frame(link, config.training.batch_size, "training.batch_size")
    receiver = experiment.build_receiver(UNFOLDED, trained=False)
    baselines = {} if name is None else {name: experiment.build_receiver(name, trained=False)}
    described = document, baselines, experiment.provenance()
    return Training(
        link, receiver, config.training, folder, *described, hardware
    ), experiment.digests()


def fit(training: Training, digests: dict[str, str]) -> Checkpoint | None:
    """In a folder that the caller holds. Only the first process gets the checkpoint."""
    keep_freed_memory()
    folder = training.folder
    state = _stored_state(folder, training.config, digests)
    if is_first_process():
        note(
            f"Training into {folder}. To watch: {shell_command('tensorboard', '--logdir', folder)}"
        )
        if state is not None:
            note(f"Resuming after step {state.progress.steps_done}.")
    checkpoint = training.run(state, digests)
    if checkpoint is not None:
        record = checkpoint.record
        note(
            f"Kept step {record['step']}: validation loss {record['validation_loss']:.4f}, "
            f"untrained {record['untrained_validation_loss']:.4f}, "
            f"{record['parameters']} parameters."
        )
    return checkpoint


def train(experiment: Experiment, out: Path | None, hardware: Hardware) -> None:
    """Under DDP each process runs this, and only the first one writes."""
    folder = choose_folder(out, f"{experiment.config.experiment}-training")
    prepared = set_up(experiment, folder, hardware)
    with holding(folder) if is_first_process() else nullcontext():
        checkpoint = fit(*prepared)
    if checkpoint is not None:
        path = folder / FILE_NAME
        print(f"Checkpoint:  {path}")
        print(f"Evaluate:    {shell_command('unfoldrx', 'evaluate', path)}")
        print(f"TensorBoard: {shell_command('tensorboard', '--logdir', folder)}")
