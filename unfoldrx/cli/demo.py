"""The command `demo`: a training from the published values, judged beside four references."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import unfoldrx
from unfold.checkpoint import FILE_NAME
from unfoldrx.cli.shell import note, shell_command

# A minute of plain knobs, in place of the shipped checkpoint's ten of adaptive ones.
_SETTINGS: dict[str, object] = {
    "training.adaptive": False,
    "training.also": None,
    "training.steps": 500,
    "training.learning_rate": 0.04,
    "training.ebn0_db": [6.6, 9.2],
    "training.validate_every": 250,
}


def demo(folder: Path) -> None:
    note(f"1/2 Training into {folder}. A first run also compiles kernels.")
    experiment = unfoldrx.load("sparse-channel-hard", _SETTINGS)
    with redirect_stdout(sys.stderr):
        experiment.train(folder)
    note("2/2 The trained receiver and its references, on the same fresh frames.")
    print(f"{experiment.config.description}\n{experiment.summary()}")
    print(unfoldrx.load_checkpoint(folder).run(folder, workers=None).summary(points=False))
    print("tuned is published with searched constants. best-constant is unfolded with such ones.")
    print(f"Checkpoint:  {folder / FILE_NAME}\nCounts:      {folder / 'results.csv'}")
    print(f"TensorBoard: {shell_command('tensorboard', '--logdir', folder)}")
    print(f"Plot:        {folder / 'ber.png'}")
