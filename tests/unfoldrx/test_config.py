import pytest

import unfoldrx
from classical.systems import SYSTEMS
from unfoldrx.experiments.shipped import shipped_configs


def test_every_system_ships_one_config():
    assert set(shipped_configs()) == set(SYSTEMS)


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_shown_yaml_loads_as_the_same_config(name, encoding, command, tmp_path):
    (tmp_path / "mine.yaml").write_text(command("show", name).out, encoding, newline="\r\n")
    assert unfoldrx.load(tmp_path / "mine.yaml").config == unfoldrx.load(name).config


def test_a_short_file_keeps_the_defaults_and_runs_the_receivers_it_names(tmp_path):
    (tmp_path / "h.qc").write_text("2 1 3 0 1")
    (tmp_path / "mine.yaml").write_text(
        "experiment: ldpc\nlink:\n  code: {file: h.qc}\n"
        "receivers:\n  long: {kind: spa, iterations: 99}\n"
        "sweep:\n  ebn0_db: 8:1:10\n  target_ber: 1e-4\n"
    )
    experiment = unfoldrx.load(tmp_path / "mine.yaml", {"link.modulation": "qpsk"})
    sweep = experiment.config.sweep
    assert (sweep.ebn0_db, sweep.target_ber, sweep.receivers) == ((8, 9, 10), 1e-4, ("long",))
    assert sweep.block_size == unfoldrx.load("ldpc").config.sweep.block_size
    assert experiment.build_receiver("long").decoder.iterations == 99
    assert experiment.build_link().frame_energy == 3


@pytest.mark.parametrize(
    ("text", "points"),
    [("9,8,9", (8, 9)), ("0:0.1:0.3", (0, 0.1, 0.2, 0.3)), ("-1:-1:-2, 5", (-2, -1, 5)), (3, (3,))],
)
def test_points_are_lists_or_inclusive_ranges(text, points):
    assert unfoldrx.load("uncoded", {"sweep.ebn0_db": text}).config.sweep.ebn0_db == points
