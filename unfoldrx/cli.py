"""The command line. Commands import what they need, so that `--help` and `list` start at once."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import unfoldrx
from classical.errors import InputError, InputWarning
from unfoldrx.documents import parse_assignment, read_shipped
from unfoldrx.shipped import shipped_checkpoints, shipped_configs

app = typer.Typer(
    help="Classical and deep-unfolded wireless receivers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Config = Annotated[str, typer.Argument(help="An experiment from `list`, or a YAML file.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as link.pilots=192."),
]
Receivers = Annotated[str | None, typer.Option(metavar="A,B", help="The receivers to run.")]
Ebn0 = Annotated[str | None, typer.Option(metavar="DB", help="Points: 8,9 or 8:0.5:10.")]
MaxFrames = Annotated[int | None, typer.Option(min=1, help="The most frames at a point.")]
MinErrors = Annotated[int | None, typer.Option(min=1, help="Frame errors that end a point.")]
Seed = Annotated[int | None, typer.Option(min=0, help="Fixes the frames.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes. Default: the cores, up to 8.")]
Device = Annotated[str, typer.Option(help="cpu, cuda or cuda:N.")]
Out = Annotated[Path | None, typer.Option(help="The folder to write. Default: a new one in runs/.")]


def _overrides(assignments: list[str] | None, section: str, **flags: Any) -> dict[str, Any]:
    given = {f"{section}.{key}": value for key, value in flags.items() if value is not None}
    return dict(map(parse_assignment, assignments or ())) | given


@app.command()
def demo(out: Out = None) -> None:
    """Run the sparse-channel baselines, train a receiver, evaluate it and plot."""
    from unfoldrx import runs

    runs.demo(out)


@app.command("list")
def list_experiments() -> None:
    """List the experiments, their receivers and the shipped checkpoints."""
    for name in shipped_configs():
        document = read_shipped(name)
        print(f"{name}: {document['description']}")
        print(f"  receivers: {', '.join(document['receivers'])}")
    print(f"Shipped checkpoints: {', '.join(shipped_checkpoints())}")


@app.command()
def show(config: Config, assignments: Assignments = None) -> None:
    """Print a whole config with its defaults, to copy and edit."""
    print(unfoldrx.load(config, _overrides(assignments, "")).config.yaml(), end="")


def _sweep_command(name: str, source: Any, summary: str) -> None:
    """`run` and `evaluate` differ only in where the experiment comes from."""

    @app.command(name, help=summary)
    def command(
        source: source,
        receivers: Receivers = None,
        ebn0: Ebn0 = None,
        assignments: Assignments = None,
        max_frames: MaxFrames = None,
        min_frame_errors: MinErrors = None,
        seed: Seed = None,
        workers: Workers = None,
        device: Device = "cpu",
        out: Out = None,
    ) -> None:
        overrides = _overrides(
            assignments,
            "sweep",
            receivers=receivers,
            ebn0_db=ebn0,
            max_frames=max_frames,
            min_frame_errors=min_frame_errors,
            seed=seed,
        )
        from unfoldrx import runs

        if name == "run":
            experiment = unfoldrx.load(source, overrides)
        else:
            experiment = unfoldrx.load_checkpoint(source, overrides)
            if "sweep.receivers" not in overrides:
                judged = [*experiment.config.training.references, "unfolded"]
                experiment = experiment.overridden({"sweep.receivers": judged})
        runs.run(experiment, out, workers, device)


_sweep_command(
    "run",
    Annotated[str, typer.Argument(metavar="CONFIG", help="An experiment, or a YAML file.")],
    "Measure error rates against Eb/N0.",
)
_sweep_command(
    "evaluate",
    Annotated[str, typer.Argument(metavar="CHECKPOINT", help="A shipped name, or a file.")],
    "Measure a trained receiver beside its references.",
)


@app.command()
def train(
    config: Config,
    steps: Annotated[int | None, typer.Option(min=1, help="Optimiser steps.")] = None,
    assignments: Assignments = None,
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Train the config's receiver `unfolded`, with TensorBoard logs."""
    from unfoldrx import runs

    overrides = _overrides(assignments, "training", steps=steps, seed=seed)
    runs.train(unfoldrx.load(config, overrides), out)


@app.command()
def plot(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Folders of runs.")],
    out: Annotated[
        Path | None, typer.Option(help="A .png, .pdf or .svg file. Default: plot.png in the first.")
    ] = None,
    metric: Annotated[Literal["ber", "fer"], typer.Option(help="The error rate.")] = "ber",
    title: Annotated[str, typer.Option(help="Text above the plot.")] = "",
) -> None:
    """Draw the curves of one or more runs in one plot."""
    from unfoldrx.plots import gather_curves, save_plot

    curves = gather_curves(folders, metric)
    path = out or (folders[0] if folders[0].is_dir() else folders[0].parent) / "plot.png"
    save_plot(curves, metric, title, path)
    print(f"Plot: {path}")


def _plain_warnings() -> None:
    """Print each `InputWarning` once, as a line without a place in our code."""
    usual, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *place)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    warnings.showwarning = show  # type: ignore[assignment]


def main() -> None:
    try:
        with warnings.catch_warnings():
            _plain_warnings()
            app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
