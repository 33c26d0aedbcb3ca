import re
from pathlib import Path

import numpy as np
import pytest
import torch

import unfoldrx
from unfoldrx.cli import demo
from unfoldrx.simulation import worker

COLUMNS = "receiver,ebn0_db,frames,frame_errors,bits,bit_errors,ber,ber_low,ber_high,fer,fer_low,fer_high,seconds"  # noqa: E501
QUICK = ("run", "ldpc", "--set", "link.code.n=256", "--ebn0", "1,3,9", "--max-frames", 300)
HERE = ("--workers", 1)


def counts(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def test_a_run_writes_its_four_files_and_its_config_repeats_it(command, read_csv):
    result = command(*QUICK, *HERE, "--seed", 4, "--out", "a")
    assert result.status == 0
    assert "min-sum" in result.out
    assert Path("a/results.csv").read_text().startswith(COLUMNS)
    assert Path("a/ber.png").read_bytes().startswith(b"\x89PNG")
    rows = read_csv("a/results.csv")
    assert [row["frames"] for row in rows] == ["256", "300", "300"] * 2
    assert (float(rows[2]["ber"]), float(rows[2]["ber_high"]) > 0) == (0, True)
    assert [r["bit_errors"] for r in read_csv("a/iterations.csv")] == [
        r["bit_errors"] for r in rows
    ]
    command("run", "a/config.yaml", *HERE, "--out", "b")
    assert counts(read_csv("b/results.csv")) == counts(rows)


def test_counts_depend_on_the_seed_but_not_on_workers_points_or_other_receivers(command, read_csv):
    command(*QUICK, *HERE, "--out", "a")
    command(*QUICK, "--workers", 2, "--out", "b")
    command(*QUICK, *HERE, "--ebn0", 3, "--receivers", "min-sum", "--out", "c")
    command(*QUICK, *HERE, "--seed", 1, "--out", "d")
    a, b, c, d = (counts(read_csv(f"{name}/results.csv")) for name in "abcd")
    assert a == b != d
    assert c == [a[4]]


def test_all_receivers_see_the_same_frames(command, read_csv):
    twin = ("--set", "receivers.twin={kind: spa}", "--receivers", "spa,twin")
    command(*QUICK, *HERE, *twin, "--out", "a")
    errors = [row["bit_errors"] for row in read_csv("a/results.csv")]
    assert errors[:3] == errors[3:]
    assert errors[0] != "0"


def test_an_interrupted_run_keeps_what_it_had(command, read_csv, monkeypatch):
    real = worker.Bench.run

    def interrupted(bench, task):
        if task.ebn0_db == 3 and task.block == 1:
            raise KeyboardInterrupt
        return real(bench, task)

    monkeypatch.setattr(worker.Bench, "run", interrupted)
    assert command(*QUICK, *HERE, "--receivers", "spa", "--out", "a").status == 130
    assert [row["frames"] for row in read_csv("a/results.csv")] == ["128", "128"]


def test_earlier_results_are_never_overwritten(command):
    command(*QUICK, *HERE, "--out", "a")
    before = {path: path.read_bytes() for path in Path("a").iterdir()}
    result = command("run", "uncoded", "--out", "a")
    assert (result.status, "another run" in result.err) == (2, True)
    assert {path: path.read_bytes() for path in Path("a").iterdir()} == before
    for _ in range(2):
        command("run", "uncoded", "--ebn0", 0, *HERE)
    assert len(list(Path("runs").glob("uncoded-*/results.csv"))) == 2


def test_plot_joins_runs_also_after_a_spreadsheet_saved_one(command):
    from unfoldrx.files.curve_files import gather_curves

    command(*QUICK, *HERE, "--out", "a")
    saved = (
        Path("a/results.csv").read_text().replace(",", ";").replace(".", ",").replace("e-", "E-")
    )
    Path("b").mkdir()
    Path("b/results.csv").write_text("My run\n\n" + saved, "utf-16", newline="\r\n")
    curves = gather_curves([Path("a"), Path("b")], "fer")
    assert [curve.name for curve in curves] == ["a: spa", "a: min-sum", "b: spa", "b: min-sum"]
    assert curves[0].points == curves[2].points
    assert command("plot", "a", "b", "--out", "both.pdf").status == 0
    assert Path("both.pdf").read_bytes().startswith(b"%PDF")


def test_the_demo_trains_and_evaluates_and_its_checkpoint_stands_alone(
    command, read_csv, monkeypatch
):
    tiny = {"sweep.ebn0_db": 9, "sweep.max_frames": 2, "sweep.block_size": 2}
    tiny |= {"training.steps": 2, "training.validation_frames": 1}
    monkeypatch.setattr(demo, "_SETTINGS", demo._SETTINGS | tiny)
    result = command("demo", "--out", "d")
    assert "tensorboard --logdir d" in result.out and len(result.out.splitlines()) <= 15
    rows = {row["receiver"]: row for row in read_csv("d/results.csv")}
    assert list(rows) == ["genie", "published", "tuned", "best-constant", "unfolded"]
    assert 0 < float(read_csv("d/iterations.csv")[-1]["nmse"]) < 1

    Path("d/receiver.safetensors").rename("moved.safetensors")
    assert command("evaluate", "moved.safetensors", "--out", "e").status == 0
    again = read_csv("e/results.csv")
    assert counts(again[-1:]) == counts([rows["unfolded"]])
    references = unfoldrx.load("sparse-channel-hard").config.training.references
    assert [row["receiver"] for row in again] == [*references, "unfolded"]
    assert command("train", "sparse-channel-hard", "--out", "d").status == 2


MISTAKES = [
    ("run ldcp", "Did you mean 'ldpc'"),
    ("run ldpc --receivers spaa", "Did you mean 'spa'"),
    ("run ldpc --set receivers.sap.iterations=3", "Did you mean 'spa'"),
    (
        "run ldpc --set receivers.spa.iteration=3",
        "spa.iteration: unknown key. Did you mean 'iterations'",
    ),
    ("run ldpc --set links.channel=awgn", "Did you mean 'link'"),
    ("run ldpc --set link.modulation=17qam", "'16qam'"),
    ("run ldpc --set link.code.rate=1.2", "link.code.rate: 1.2 is not allowed. It should be less"),
    ("run ldpc --set link.code.file=absent.alist", "absent.alist: cannot be read"),
    ("run ldpc --set link.code.file=short.alist", "short.alist: is truncated"),
    ("run ldpc --set link.code=3", "should be a section"),
    ("run ldpc --set link.channel.a=3", "is a value, not a section"),
    ("run ldpc --set link.channel", "KEY=VALUE"),
    ("run ldpc --set link.channel=[", "not valid YAML"),
    ("run ldpc --set format=2", "Upgrade"),
    ("run ldpc --ebn0 3:0:4", "START:STEP:STOP"),
    ("run ldpc --ebn0 nan", "sweep.ebn0_db"),
    ("run ldpc --max-frames 0", "--max-frames"),
    ("run ldpc --device abacus", "unknown device"),
    ("train turbo --strategy abacus", "Lightning refuses"),
    ("train turbo --devices 0", "Lightning refuses"),
    ("simulate ldpc --ebn0 1 --frames 1 --out a.txt", "End the name in .npz or .mat"),
    ("decode ldpc short.alist --out a.npz", "neither a NumPy nor a MATLAB file"),
    ("run sparse-channel --set link.pilots=2000", "2000 pilots leave none of the 1024 subcarriers"),
    ("run sparse-channel --set link.pilots=600", "code rate of 1.21"),
    ("run sparse-channel --set link.training_bits=900", "Lower link.training_bits"),
    ("run sparse-channel --set receivers.unfolded.components=2", "checkpoint does not fit"),
    ("run sparse-channel --set link.channel.taps=64", "Use at least 144 taps"),
    (
        "run phase-noise --set link.index=[4,4,5]",
        "link.index: 5 active entries exceed the group. Use from 1 to 4",
    ),
    ("run phase-noise --set link.index=[4,5,1]", "link.index: a group of 5 does not divide the 64"),
    (
        "run phase-noise --set link.phase.sigma_deg=-1",
        "sigma_deg: -1 is not allowed. It should be greater than or equal to 0",
    ),
    (
        "run phase-noise --set receivers.gamp-dct.coefficients=65",
        "receivers.gamp-dct.coefficients: 65 exceed the samples of a symbol. Use from 1 to 64",
    ),
    ("run phase-noise --set link.prefix=8", "Set link.prefix from 9 to 64"),
    ("run phase-noise --set link.pilots=61", "must give from 0 to 60"),
    ("run phase-noise --set link.pilots=0 --set link.phase.start=continuous", "from 1 to 60"),
    ("run phase-noise --set link.patterns=[[0],[0]]", "different patterns"),
    ("run convolutional --set link.code.generators=[133,181]", "181 is not an octal number"),
    ("run convolutional --set link.code.generators=[1,1]", "memory of 0"),
    (
        "run convolutional --set link.code.generators=[5,17] --set link.code.recursive=true",
        "Put the feedback first",
    ),
    ("run convolutional --set link.code.puncturing=[[1,0]]", "2 equally long rows"),
    ("run convolutional --set link.code.puncturing=[[1,0,0],[0,1,0]]", "a rate above 1"),
    ("run doubly-selective --set link.clusters=50", "Use at most 41 link.clusters"),
    ("run doubly-selective --set link.cluster_length=4", "no middle"),
    ("run doubly-selective --set link.code.n=6901", "Use n = 6900"),
    ("run doubly-selective --set receivers.amp-amp.basis=4", "receivers.amp-amp.basis: 4"),
    ("run turbo --set link.code.k=3 --set link.code.interleaver=[0,1,1]", "not a permutation"),
    ("run turbo --set link.code.interleaver=[0,1]", "2 entries for k = 256"),
    ("run turbo --set link.code.file=absent.txt", "absent.txt: cannot be read"),
    ("run iq-index --set link.subcarriers=100", "such as 96 or 102"),
    ("run iq-index --set link.subcarriers=99 --set link.puncturing=parity", "such as 98 or 100"),
    ("run ftn-mimo --set link.tau=0", "link.tau: 0 is no packing. Use a value in (0, 1]"),
    ("run ftn-mimo --set link.tau=1.2", "(0, 1]"),
    ("run ftn-mimo --set link.roll_off=-0.1", "[0, 1]"),
    ("run ftn-mimo --set link.symbols=4610", "4608 or 4616"),
    (
        "run ftn-mimo --set receivers.gmp.pulse_taps=5000",
        "receivers.gmp.pulse_taps: a state of 40004",
    ),
    (
        "train ftn-mimo --set training.link.symbols=99",
        "training.link: link: stmim-2-2 fills groups",
    ),
    ("run short.alist", "has no key 'experiment'"),
    ("evaluate short.alist", "not an unfoldrx checkpoint"),
    ("evaluate sparse-chanel", "Did you mean 'sparse-channel'"),
    ("train uncoded", "no receiver 'unfolded'"),
    ("train sparse-channel --set training.groups=[scales]", "no knobs in scales"),
    ("plot .", "results.csv: cannot be read"),
    ("plot short.alist", "should be a rate from 0 to 1"),
    pytest.param(
        "run ldpc --device cuda",
        "Use the device cpu",
        marks=pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine without a GPU"),
    ),
]


@pytest.mark.parametrize(("line", "message"), MISTAKES)
def test_a_mistake_exits_with_2_names_its_cause_and_writes_nothing(line, message, command):
    Path("short.alist").write_text("8 4\n2 4\n2 2")
    result = command(*line.split())
    assert result.status == 2
    assert message in result.err
    assert [path.name for path in Path().iterdir()] == ["short.alist"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convolutional --set link.code.generators=[6,5]", "is catastrophic"),
        ("doubly-selective --receivers amp-amp,lmmse-amp --set link.taps=16", "cannot identify"),
        (
            "doubly-selective --receivers amp-vamp --set receivers.amp-vamp.basis=5",
            "cannot identify",
        ),
    ],
)
def test_a_doubtful_setting_runs_with_one_warning(line, message, command):
    result = command("run", *line.split(), "--ebn0", 9, "--max-frames", 1, *HERE)
    assert result.status == 0
    assert result.err.count("Warning: ") == result.err.count(message) == 1


def test_classes_of_bits_are_reported_apart_and_can_be_plotted(command, read_csv):
    result = command("run", "iq-index-uncoded", "--ebn0", 5, "--max-frames", 50, "--out", "run")
    assert "ml: index bits" in result.out
    (whole,), classes = read_csv("run/results.csv"), read_csv("run/bit_classes.csv")
    assert [row["bit_class"] for row in classes] == ["index", "symbol"]
    assert sum(int(row["bit_errors"]) for row in classes) == int(whole["bit_errors"]) > 0
    assert command("plot", "run", "run/bit_classes.csv").status == 0


def test_evaluate_prints_the_gain_that_its_counts_give(command, read_csv):
    points = ("--ebn0", "1,2", "--max-frames", 2048, "--set", "sweep.target_ber=2e-3")
    output = command("evaluate", "turbo", *points, *HERE, "--out", "a").out
    rates = [np.log(float(row["ber"])) for row in read_csv("a/results.csv")]
    _, max_log, _, ours = (np.interp(-np.log(2e-3), -x, [1, 2]) for x in np.reshape(rates, (4, 2)))
    line = output.partition("Gain of unfolded")[2].partition("max-log ")[2].partition(" dB ")[2]
    gain, low, high = map(float, re.findall(r"[+-][\d.]+", line)[:3])
    assert gain == pytest.approx(max_log - ours, abs=0.006)
    assert low < gain < high
