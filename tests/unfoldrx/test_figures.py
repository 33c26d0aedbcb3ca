import math
from pathlib import Path

import pytest

from unfoldrx.experiments.experiment import Experiment
from unfoldrx.experiments.figures.running import _jobs
from unfoldrx.experiments.figures.settings import read_figure
from unfoldrx.experiments.shipped import shipped_figures
from unfoldrx.simulation import worker

OWN = """
experiment: ldpc
x: receiver.iterations
values: [1, 20]
y: [ber, fer]
set: {link.code.n: 256, sweep.ebn0_db: 2}
curves:
  - {name: "=$mine_", receiver: spa}
quick: {max_frames: 128, min_frame_errors: 1000}
full: {max_frames: 256}
"""
HERE = ("--workers", 1, "--out", "f")


def test_the_list_has_every_figure_with_its_cost(command):
    lines = command("reproduce").out.splitlines()[1:]
    assert [line.split()[0] for line in lines] == list(shipped_figures())
    assert all(float(line.split()[1]) > 0 for line in lines)


@pytest.mark.parametrize("name", shipped_figures())
def test_a_shipped_figure_has_valid_settings_and_committed_results(name, read_csv, monkeypatch):
    _, figure = read_figure(name)
    rows = read_csv(Path(__file__).parents[2] / f"docs/results/figures/{name}.csv")
    base = Experiment.from_source(figure.experiment, {})
    link = base.build_link()
    link.bit_classes = dict.fromkeys(("index", "symbol"))
    monkeypatch.setattr(Experiment, "build_link", lambda _: link)  # Codes take long to build.
    labels = {job.line.label for job in _jobs(figure, base, True, {})}
    assert labels == {row["curve"] for row in rows} or (figure.statistic and rows)


def test_any_setting_can_be_swept_with_the_counts_of_a_plain_run(command, read_csv):
    Path("mine.yaml").write_text(OWN)
    assert command("reproduce", "mine.yaml", *HERE).status == 0
    few, many, *_ = read_csv("f/mine.csv")
    plain = ("run", "ldpc", "--set", "link.code.n=256", "--receivers", "spa", "--ebn0", 2)
    command(*plain, "--max-frames", 128, "--workers", 1, "--out", "r")
    assert many["bit_errors"] == read_csv("r/results.csv")[0]["bit_errors"]
    assert float(few["value"]) > 2 * float(many["value"]) > 0
    assert few["curve"] == "'=$mine_"
    assert Path("f/mine.png").read_bytes().startswith(b"\x89PNG")


def test_the_full_budget_continues_the_quick_one(command, read_csv, monkeypatch):
    Path("mine.yaml").write_text(OWN)
    command("reproduce", "mine.yaml", *HERE)
    blocks, run = [], worker.Bench.run
    monkeypatch.setattr(worker.Bench, "run", lambda *x: blocks.append(x[1].block) or run(*x))
    command("reproduce", "mine.yaml", "--full", *HERE)
    assert blocks == [1, 1]
    assert {row["frames"] for row in read_csv("f/mine.csv")} == {"256"}


def test_a_papers_axis_is_ours_plus_its_offset(command, read_csv):
    few = ("--set", "sweep={ebn0_db: 8, max_frames: 1, block_size: 1}")
    command("reproduce", "wei-5", *few, *HERE)
    row = read_csv("f/wei-5.csv")[0]
    assert float(row["x"]) == 8 and math.isclose(float(row["ebn0_db"]), 8 - 1.93)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("values: [1, 20]", "", "go together"),
        ("receiver.iterations", "receiver.iteration", "iterations"),
        ("sweep.ebn0_db: 2", "sweep.ebn0_db: [1, 2]", "needs one Eb/N0"),
        ("receiver: spa", "receiver: sap", "spa"),
        ("experiment", "format: 2\nexperiment", "Upgrade unfoldrx"),
    ],
)
def test_a_bad_figure_is_refused_before_anything_runs(old, new, message, command):
    Path("mine.yaml").write_text(OWN.replace(old, new))
    result = command("reproduce", "mine.yaml", *HERE)
    assert (result.status, message in result.err) == (2, True), result.err
    assert not list(Path().glob("f/**/results.csv"))
