"""Drawing figures. Each link and receiver is a run of its own, which figures share."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from classical.errors import InputError, suggest, within
from classical.measurement.curves import Panel
from unfoldrx.experiments import plugins
from unfoldrx.experiments.config import Config
from unfoldrx.experiments.experiment import Experiment
from unfoldrx.experiments.figures.panels import Reading, gather_panels, write_panels
from unfoldrx.experiments.figures.settings import Figure, Line, Overrides, read_figure
from unfoldrx.experiments.origins import UNFOLDED, checkpoint_digest
from unfoldrx.experiments.yaml_files import read_yaml
from unfoldrx.results.drawing import draw_panels
from unfoldrx.results.folders import choose_folder
from unfoldrx.results.plots import save_figure
from unfoldrx.simulation.progress import Meter
from unfoldrx.simulation.resources import Resources


class _Job(NamedTuple):
    line: Line
    value: float | None
    experiment: Experiment
    offset_db: float


def _job(
    figure: Figure,
    base: Experiment,
    line: Line,
    value: float | None,
    first: Overrides,
    last: Overrides,
) -> _Job:
    """Later settings win: the budget, the figure's, the curve's, then the command line's."""
    settings = first | figure.set | line.set | ({figure.x: value} if figure.varies else {}) | last
    base = base if line.experiment is None else Experiment.from_source(line.experiment, {})
    own = f"receivers.{line.receiver}."
    settings = {own + k[9:] if k.startswith("receiver.") else k: v for k, v in settings.items()}
    experiment = base.overridden(settings | {"sweep.receivers": [line.receiver]})
    points, link = experiment.config.sweep.ebn0_db, experiment.build_link()
    if figure.x != "ebn0_db" and len(points) > 1:
        raise InputError(f"Against {figure.x}, a curve needs one Eb/N0. Set sweep.ebn0_db to one")
    if line.bit_class not in (None, *link.bit_classes):
        raise InputError(f"bit_class: {suggest(str(line.bit_class), link.bit_classes)}")
    offset_db = round(link.paper_offset_db, 2) * figure.paper_axis
    ours = experiment.overridden({"sweep.ebn0_db": [point - offset_db for point in points]})
    return _Job(line, value, ours, offset_db)


def _jobs(figure: Figure, base: Experiment, full: bool, overrides: Overrides) -> Iterator[_Job]:
    budget = figure.quick | (figure.full if full else {})
    first = {f"sweep.{key}": value for key, value in budget.items()}
    for line in figure.curves:
        for value in figure.values or (None,):
            with within(line.label):
                yield _job(figure, base, line, value, first, overrides)


def _run_name(experiment: Experiment) -> str:
    """Equal for all runs whose counts are of the same thing."""
    config, document = experiment.config, experiment.document()
    (name,) = config.sweep.receivers
    identity = (
        experiment.link_settings()["link"],
        document["receivers"][name],
        (config.sweep.seed, config.sweep.block_size),
        name == UNFOLDED and checkpoint_digest(experiment.checkpoint),
    )
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    return f"{config.experiment}-{name}-{digest[:10]}"


def _run_folder(experiment: Experiment, runs: Path) -> Path:
    """A run from before a key was added has another name, and is given today's."""
    ours = runs / _run_name(experiment)
    (name,) = experiment.config.sweep.receivers

    def identity(config: Config) -> tuple[object, ...]:
        own = config.receivers.get(name), config.constants.get(name), config.compensation.get(name)
        return config.link, *own, config.sweep.seed, config.sweep.block_size

    for path in () if ours.exists() else runs.glob(f"{ours.name[:-10]}{'?' * 10}/config.yaml"):
        with suppress(InputError):
            config = Config.check(stored := read_yaml(path))
            if stored != config.plain() and identity(config) == identity(experiment.config):
                return path.parent.rename(ours)
    return ours


def _measure(jobs: list[_Job], folder: Path, options: dict[str, Any]) -> Iterator[Reading]:
    for number, (line, value, experiment, offset_db) in enumerate(jobs, 1):
        where = "" if value is None else f" at {value:g}"
        Meter(True).say(f"  {number}/{len(jobs)} {line.label}{where}")
        results = experiment.run(_run_folder(experiment, folder / "runs"), **options)
        ledger = results._ledger
        about = ledger.receivers[line.receiver].genie, ledger.link.side_information
        of_link = ledger.link.channel_metric, ledger.link.offsets_db
        for ebn0_db, card in results._cards(line.receiver).items():
            if ebn0_db in experiment.config.sweep.ebn0_db:
                shown = round(ebn0_db + offset_db, 6) if value is None else value
                yield Reading(line, shown, ebn0_db, card, *about, *of_link)


def _statistic(figure: Figure, experiment: Experiment) -> list[Panel]:
    known = plugins.system_of(experiment.config.experiment).statistics
    name = str(figure.statistic)
    if name not in known:
        raise InputError(f"statistic: unknown. {suggest(name, known)}")
    return known[name](experiment.build_link())


def reproduce(
    sources: Sequence[str], full: bool, overrides: Overrides, out: Path, resources: Resources
) -> Iterator[Path]:
    """Yields each figure's picture once it is drawn. Its table lies beside it."""
    folder, figures = choose_folder(out, ""), [read_figure(source) for source in sources]
    with resources.pool() as pool:
        options = {"workers": pool, "device": resources.device, "ray": resources.ray}
        options |= {"progress": False, "_plot": False}
        for name, figure in figures:
            Meter(True).say(f"{name}: {figure.title}")
            with within(name):
                base, rows = Experiment.from_source(figure.experiment, {}), None
                if figure.statistic:
                    panels = _statistic(figure, base.overridden(figure.set | overrides))
                else:
                    jobs = list(_jobs(figure, base, full, overrides))
                    readings = list(_measure(jobs, folder, options))
                    panels, rows = gather_panels(figure, readings)
            write_panels(folder / f"{name}.csv", panels, rows)
            save_figure(draw_panels(panels, figure.title), folder / f"{name}.png", 130)
            yield folder / f"{name}.png"
