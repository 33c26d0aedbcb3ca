from pathlib import Path

import numpy as np
import pytest

import unfoldrx
from classical.measurement.scoring import bit_errors
from classical.measurement.tally import Tally
from unfoldrx.shipped import shipped_checkpoints

every_checkpoint = pytest.mark.parametrize("name", shipped_checkpoints())


@every_checkpoint
def test_a_shipped_checkpoint_was_trained_with_the_shipped_config(name):
    stored, shipped = unfoldrx.load_checkpoint(name).config, unfoldrx.load(name).config
    assert (stored.link, stored.training) == (shipped.link, shipped.training)
    assert stored.receiver("unfolded") == shipped.receiver("unfolded")


@every_checkpoint
def test_a_shipped_checkpoint_reaches_its_recorded_error_rate(name, read_csv, generator):
    """At the point where it differs most from its untrained self, so lost knobs would show."""
    experiment = unfoldrx.load_checkpoint(name)
    rows = read_csv(Path(shipped_checkpoints()[name]).with_suffix("") / "results.csv")
    fer = {(row["receiver"], row["ebn0_db"]): float(row["fer"]) for row in rows}
    untrained = f"{experiment.config.training.baseline}-cut"
    trained = [row for row in rows if row["receiver"] == "unfolded"]
    row = max(trained, key=lambda row: fer[untrained, row["ebn0_db"]] - float(row["fer"]))
    link, receiver = experiment.build_link(), experiment.build_receiver("unfolded")
    blocks = (link(64, float(row["ebn0_db"]), generator) for _ in range(6))
    errors = [bit_errors(receiver(block.observation).llr, block.bits) for block in blocks]
    ours = Tally.of(np.concatenate(errors), link.k).fer
    assert ours.low <= float(row["fer_high"]) and float(row["fer_low"]) <= ours.high
    assert ours.high < fer[untrained, row["ebn0_db"]]
