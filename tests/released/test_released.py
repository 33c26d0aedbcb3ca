"""What releases offered and stored. The files beside this one are never made again."""

import hashlib
import inspect
import json
import pkgutil
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
import typer

import train
import unfold
import unfoldrx
from unfoldrx import cli

HERE = Path(__file__).parent
ONE = ("--workers", 1)


def frozen(name):
    return json.loads((HERE / f"{name}.json").read_text())


@pytest.fixture
def stored(command):
    shutil.copytree(HERE / "stored/1", ".", dirs_exist_ok=True)


def test_every_name_takes_the_arguments_that_it_took():
    for name, then in frozen("names").items():
        found = pkgutil.resolve_name(name)
        if then is None:
            continue
        now = {x: y for x, y in inspect.signature(found).parameters.items() if x != "self"}
        for place, (argument, kind, optional) in enumerate(then):
            assert now[argument].kind.name == kind, name
            assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == argument, name
            assert not optional or now[argument].default is not inspect.Parameter.empty, name
        for added in (now[x] for x in now.keys() - {x for x, *_ in then}):
            assert added.default is not added.empty or added.kind.name.startswith("VAR"), name


def test_every_command_has_its_flags():
    commands = typer.main.get_command(cli.app).commands
    for name, flags in frozen("flags").items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}


def test_every_config_has_its_keys():
    for name, keys in frozen("keys").items():
        document = unfoldrx.load(name).document()
        for key in keys:
            section = document
            for part in key.split("."):
                assert part in section, f"{name}: {key}"
                section = section[part]


def test_shipped_checkpoints_keep_their_bytes():
    for line in (HERE / "checkpoints.sha256").read_text().splitlines():
        digest, name = line.split()
        assert hashlib.sha256((HERE.parents[1] / name).read_bytes()).hexdigest() == digest


def test_the_manuals_program_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(HERE / "program.py"))
    assert names["errors"] < 0.05 * names["frames"].bits.numel()


def test_train_fit_writes_a_checkpoint_that_stands_alone(tmp_path):
    few = {"link.code.n": 96, "training.steps": 2, "training.validation_frames": 2}
    experiment = unfoldrx.load("ldpc", few | {"receivers.unfolded.iterations": 2})
    receiver = experiment.build_receiver("unfolded", trained=False)
    described = experiment.config.training, tmp_path, experiment.document(), {}
    knobs, config, record = train.fit(experiment.build_link(), receiver, *described)
    loaded = unfoldrx.load_checkpoint(tmp_path).build_receiver("unfolded")
    assert loaded.decoder.scale.value.tolist() == knobs["decoder.scale"].tolist() != [0.75] * 2
    assert (config["experiment"], record["step"]) == ("ldpc", 2)


def test_the_plug_in_repeats_its_counts_and_resumes_its_training(
    stored, plug_in, command, read_csv
):
    plug_in(HERE / "plugin")
    command("evaluate", "plugin", "--ebn0", 3, "--max-frames", 64, *ONE, "--out", "again")
    now, then = (read_csv(f"{name}/results.csv") for name in ("again", "plugin-run"))
    assert [row["frame_errors"] for row in now] == [row["frame_errors"] for row in then]
    result = command("train", "plugin", "--steps", 4, "--out", "plugin")
    assert (result.status, "Resuming after step 3" in result.err) == (0, True)
    few = ("--receivers", "clipping", "--ebn0", 3, "--max-frames", 1, *ONE)
    assert command("run", "ldpc", "--set", "link.code.n=96", *few).status == 0


@pytest.mark.parametrize("config", ["mine.yaml", "begun/config.yaml"])
def test_a_result_folder_resumes_to_the_counts_of_its_release(config, stored, command, counts):
    more = ("--max-frames", 100, "--ebn0", "0,6,12", *ONE)
    assert "Resuming after 160" in command("run", config, *more, "--out", "begun").err
    for ours, theirs in zip(counts("begun"), counts("whole"), strict=True):
        assert {key: ours[key] for key in theirs} == theirs


def test_a_run_a_training_and_frames_of_a_users_code_still_open(stored, command, read_csv):
    (row,) = read_csv("run/results.csv")
    assert command("plot", "run").status == 0
    own = ("evaluate", "training", "--receivers", "unfolded", *ONE)
    assert command(*own, "--out", "again").status == 0
    assert read_csv("again/results.csv")[0]["bit_errors"] == row["bit_errors"] != "0"
    for file in ("frames.npz", "frames.mat"):
        result = command("decode", "training", file, "--out", "out.npz")
        assert f"{row['bit_errors']} of {row['bits']} bits" in result.out
        assert "Warning" not in result.err
    assert "Resuming after 20" in command(*own, "--max-frames", 30, "--out", "run").err
    longer = command("train", "training", "--steps", 3, "--out", "training")
    assert (longer.status, "Resuming after step 2" in longer.err) == (0, True)


@pytest.mark.parametrize(
    ("file", "code"), [("random.npz", "n=96"), ("staircase.npz", "file=staircase.txt")]
)
def test_a_frame_file_decodes_to_its_bits(file, code, stored, command):
    line = ("--set", f"link.code.{code}", "--receiver", "spa", "--out", "out.npz")
    assert command("decode", "ldpc", file, *line).status == 0
    assert np.array_equal(np.load("out.npz")["bits"], np.load(file)["bits"])


def test_files_of_format_2_open_and_resume(command):
    shutil.copytree(HERE / "stored/2", ".", dirs_exist_ok=True)
    own = runpy.run_path(str(HERE / "own.py"))
    link, receiver = own["bpsk"], unfold.load(own["Network"](), "training")
    then = unfoldrx.load_results("run").rows
    again = unfoldrx.compare(link, {"mine": receiver}, [2, 4], max_frames=64).rows
    assert [row["bit_errors"] for row in again] == [row["bit_errors"] for row in then]
    more = unfoldrx.compare(link, {"mine": receiver}, [2, 4], max_frames=65, out="run").rows
    assert [row["frames"] for row in more] == [65, 65]
    few = {"batch_size": 8, "validation_frames": 8}
    unfoldrx.fit(link, own["Network"](), 4, steps=4, out="training", **few)
    longer = ("--max-frames", 9, *ONE, "--out", "configured")
    assert "Resuming after 8" in command("run", "configured/config.yaml", *longer).err
