import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import io

from classical.arrays import stored, writing

LINK = ("ldpc", "--set", "link.code.n=256")
DECODE = ("--receiver", "spa", "--out", "out.npz")


@pytest.fixture
def frames(command):
    assert command("simulate", *LINK, "--ebn0", 2, "--frames", 5, "--out", "in.npz").status == 0
    return {name: np.load("in.npz")[name] for name in ("received", "noise_variance", "bits")}


@pytest.mark.parametrize(
    ("experiment", "name", "ebn0_db", "file"),
    [
        ("uncoded", "ml", 3, "a.mat"),
        ("turbo", "unfolded", 0, "a.npz"),
        ("sparse-channel", "unfolded", 8, "a.mat"),
        ("phase-noise", "no-cancellation", 3, "a.npz"),
        ("doubly-selective", "unfolded", 4, "v73.mat"),
        ("iq-index", "iterative", 0, "v73.mat"),
        ("ftn-mimo", "fde", -6, "a.mat"),
    ],
)
def test_decoding_a_simulated_file_gives_the_counts_of_a_run(
    experiment, name, ebn0_db, file, command, read_csv, monkeypatch
):
    monkeypatch.setattr(writing, "_MOST_LEVEL_5", 0 if file == "v73.mat" else 2**28)
    common = (experiment, "--set", "sweep.block_size=2")
    for target in (file, "again.npz"):
        command("simulate", *common, "--ebn0", ebn0_db, "--frames", 3, "--out", target)
    result = command("decode", *common, file, "--receiver", name, "--out", "out.npz")
    command(
        "run",
        *common,
        "--ebn0",
        ebn0_db,
        "--receivers",
        name,
        "--max-frames",
        3,
        "--workers",
        1,
        "--out",
        "r",
    )
    decoded, (row,) = np.load("out.npz"), read_csv("r/results.csv")
    assert np.array_equal(decoded["bits"], decoded["llr"] < 0)
    assert (decoded["bits"] != np.load("again.npz")["bits"]).sum() == int(row["bit_errors"]) > 0
    assert f"{row['bit_errors']} of {row['bits']} bits wrong" in result.out
    assert "Warning" not in result.err


def test_matlabs_habits_change_nothing(command, frames):
    command("decode", *LINK, "in.npz", *DECODE)
    expected, received = np.load("out.npz")["llr"], frames["received"].astype(complex)
    noise = float(frames["noise_variance"][0])
    whole = {"Received": received, "NOISE_VARIANCE": noise, "bits": frames["bits"] * 1.0}
    one = {"received": received[0].real[:, None], "noise_variance": noise}
    for arrays, count in ((whole, 5), (one, 1)):
        io.savemat("in.mat", arrays, do_compression=True)
        assert (
            command("decode", *LINK, "in.mat", "--receiver", "spa", "--out", "out.mat").status == 0
        )
        assert np.allclose(io.loadmat("out.mat")["llr"], expected[:count], rtol=1e-4, atol=1e-4)


def test_a_checkpoint_decodes_as_the_config_or_as_the_receiver(command):
    path = Path(__file__).parents[2] / "checkpoints/turbo.safetensors"
    command("simulate", "turbo", "--ebn0", 1, "--frames", 4, "--out", "in.npz")
    command("decode", "turbo", "in.npz", "--out", "a.npz")
    command("decode", path, "in.npz", "--out", "b.npz")
    command("decode", "turbo", "in.npz", "--receiver", path, "--out", "c.npz")
    command("decode", "turbo", "in.npz", "--receiver", "max-log-scaled", "--out", "d.npz")
    first, *others = (np.load(f"{name}.npz")["llr"] for name in "abcd")
    assert [np.array_equal(first, other) for other in others] == [True, True, False]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: {"received": None}, "has no array received. Add it as complex [frames, 256]"),
        (
            lambda x: {"received": x.T},
            "[256, 5], but should be complex [frames, 256]. Put the frames first",
        ),
        (lambda x: {"received": x[:0]}, "received has the shape [0, 256]"),
        (lambda x: {"received": np.where(x == x[3, 7], np.nan, x)}, "received has NaN"),
        (lambda x: {"received": x[:4]}, "noise_variance has 5 frames, but received has 4"),
        (lambda x: {"noise_variance": 0}, "noise_variance has a value that is not above 0"),
        (lambda x: {"noise_variance": 1 + 1j}, "noise_variance has a complex value"),
        (lambda x: {"bits": -np.ones((5, 128))}, "bits has a value other than 0 and 1"),
        (lambda x: {"format": 2.0}, "has format 2, but this release reads up to 1. Upgrade"),
    ],
)
def test_a_faulty_array_is_refused_by_name(change, message, command, frames):
    arrays = frames | change(frames["received"])
    np.savez("bad.npz", **{name: x for name, x in arrays.items() if x is not None})
    result = command("decode", *LINK, "bad.npz", *DECODE)
    assert (result.status, message in result.err) == (2, True), result.err
    assert sorted(path.name for path in Path().iterdir()) == ["bad.npz", "in.npz"]


def test_a_genie_another_link_and_an_existing_file_are_named(command, frames):
    assert (
        "is a genie"
        in command(
            "decode", "ftn-mimo", "in.npz", "--receiver", "known-interference", "--out", "o.npz"
        ).err
    )
    assert (
        "link.code.seed = 0, not 1"
        in command("decode", *LINK, "--set", "link.code.seed=1", "in.npz", *DECODE).err
    )
    before = Path("in.npz").read_bytes()
    assert command("decode", *LINK, "in.npz", "--receiver", "spa", "--out", "in.npz").status == 2
    assert Path("in.npz").read_bytes() == before


def test_a_file_never_has_to_fit_in_memory(command, monkeypatch):
    monkeypatch.setattr(stored, "_READ_WHOLE", 2**18)
    monkeypatch.setattr(writing, "_BYTES_AT_ONCE", 2**18)
    link = ("uncoded", "--set", "sweep.block_size=32")
    for count in (1, 2000):  # The first round imports and compiles.
        tracemalloc.start() if count > 1 else None
        command("simulate", *link, "--ebn0", 5, "--frames", count, "--out", "in.npz")
        assert (
            command("decode", *link, "in.npz", "--receiver", "ml", "--out", "out.npz").status == 0
        )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 5 * peak < Path("in.npz").stat().st_size


def test_decoded_llrs_say_which_frames_pass_and_hint_at_a_wrong_sign(command):
    Path("H.txt").write_text("1 1 1 0 0 0\n0 0 0 1 1 1")
    np.savez("in.npz", llr=[[4.0] * 6, [-9.0] * 6, [-9.0] * 6])
    result = command("decode", "ldpc", "in.npz", "--set", "link.code.file=H.txt", "--out", "o.npz")
    assert np.load("o.npz")["valid"].tolist() == [1, 0, 0]
    assert "1 of them pass" in result.out and "sign" in result.out
