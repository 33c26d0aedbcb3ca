"""What the commands do: a sweep into a folder, a training, and the demo."""

import shlex
import shutil
import sys
import time
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from classical.errors import InputError, within
from classical.files import write_atomically
from classical.measurement.scoring import Scorecard
from unfold import Checkpoint
from unfold.checkpoint import FILE_NAME
from unfoldrx.experiment import UNFOLDED, Experiment
from unfoldrx.machine import default_workers, find_device, keep_freed_memory
from unfoldrx.montecarlo import simulate
from unfoldrx.plots import save_plot
from unfoldrx.results import RESULT_FILES, Results, claim_folder
from unfoldrx.tables import print_results
from unfoldrx.worker import Bench, workers

_TRAINING_FILES = (FILE_NAME, "tensorboard")
_SECONDS_BETWEEN_WRITES = 1.0

_DEMO = {
    "sweep.ebn0_db": "8,8.5:0.25:9.5,10:0.5:12",
    "sweep.max_frames": 1024,
    "sweep.min_frame_errors": 30,
    "sweep.block_size": 32,
    "training.steps": 400,
    "training.batch_size": 4,
    "training.validate_every": 100,
    "training.validation_frames": 64,
}


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _sweep(experiment: Experiment, results: Results, count: int | None, device_name: str) -> None:
    """Add the experiment's receivers to `results`, and write them as they come."""
    sweep, device = experiment.config.sweep, find_device(device_name)
    keep_freed_memory()
    bench = Bench(experiment, device)
    if bench.link.summary:
        print(bench.link.summary, flush=True)
    blocks = len(sweep.ebn0_db) * -(-sweep.max_frames // sweep.block_size)
    count = min(count or default_workers(device), blocks)
    results.channel_metric = bench.link.channel_metric
    results.side_information = bench.link.side_information
    for name, receiver in bench.receivers.items():
        results.cards[name] = dict.fromkeys(sweep.ebn0_db, Scorecard())
        if receiver.genie:
            results.genies.add(name)
    whole = experiment.overridden({"sweep.receivers": list(results.cards)})
    write_atomically(results.folder / "config.yaml", whole.config.yaml())

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    progress = Progress(*columns, console=Console(stderr=True), transient=True)
    bars = {x: progress.add_task(f"{x:g} dB", total=1, start=False) for x in sweep.ebn0_db}
    written = 0.0
    with workers(bench, count) as submit, progress:
        try:
            for point in simulate(sweep, submit, count):
                for name, card in point.cards.items():
                    results.cards[name][point.ebn0_db] = card
                finished, bar = point.progress == 1, bars[point.ebn0_db]
                if finished and not progress.tasks[bar].finished:
                    progress.console.print(f"{point.ebn0_db:g} dB done", highlight=False)
                progress.start_task(bar)
                progress.update(bar, completed=point.progress, visible=not finished)
                if finished or time.monotonic() > written + _SECONDS_BETWEEN_WRITES:
                    results.write()
                    written = time.monotonic()
        except BrokenProcessPool:
            raise InputError(
                f"A worker died, most likely out of memory. {results.folder} keeps the results so "
                "far. Use fewer --workers or a smaller sweep.block_size."
            ) from None
        finally:
            results.write()


def _present(experiment: Experiment, results: Results) -> None:
    config = experiment.config
    save_plot(
        results.curves("ber", by_class=True), "ber", config.experiment, results.folder / "ber.png"
    )
    print_results(results, config.sweep.target_ber)
    print(f"Results: {results.folder / 'results.csv'}\nPlot:    {results.folder / 'ber.png'}")


def run(experiment: Experiment, out: Path | None, count: int | None, device: str) -> None:
    results = Results(claim_folder(out, experiment.config.experiment, RESULT_FILES))
    _note(f"Running {', '.join(experiment.config.sweep.receivers)} into {results.folder}")
    _sweep(experiment, results, count, device)
    _present(experiment, results)


def _command(program: str, *arguments: object) -> str:
    """A command line that works whether or not the environment is activated."""
    beside = Path(sys.executable).with_name(program)
    if beside.exists() and shutil.which(program) != str(beside):
        here = Path.cwd()
        program = str(beside.relative_to(here) if beside.is_relative_to(here) else beside)
    return shlex.join([program, *map(str, arguments)])


def _fit(experiment: Experiment, folder: Path) -> Checkpoint:
    config = experiment.config
    if UNFOLDED not in config.receivers:
        raise InputError(
            f"{config.experiment} has no receiver 'unfolded' to train. Choose an experiment that "
            "has, or add receivers.unfolded with the `kind` of a receiver that has knobs."
        )
    document = experiment.document()
    with within("training.link"):
        experiment = experiment.overridden(
            {f"link.{k}": v for k, v in config.training.link.items()}
        )
    receiver = experiment.build_receiver(UNFOLDED, trained=False)
    name = config.training.baseline
    baselines = {} if name is None else {name: experiment.build_receiver(name, trained=False)}

    from train import fit

    keep_freed_memory()
    _note(f"Training into {folder}. To watch: {_command('tensorboard', '--logdir', folder)}")
    link = experiment.build_link()
    provenance = experiment.provenance()
    checkpoint = fit(link, receiver, config.training, folder, document, baselines, provenance)
    record = checkpoint.record
    _note(
        f"Kept step {record['step']}: validation loss {record['validation_loss']:.4f}, "
        f"untrained {record['untrained_validation_loss']:.4f}, {record['parameters']} parameters."
    )
    return checkpoint


def train(experiment: Experiment, out: Path | None) -> None:
    folder = claim_folder(out, f"{experiment.config.experiment}-training", _TRAINING_FILES)
    _fit(experiment, folder)
    path = folder / FILE_NAME
    print(f"Checkpoint:  {path}")
    print(f"Evaluate:    {_command('unfoldrx', 'evaluate', path)}")
    print(f"TensorBoard: {_command('tensorboard', '--logdir', folder)}")


def demo(out: Path | None) -> None:
    results = Results(claim_folder(out, "demo", (*RESULT_FILES, *_TRAINING_FILES)))
    experiment = Experiment.from_config("sparse-channel", _DEMO)
    classical = [name for name in experiment.config.sweep.receivers if name != UNFOLDED]
    classical.append("gamp-mc-cut")  # The published values at the unfolded receiver's steps.
    _note(f"1/3 The classical receivers: {', '.join(classical)}. A first run compiles kernels.")
    _sweep(experiment.overridden({"sweep.receivers": classical}), results, None, "cpu")
    _note("2/3 Training the unfolded receiver.")
    trained = Experiment(experiment.config, _fit(experiment, results.folder))
    _note("3/3 The checkpoint, on the frames that the classical receivers saw.")
    _sweep(trained.overridden({"sweep.receivers": [UNFOLDED]}), results, None, "cpu")
    _present(experiment, results)
    print("gamp-mc-cut has the few steps of unfolded, with the published values.")
    print(f"Checkpoint: {results.folder / FILE_NAME}")
    print(f"To open TensorBoard: {_command('tensorboard', '--logdir', results.folder)}")
