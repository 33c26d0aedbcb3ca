"""The command `demo`: baselines, a short training and its evaluation, in one folder."""

from pathlib import Path

from unfold.checkpoint import FILE_NAME
from unfold.settings import Hardware
from unfoldrx import trainings
from unfoldrx.experiment import UNFOLDED, Experiment
from unfoldrx.folders import choose_folder, holding
from unfoldrx.runs import Resources, note, prepare, present, sweep_into

_SETTINGS = {
    "sweep.ebn0_db": "8,8.5:0.25:9.5,10:0.5:12",
    "sweep.max_frames": 1024,
    "sweep.min_frame_errors": 30,
    "sweep.block_size": 32,
    "sweep.stop_below_ber": 5e-4,
    "training.steps": 300,
    "training.batch_size": 4,
    "training.validate_every": 100,
    "training.validation_frames": 64,
}


def demo(out: Path | None) -> None:
    folder, resources = choose_folder(out, "demo"), Resources()
    experiment = Experiment.from_config("sparse-channel", _SETTINGS)
    names = [name for name in experiment.config.sweep.receivers if name != UNFOLDED]
    names.append("gamp-mc-cut")  # The published values at the unfolded receiver's steps.
    note(f"1/3 The classical receivers: {', '.join(names)}. A first run compiles kernels.")
    classical = experiment.overridden({"sweep.receivers": names})
    bench = prepare(classical, folder, resources.device)
    training = trainings.set_up(experiment, folder, Hardware())
    with holding(folder):
        with resources.pool() as pool:
            sweep_into(folder, classical, bench, pool)
        note("2/3 Training the unfolded receiver.")
        checkpoint = trainings.fit(*training)
        assert checkpoint is not None
        note("3/3 The checkpoint, on the frames that the classical receivers saw.")
        trained = experiment.with_checkpoint(checkpoint).overridden({"sweep.receivers": [UNFOLDED]})
        with resources.pool() as pool:
            bench = prepare(trained, folder, resources.device)
            present(sweep_into(folder, trained, bench, pool, quiet=True), trained)
    print("gamp-mc-cut has the few steps of unfolded, with the published values.")
    print(f"Checkpoint: {folder / FILE_NAME}")
    print(f"To open TensorBoard: {trainings.shell_command('tensorboard', '--logdir', folder)}")
