"""The command `reproduce`. Each link and receiver is a run of its own, which figures share."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from classical.errors import InputError, suggest, within
from classical.measurement.drawing import Panel, draw_panels
from unfoldrx import plugins
from unfoldrx.experiment import UNFOLDED, Experiment, with_digests
from unfoldrx.figures.panels import Reading, gather_panels, write_panels
from unfoldrx.figures.settings import Figure, Line, Overrides, read_figure
from unfoldrx.folders import choose_folder, holding
from unfoldrx.ledger import knob_digest
from unfoldrx.plots import save_figure
from unfoldrx.pools import Pool
from unfoldrx.runs import Resources, note, prepare, sweep_into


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
        with_digests(document["link"], experiment.digests()),
        document["receivers"][name],
        (config.sweep.seed, config.sweep.block_size),
        name == UNFOLDED and knob_digest(experiment),
    )
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    return f"{config.experiment}-{name}-{digest[:10]}"


def _measure(jobs: list[_Job], folder: Path, resources: Resources, pool: Pool) -> Iterator[Reading]:
    for number, (line, value, experiment, offset_db) in enumerate(jobs, 1):
        note(f"  {number}/{len(jobs)} {line.label}{'' if value is None else f' at {value:g}'}")
        place = folder / "runs" / _run_name(experiment)
        bench = prepare(experiment, place, resources.device)
        with holding(place):
            results = sweep_into(place, experiment, bench, pool, quiet=True)
        genie, given = line.receiver in results.genies, results.side_information
        for ebn0_db, card in results.cards(line.receiver):
            if ebn0_db in experiment.config.sweep.ebn0_db:
                shown = round(ebn0_db + offset_db, 6) if value is None else value
                yield Reading(line, shown, ebn0_db, card, genie, given, results.channel_metric)


def _statistic(figure: Figure, experiment: Experiment) -> list[Panel]:
    known = plugins.system_of(experiment.config.experiment).statistics
    name = str(figure.statistic)
    if name not in known:
        raise InputError(f"statistic: unknown. {suggest(name, known)}")
    return known[name](experiment.build_link())


def reproduce(
    sources: Sequence[str], full: bool, overrides: Overrides, out: Path, resources: Resources
) -> None:
    folder, figures = choose_folder(out, ""), [read_figure(source) for source in sources]
    with resources.pool() as pool:
        for name, figure in figures:
            note(f"{name}: {figure.title}")
            with within(name):
                base, rows = Experiment.from_source(figure.experiment, {}), None
                if figure.statistic:
                    panels = _statistic(figure, base.overridden(figure.set | overrides))
                else:
                    jobs = list(_jobs(figure, base, full, overrides))
                    readings = list(_measure(jobs, folder, resources, pool))
                    panels, rows = gather_panels(figure, readings)
            write_panels(folder / f"{name}.csv", panels, rows)
            save_figure(draw_panels(panels, figure.title), folder / f"{name}.png", 130)
            print(f"{folder / name}.png and .csv")
