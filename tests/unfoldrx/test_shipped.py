from pathlib import Path

import pytest
import torch

import unfoldrx
from classical.adapters.sources import as_source
from classical.knob import named_knobs
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from unfoldrx.experiments.shipped import shipped_checkpoints
from unfoldrx.simulation.drawing import draw_block

_DEAR = ("ftn-mimo", "phase-noise", "sparse-channel-", "doubly-selective-", "mimo-gepnet")
every_checkpoint = pytest.mark.parametrize(
    "name",
    [
        pytest.param(x, marks=[pytest.mark.slow] * x.startswith(_DEAR))
        for x in shipped_checkpoints()
    ],
)


@pytest.mark.parametrize(
    "name", [x for x in shipped_checkpoints() if not x.endswith(("-fast", "-accurate"))]
)
def test_a_shipped_checkpoint_was_trained_with_the_shipped_config(name):
    stored = unfoldrx.load_checkpoint(name).config
    receiver = name.removeprefix(stored.experiment).lstrip("-") or "unfolded"
    shipped = unfoldrx.load(stored.experiment).focused(receiver).config
    assert (stored.link, stored.training) == (shipped.link, shipped.training)
    assert stored.receiver("unfolded") == shipped.receiver("unfolded")


@every_checkpoint
def test_a_shipped_checkpoint_reaches_its_recorded_error_rate(name, read_csv):
    """On fresh frames, at the recorded point whose FER is nearest a fifth."""
    experiment = unfoldrx.load_checkpoint(name, {"sweep.seed": 1})
    rows = read_csv(Path(shipped_checkpoints()[name]).with_suffix("") / "results.csv")
    trained = [row for row in rows if row["receiver"] == "unfolded"]
    row = min(trained, key=lambda row: abs(float(row["fer"]) - 0.2))
    link, receiver = as_source(experiment.build_link(), 0), experiment.build_receiver("unfolded")
    sweep, tally = experiment.config.sweep, Tally()
    size = min(sweep.block_size, 128 if name.startswith("mimo") else 1024)
    for block in range(round(25 / float(row["fer"]) / size) + 1):
        frames = draw_block(link, sweep, float(row["ebn0_db"]), block, size)
        tally += Tally.of(final_errors(receiver.receive(frames), frames), link.k)
    assert tally.fer.low <= float(row["fer_high"]) and float(row["fer_low"]) <= tally.fer.high
    for path, knob in named_knobs(receiver).items():
        assert torch.equal(knob.value, experiment.checkpoint.knobs[path])


def test_list_says_what_each_checkpoint_is_for(command):
    lines = command("list").out.partition("Shipped checkpoints")[2].splitlines()[1:]
    assert sorted(line.split(":")[0].strip() for line in lines) == sorted(shipped_checkpoints())
