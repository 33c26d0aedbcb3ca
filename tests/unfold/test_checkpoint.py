import json
import warnings
from contextlib import suppress

import pytest
import torch
from hypothesis import given, strategies
from safetensors.torch import save_file

import unfoldrx
from classical import InputError
from unfold import Checkpoint
from unfoldrx.experiments.shipped import shipped_checkpoints

GOOD = Checkpoint({"a": torch.tensor([0.5])}, {"experiment": "x"}, {"step": 3})


def test_a_checkpoint_reads_back_and_a_non_finite_one_never_replaces_it(tmp_path):
    GOOD.save(tmp_path / "c")
    with pytest.raises(InputError, match="not finite"):
        GOOD._replace(knobs={"a": torch.tensor([torch.nan])}).save(tmp_path / "c")
    assert Checkpoint.load(tmp_path / "c") == GOOD


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: torch.save(GOOD.knobs, path), "not a safetensors file"),
        (lambda path: path.write_bytes(path.read_bytes()[:-2]), "truncated"),
        (lambda path: save_file(GOOD.knobs, path), "metadata is missing"),
        (lambda path: save_file(GOOD.knobs, path, {"unfoldrx": "[1]"}), "damaged"),
        (lambda path: save_file({}, path, {"unfoldrx": json.dumps({"format": 3})}), "Upgrade"),
    ],
)
def test_other_files_are_refused_with_their_cause(write, cause, tmp_path):
    GOOD.save(tmp_path / "c")
    write(tmp_path / "c")
    with pytest.raises(InputError, match=cause):
        Checkpoint.load(tmp_path / "c")


@given(data=strategies.data())
def test_a_damaged_checkpoint_gives_our_error_or_a_receiver(tmp_path_factory, damaged, data):
    path = tmp_path_factory.getbasetemp() / "damaged.safetensors"
    path.write_bytes(data.draw(damaged(shipped_checkpoints()["turbo"].read_bytes())))
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert (
            unfoldrx.load_checkpoint(path).build_receiver("unfolded").decoder.scale.value.max() <= 2
        )
