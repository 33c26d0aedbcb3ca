"""What was stored before a key existed."""

import json
import re
from pathlib import Path

import unfoldrx
from unfold import Checkpoint

SMALL = {"link.code.n": 1008, "sweep.ebn0_db": 6, "sweep.block_size": 2}


def without(key, folder):
    """As a release before that key wrote it."""
    for name, pattern in (("progress.json", f',"{key}":"\\w+"'), ("config.yaml", f" *{key}:.*\n")):
        text, count = re.subn(pattern, "", (path := Path(folder, name)).read_text())
        assert count
        path.write_text(text)


def test_corrected_counts_are_not_added_to_those_of_the_diagonal_covariance(command):
    run = ("run", "phase-noise", "--workers", 1, "--out", "a")
    run += tuple(x for key, value in SMALL.items() for x in ("--set", f"{key}={value}"))
    old = ("--set", "receivers.gamp-dct.covariance=diagonal")
    command(*run, *old, "--receivers", "gamp-dct,bpmf-p", "--max-frames", 2)
    without("covariance", "a")
    refusal = command(*run, "--receivers", "gamp-dct", "--max-frames", 4)
    assert refusal.status == 2 and "diagonal covariance" in refusal.err
    assert command("plot", "a").status == 0
    assert command(*run, "--receivers", "bpmf-p", "--max-frames", 4).status == 0
    assert command(*run, "--receivers", "gamp-dct", "--max-frames", 4).status == 2
    assert command(*run, *old, "--receivers", "gamp-dct", "--max-frames", 4).status == 0
    assert [row["frames"] for row in unfoldrx.load_results("a").rows] == [4, 4]


def test_an_older_checkpoint_keeps_the_covariance_that_it_was_trained_with(tmp_path):
    config = unfoldrx.load("phase-noise", SMALL).document()
    config["receivers"]["unfolded"] = {"kind": "gamp-dct"}
    Checkpoint({}, json.loads(json.dumps(config)), {}).save(tmp_path / "old.safetensors")
    loaded = unfoldrx.load_checkpoint(tmp_path / "old.safetensors").config
    assert [loaded.receiver(x).covariance for x in ("unfolded", "gamp-dct")] == [
        "diagonal",
        "exact",
    ]


def test_a_figure_resumes_a_run_from_before_a_key_was_added(command):
    figure = {"experiment": "phase-noise", "set": SMALL, "curves": [{"receiver": "gamp-wiener"}]}
    Path("mine.yaml").write_text(json.dumps(figure))
    draw = ("reproduce", "mine.yaml", "--workers", 1, "--out", "f", "--set")
    command(*draw, "sweep.max_frames=4")
    (folder,) = Path("f/runs").iterdir()
    without("far_end", folder.rename(folder.with_name(folder.name[:-10] + 10 * "0")))
    assert command(*draw, "sweep.max_frames=2").status == 0
    assert list(Path("f/runs").iterdir()) == [folder]
    assert unfoldrx.load_results(folder).rows[0]["frames"] == 4
