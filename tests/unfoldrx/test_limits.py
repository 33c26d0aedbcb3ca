import subprocess
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, strategies
from scipy import sparse

import unfoldrx
from classical import InputError
from unfoldrx.experiments.yaml_files import parse_yaml
from unfoldrx.simulation.sweep import Sweep

TOO_MUCH = {
    "show laughs.yaml": "aliases written out",
    "show endless.yaml": "aliases written out",
    "show deep.yaml": "deeper than the limit of 32",
    "show huge.yaml": "larger than the limit of 8 MB",
    "show code.yaml": "not valid YAML",
    "evaluate huge.yaml": "limit of 1024 MB",
    "plot huge.yaml": "larger than the limit of 32 MB",
    "run ldpc --ebn0 0:1e-9:9": "over 1000",
    "run ldpc --ebn0 0:0.01:9,10:0.01:19": "over 1000 points",
    "run ldpc --set link.code.file=wide.npz": "over 20,000,000 rows, columns or ones",
    "run ldpc --set link.code.file=wide.qc": "over 20,000,000 entries",
    "run ldpc --set link.code.file=claims.npz": "at most 4,294,967,296 entries",
    "run ldpc --set link.code.file=repeats.npz": "checks that no ordering makes triangular",
    "run ldpc --set link.code.n=900000 --set link.code.variable_degrees.999=1": "edges",
    "run ldpc --set receivers.spa.weights=edge --set receivers.spa.iterations=99999": "each edge",
    "run iq-index --set link.channel.file=claims.npz": "Save fewer responses",
    "decode ldpc claims.npz --receiver spa --out a.npz": "should be real [frames, 2048]",
    "run uncoded --set link.bits=1000000 --set sweep.block_size=60000": "Lower sweep.block_size",
    "run convolutional --set link.code.generators=[2001,3777] --set link.code.k=999999": "trellis",
    "run sparse-channel --set link.subcarriers=65536 --set link.symbols=64": "at most 4,000,000",
    "run ftn-mimo --set link.taps=1024 --receivers gmp": "Lower link.taps",
}
UNDER_A_CAP = """
import resource, sys, torch
from unfoldrx import cli
from unfoldrx.experiments import experiment
torch.set_num_threads(1)
used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 2**30, used + 2**30))
sys.stderr = sys.stdout
for line in sys.argv[1:]:
    sys.argv = ["unfoldrx", *line.split()]
    try:
        cli.main()
    except SystemExit as ending:
        print(f"status {ending.code}", end="\\0")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_what_is_past_a_limit_is_refused_within_a_gigabyte(tmp_path):
    laughs = "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
    texts = {
        "laughs.yaml": f"experiment: ldpc\na0: &a0 x\n{laughs}",
        "endless.yaml": "experiment: ldpc\nlink: &a {code: *a}",
        "deep.yaml": "experiment: ldpc\nlink: " + "[" * 10**5,
        "code.yaml": "experiment: !!python/object/apply:os.mkdir [ran]",
        "wide.qc": "2 1 19999999\n0 0",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    with (tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(2**33)
    sparse.save_npz(tmp_path / "wide.npz", sparse.coo_array(([1], ([0], [0])), (2**40, 2**40)))
    sparse.save_npz(tmp_path / "repeats.npz", sparse.csr_array(np.ones((99999, 2))))
    with (
        zipfile.ZipFile(tmp_path / "claims.npz", "w") as archive,
        archive.open("H.npy", "w") as file,
    ):
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    before = set(tmp_path.iterdir())
    script = [sys.executable, "-c", UNDER_A_CAP, *TOO_MUCH]
    result = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    for message, output in zip(TOO_MUCH.values(), result.stdout.split("\0")[:-1], strict=True):
        assert message in output and output.endswith("status 2"), output
    assert set(tmp_path.iterdir()) == before


@given(
    strategies.text(max_size=30),
    strategies.lists(strategies.floats(-100, 100), min_size=1, max_size=5),
    strategies.data(),
)
def test_a_config_reads_back_and_a_damaged_one_gives_our_error(
    tmp_path_factory, damaged, text, points, data
):
    path = tmp_path_factory.getbasetemp() / "config.yaml"
    text = "".join(filter(str.isprintable, text)).replace("\N{REPLACEMENT CHARACTER}", "")
    config = unfoldrx.load("uncoded", {"description": text, "sweep.ebn0_db": points}).config
    path.write_text(config.yaml())
    assert unfoldrx.load(path).config == config
    path.write_bytes(data.draw(damaged(path.read_bytes())))
    with suppress(InputError):
        assert unfoldrx.load(path).config.experiment == "uncoded"


@given(strategies.text("0123456789:,.-e[] naif!&*{}%", max_size=12))
def test_any_text_gives_points_in_order_or_an_error(text):
    with suppress(InputError):
        parse_yaml(text, "text")
    with suppress(ValueError):
        points = Sweep(ebn0_db=text, receivers="ml").ebn0_db
        assert Sweep(ebn0_db=",".join(map(repr, points)), receivers="ml").ebn0_db == points
