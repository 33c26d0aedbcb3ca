"""The command line. Commands import what they need, so that `--help` and `list` start at once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import unfoldrx
from classical.errors import InputError
from unfoldrx.cli.shell import is_first_process, note, shell_command
from unfoldrx.experiments import plugins
from unfoldrx.experiments.documents import parse_assignment, read_shipped
from unfoldrx.experiments.shipped import PURPOSES, shipped_checkpoints, shipped_figures
from unfoldrx.experiments.yaml_files import read_yaml

if TYPE_CHECKING:
    from unfoldrx.experiments.experiment import Experiment

app = typer.Typer(
    help="Classical and deep-unfolded wireless receivers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Config = Annotated[str, typer.Argument(help="An experiment, a YAML file or a checkpoint.")]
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
Ray = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Ray cluster, or `local`.")]
Compile = Annotated[bool, typer.Option("--compile", help="Use torch.compile; for a GPU.")]
Out = Annotated[
    Path | None, typer.Option(help="The folder to write or resume. Default: a new one in runs/.")
]
OutFile = Annotated[Path, typer.Option(metavar="FILE", help="The .npz or .mat file to write.")]


def _overrides(assignments: list[str] | None, section: str, **flags: Any) -> dict[str, Any]:
    given = {f"{section}.{key}": value for key, value in flags.items() if value is not None}
    return dict(map(parse_assignment, assignments or ())) | given


def _experiment(source: str, overrides: dict[str, Any]) -> "Experiment":
    from unfoldrx.experiments.experiment import Experiment

    return Experiment.from_source(source, overrides)


def _folder(out: Path | None, name: str) -> Path:
    from unfoldrx.results.folders import choose_folder

    return choose_folder(out, name)


@app.command()
def demo(out: Out = None) -> None:
    """Train a receiver where the published one fails, and judge it beside four references."""
    from unfoldrx.cli.demo import demo

    demo(_folder(out, "demo"))


@app.command("list")
def list_experiments() -> None:
    """List the experiments, their receivers and the shipped checkpoints."""
    for name in sorted(plugins.experiment_names()):
        try:
            document = read_shipped(name)
        except InputError as error:
            print(f"{name}: {error}")
            continue
        print(f"{name}: {document.get('description', '')}")
        print(f"  receivers: {', '.join([*document['receivers'], *plugins.added_receivers(name)])}")
    print(f"Shipped checkpoints: {', '.join(shipped_checkpoints())}")
    for name in (x for x in PURPOSES if x in shipped_checkpoints()):
        print(f"  {name}: {PURPOSES[name]}")


@app.command()
def show(config: Config, assignments: Assignments = None) -> None:
    """Print a whole config with its defaults, to copy and edit."""
    print(_experiment(config, _overrides(assignments, "")).config.yaml(), end="")


def _sweep_command(name: str, source: Any, summary: str) -> None:
    """`run` and `evaluate` differ only in where the experiment comes from."""

    @app.command(name, help=summary)
    def command(
        source: source,
        receivers: Receivers = None,
        ebn0: Ebn0 = None,
        snr: Annotated[str | None, typer.Option(metavar="DB", help="Points as the SNR.")] = None,
        assignments: Assignments = None,
        max_frames: MaxFrames = None,
        min_frame_errors: MinErrors = None,
        seed: Seed = None,
        workers: Workers = None,
        device: Device = "cpu",
        ray: Ray = None,
        batch_size: Annotated[
            int | None, typer.Option(min=1, help="Frames at once. It does not change the frames.")
        ] = None,
        compile: Compile = False,
        table: Annotated[bool, typer.Option("--table", help="Print every point, too.")] = False,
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
        if name == "run":
            experiment = unfoldrx.load(source, overrides)
        else:
            experiment = unfoldrx.load_checkpoint(source, overrides)
            if own := experiment.config.receivers.get("unfolded"):
                note(f"The checkpoint runs as `unfolded`. Its kind is {own[0]}.")
            if "sweep.receivers" not in overrides:
                judged = [*experiment.config.training.references, "unfolded"]
                experiment = experiment.overridden({"sweep.receivers": judged})
        if snr is not None:
            from unfoldrx.simulation.axes import in_ebn0

            points = in_ebn0(experiment.build_link(), ebn0, None, snr)
            experiment = experiment.overridden({"sweep.ebn0_db": points})
        folder = _folder(out, experiment.config.experiment)
        print(experiment.summary(), flush=True)
        note(f"Running {', '.join(experiment.config.sweep.receivers)} into {folder}")
        how = {"device": device, "ray": ray, "batch_size": batch_size, "compile": compile}
        results = experiment.run(folder, workers=workers, **how)
        print(results.summary(points=table or None))
        print(f"Results: {folder / 'results.csv'}\nPlot:    {folder / 'ber.png'}")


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
    receiver: Annotated[str, typer.Option(help="The one to train.")] = "unfolded",
    steps: Annotated[int | None, typer.Option(min=1, help="Optimiser steps.")] = None,
    assignments: Assignments = None,
    seed: Seed = None,
    accelerator: Annotated[str, typer.Option(help="Lightning's: cpu, gpu, auto.")] = "cpu",
    devices: Annotated[str, typer.Option(help="Lightning's: a count, 0,1 or auto.")] = "1",
    strategy: Annotated[str, typer.Option(help="Lightning's: auto, ddp.")] = "auto",
    nodes: Annotated[int, typer.Option(min=1, help="Machines, under a job scheduler.")] = 1,
    compile: Compile = False,
    out: Out = None,
) -> None:
    """Train a receiver, with TensorBoard logs. A checkpoint is trained anew."""
    overrides = _overrides(assignments, "training", steps=steps, seed=seed)
    last = {key: value for key, value in overrides.items() if key.startswith("training.")}
    experiment = _experiment(config, overrides).focused(receiver).overridden(last)
    folder = _folder(out, f"{experiment.config.experiment}-training")
    board, path = shell_command("tensorboard", "--logdir", folder), folder / "receiver.safetensors"
    hardware = {"accelerator": accelerator, "devices": devices, "strategy": strategy}
    if is_first_process():
        print(experiment.summary(), flush=True)
        note(f"Training into {folder}. To watch: {board}")
    experiment.train(folder, num_nodes=nodes, compile=compile, **hardware)
    if is_first_process():
        print(f"Checkpoint:  {path}\nEvaluate:    {shell_command('unfoldrx', 'evaluate', path)}")
        print(f"TensorBoard: {board}")


@app.command()
def tune(
    config: Config,
    receiver: Annotated[str, typer.Option(help="The one to start from.")],
    name: Annotated[
        str | None, typer.Option(help="Of the result. Default: tuned; for unfolded, best-constant.")
    ] = None,
    ebn0: Annotated[
        str | None, typer.Option(metavar="LOW,HIGH", help="Default: the sweep's.")
    ] = None,
    trials: Annotated[int | None, typer.Option(min=1, help="Sets of constants to try.")] = None,
    frames: Annotated[int | None, typer.Option(min=1, help="Of a trial, at each point.")] = None,
    assignments: Assignments = None,
    seed: Seed = None,
    workers: Workers = None,
    device: Device = "cpu",
    ray: Ray = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new YAML file. Default: one in runs/.")
    ] = None,
) -> None:
    """Search all of a receiver's constants, and write a config that has the result."""
    from classical.files import write_atomically

    experiment = _experiment(config, _overrides(assignments, "sweep", seed=seed))
    path = (
        out or _folder(None, f"{experiment.config.experiment}-tuning") / "tuned.yaml"
    ).expanduser()
    _folder(path.parent, "")
    if path.exists():
        raise InputError(f"{path}: exists. It is left untouched. Name a new file.")
    name = name or ("best-constant" if receiver == "unfolded" else "tuned")
    print(experiment.summary(), flush=True)
    budget: Any = {"trials": trials, "frames": frames}
    tuned = experiment.tune(receiver, name, ebn0, workers=workers, device=device, ray=ray, **budget)
    write_atomically(path, tuned.config.yaml())
    print(f"Config:  {path}, with receivers.{name}.constants")
    print(f"Compare: {shell_command('unfoldrx', 'run', path)}")


@app.command()
def simulate(
    config: Config,
    ebn0: Annotated[float, typer.Option(metavar="DB", help="One Eb/N0.")],
    frames: Annotated[int, typer.Option(min=1, help="How many.")],
    out: OutFile,
    assignments: Assignments = None,
    seed: Seed = None,
) -> None:
    """Write a link's observations and the bits that were sent."""
    from unfoldrx.files.frame_files import save_frames

    experiment = _experiment(config, _overrides(assignments, "sweep", ebn0_db=ebn0, seed=seed))
    sweep, settings = experiment.config.sweep, experiment.link_settings()
    options: Any = {"seed": sweep.seed, "block_size": sweep.block_size, "settings": settings}
    print(experiment.summary(), flush=True)
    shapes = save_frames(experiment.build_link(), out, ebn0, frames, **options)
    print(f"{out}: {', '.join(f'{name} {shape}' for name, shape in shapes.items())}")


@app.command()
def decode(
    config: Config,
    file: Annotated[Path, typer.Argument(help="An .npz or .mat file, or a Wi-Fi recording.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="An .npz or .mat file; for a recording, a .pcap.")
    ],
    receiver: Annotated[
        str | None, typer.Option(help="A name, or a checkpoint. Default: unfolded, or the first.")
    ] = None,
    scale: Annotated[
        float | None, typer.Option(help="The signal's amplitude, in a converter's units.")
    ] = None,
    assignments: Assignments = None,
    device: Device = "cpu",
    format: Annotated[
        str | None, typer.Option(help="A raw recording's samples: int16, complex64 or int8.")
    ] = None,
    sample_rate: Annotated[
        str | None, typer.Option(metavar="HZ", help="A raw recording's. Default: 20e6.")
    ] = None,
) -> None:
    """Run a receiver on a file of observations, or on a recording of Wi-Fi."""
    from unfoldrx.experiments.experiment import is_checkpoint

    experiment = _experiment(config, _overrides(assignments, ""))
    if receiver and receiver not in experiment.config.receivers and is_checkpoint(receiver):
        checkpoint = unfoldrx.load_checkpoint(receiver).checkpoint
        experiment, receiver = experiment.with_checkpoint(checkpoint), "unfolded"
    wifi = experiment.config.experiment == "wifi"
    if wifi and (format or sample_rate or out.suffix.lower() not in (".npz", ".mat")):
        if scale is not None or device != "cpu" or out.suffix.lower() in (".npz", ".mat"):
            raise InputError("A recording takes no --scale or --device, and --out is a .pcap file.")
        chosen = experiment.build_receiver(receiver or "unfolded")
        options: Any = {"format": format, "sample_rate": sample_rate, "report": print}
        print(f"{out}: {unfoldrx.decode_wifi(file, chosen, out, **options)}")
        return
    if format or sample_rate:
        raise InputError("--format and --sample-rate are for `wifi` alone. Leave them out.")
    print(experiment.summary(), flush=True)
    print(experiment.decode(file, out, receiver, device=device, scale=scale))


@app.command()
def plot(
    folders: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Folders of runs, or CSV files.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="A .png, .pdf or .svg file. Default: plot.png in the first.")
    ] = None,
    metric: Annotated[Literal["ber", "fer", "ser"], typer.Option(help="The error rate.")] = "ber",
    title: Annotated[str, typer.Option(help="Text above the plot.")] = "",
    axis: Annotated[Literal["ebn0", "esn0", "snr"], typer.Option(help="The x axis.")] = "ebn0",
) -> None:
    """Draw the curves of runs, and your own tables of Eb/N0 and error rate, in one plot."""
    from unfoldrx.files import curve_files

    print(f"Plot: {curve_files.plot(folders, out, metric, title, axis)}")


@app.command()
def reproduce(
    figures: Annotated[
        list[str] | None, typer.Argument(metavar="[FIGURE]...", help="Names, files, or `all`.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="The full budget, not the quick.")] = False,
    assignments: Assignments = None,
    workers: Workers = None,
    device: Device = "cpu",
    ray: Ray = None,
    out: Annotated[Path, typer.Option(help="The folder to write or resume.")] = Path(
        "runs/figures"
    ),
) -> None:
    """Redraw the papers' figures, or your own. Without a name, list them with their cost."""
    if not figures:
        print(f"{'':12}Quick (core-min)  Full (core-h)")
        for name, path in shipped_figures().items():
            figure = read_yaml(path)
            print(
                "{:12}{quick_minutes:>16g}{full_hours:>15g}  {}".format(
                    name, figure["title"], **figure["cost"]
                )
            )
        return
    from unfoldrx.experiments.figures.running import reproduce
    from unfoldrx.simulation.resources import Resources

    names = [x for name in figures for x in (shipped_figures() if name == "all" else [name])]
    resources = Resources(workers, device, ray)
    for path in reproduce(names, full, _overrides(assignments, ""), out, resources):
        print(f"{path} and .csv")
