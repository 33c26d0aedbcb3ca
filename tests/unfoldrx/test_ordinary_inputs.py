"""Files and settings as people really have them, with the right result for each."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import io

import unfoldrx
from classical import InputError
from classical.coding import LdpcCode
from unfoldrx.files.curve_files import read_curves

INPUTS = Path(__file__).parents[1] / "inputs"
HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
ROWS = [" ".join(map(str, row)) for row in HAMMING]
OUT = ("--out", "out.npz")


def matrix(path, **options):
    return LdpcCode.from_file(path, **options).checks.toarray().tolist()


def test_a_standards_frames_decode_to_their_message_and_codeword(command, reference):
    alist, frames = reference / "matrices/WIFI_540_648.alist", INPUTS / "standard_648.npz"
    result = command("decode", "ldpc", frames, "--set", f"link.code.file={alist}", *OUT)
    assert (
        "n=648, k=540, transmitted=648, rate=0.833, message=first); modulation bpsk" in result.out
    )
    assert np.array_equal(np.load("out.npz")["bits"], np.load(frames)["bits"])
    assert np.array_equal(np.load("out.npz")["codeword"], np.load(frames)["received"].real < 0)


def test_a_converters_units_are_refused_until_the_scale_is_given(command):
    frames = INPUTS / "i16_scaled.npz"
    refusal = command("decode", "convolutional", frames, *OUT)
    assert refusal.status == 2 and "--scale 40" in refusal.err
    assert "by bcjr" in command("decode", "convolutional", frames, "--scale", 4000, *OUT).out
    assert np.array_equal(np.load("out.npz")["bits"], np.load(frames)["bits"])


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "matlab_H.txt").read_text(),
        f"H = sparse([{'; '.join(ROWS)}]);  % Hamming",
        f"H = [ ...\n{ROWS[0]} % first\n{ROWS[1]}\n{ROWS[2]}\n];",
        f"import numpy as np\nH = np.array({HAMMING}, dtype=np.uint8)",
        repr(np.array(HAMMING)),
        np.array2string(np.array(HAMMING, float), max_line_width=12),
        "int H[3][7] = " + str(HAMMING).replace("[", "{").replace("]", "}") + ";",
        "Hamming code, 3 x 7\nH =\n\n" + "\n".join(ROWS),
    ],
)
def test_a_pasted_matrix_keeps_every_row(text, tmp_path):
    (tmp_path / "h.txt").write_text(text)
    assert matrix(tmp_path / "h.txt") == HAMMING


@pytest.mark.parametrize(
    "text", ["H: {}\n{}\n{}", "{} <- first check\n{}\n{}", "H = [{}\n{}\n{}]'", "H = {}\n{}\n{}"]
)
def test_a_row_beside_other_words_is_never_dropped(text, tmp_path):
    (tmp_path / "h.txt").write_text(text.format(*ROWS))
    with pytest.raises(InputError, match=r"line \d has"):
        matrix(tmp_path / "h.txt")


def test_base_matrices_read_the_same_in_every_form(tmp_path):
    expected, shifts = matrix(INPUTS / "ref.qc"), np.loadtxt(INPUTS / "ref.qc", skiprows=1)
    assert all(matrix(INPUTS / f"{x}.qc") == expected for x in ("dash", "savetxt", "title5g"))
    assert matrix(INPUTS / "w4_rows_first.qc") == matrix(INPUTS / "w4.qc")
    np.savetxt(tmp_path / "bare.qc", shifts, "%d")
    np.savetxt(tmp_path / "bare.csv", shifts, "%d", ",")
    io.savemat(tmp_path / "bare.mat", {"code": {"B": shifts, "name": "mine"}})
    assert all(matrix(path, lifting=7) == expected for path in tmp_path.iterdir())
    with pytest.raises(InputError, match=r"link\.code\.lifting"):
        matrix(tmp_path / "bare.qc")


def test_a_transposed_matrix_of_deficient_rank_is_named(tmp_path):
    np.save(tmp_path / "h.npy", np.transpose(matrix(INPUTS / "w4.qc")))
    with pytest.raises(InputError, match=r"for the \(248, 127\) code"):
        matrix(tmp_path / "h.npy")
    assert LdpcCode.from_file(tmp_path / "h.npy", information="any").k == 3


def test_an_interleaver_may_follow_its_counts_or_be_pasted(tmp_path):
    order = [*map(int, (INPUTS / "counted_interleaver.itl").read_text().split()[2:])]
    (tmp_path / "pasted.txt").write_text(f"perm = {np.array(order) + 1};")
    for path in (INPUTS / "counted_interleaver.itl", tmp_path / "pasted.txt"):
        link = unfoldrx.load("turbo", {"link.code": {"k": 40, "file": str(path)}}).build_link()
        assert link.code.interleaver.tolist() == order


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("percent_header", [[2.4e-3, 7.7e-4, 1.9e-4]]),
        ("ber_std", [[0.03, 0.001]]),
        ("nan_ber", [[0.03, 0.001], [0.02]]),
        ("bertheory", [[0.03, 0.001], [0.029, 0.0011]]),
        ("units_row", [[0.12, 0.031, 0.004, 0.00025], [0.11, 0.029, 0.0036, 0.00021]]),
    ],
)
def test_a_table_gives_its_rates_and_nothing_else(name, expected):
    curves = read_curves(INPUTS / f"{name}.csv", "ber")
    assert [[round(x.value, 9) for x in curve.points.values()] for curve in curves] == expected


def test_a_table_against_es_n0_is_drawn_beside_a_run_on_that_axis_only(command):
    assert "--axis esn0" in command("plot", INPUTS / "fer_only.csv", "--out", "a.png").err
    command("run", "uncoded", "--set", "link.modulation=qpsk", "--ebn0", 0, "--out", "run")
    both = ("run", INPUTS / "fer_only.csv", "--metric", "fer", "--axis", "esn0")
    assert command("plot", *both).status == 0
    assert list(read_curves(Path("run"), "fer", "esn0")[0].points) == pytest.approx([3.01], 1e-3)


def test_settings_as_people_write_them(command):
    half, upper, ranged, spaced = (
        unfoldrx.load(INPUTS / f"{name}.yaml").config
        for name in ("half", "upper", "matlab_range", "nbsp")
    )
    assert (half.link.code.rate, upper.link.modulation) == (0.5, "16qam")
    assert (ranged.sweep.ebn0_db, spaced.experiment) == ((0, 2, 4, 6), "ldpc")
    code = "link.code={generators: [171 133], k: 6, terminated: false, puncturing: %s}"
    for flags in ("[1 1 0 1 1 0]", "[1;1;0;1;1;0]", "[1 0 1; 1 1 0]", "[[1, 0, 1], [1, 1, 0]]"):
        Path("mine.yaml").write_text(command("show", "convolutional", "--set", code % flags).out)
        built = unfoldrx.load("mine.yaml").build_link().code
        assert built.transmitted.tolist() == [0, 1, 3, 4, 6, 7, 9, 10]
        assert "generators=(171, 133)" in repr(built)


def save_as_v73(path, arrays):
    from classical.arrays.hdf5 import _HEADER

    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("capture").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, values in arrays.items():
            file[f"capture/{name}"] = np.atleast_2d(values).T
    with Path(path).open("r+b") as file:
        file.write(_HEADER)


def test_structs_pairs_and_llrs_decode_as_plain_samples_do(command):
    link = ("ldpc", "--set", "link.code.n=96", "--set", "link.modulation=qpsk")
    command("simulate", *link, "--ebn0", 2, "--frames", 5, "--out", "plain.npz")
    received, noise = np.load("plain.npz")["received"], np.load("plain.npz")["noise_variance"][0]
    pairs, rest = np.stack([received.real, received.imag], -1), {"noise_variance": noise}
    llr = (8**0.5 * pairs / noise).reshape(5, -1)
    io.savemat("struct.mat", {"rx": {"received": received} | rest}, do_compression=True)
    save_as_v73("v73.mat", {"received": pairs} | rest)
    np.savez("in_turn.npz", received=pairs.reshape(5, -1), **rest)
    np.savez("halves.npz", I=received.real, Q=received.imag, **rest)
    io.savemat("llr.mat", {"LLR": llr, "note": "mine"})
    np.savetxt("soft.csv", llr, delimiter=",")
    found = []
    for file in (
        "plain.npz",
        "struct.mat",
        "v73.mat",
        "in_turn.npz",
        "halves.npz",
        "llr.mat",
        "soft.csv",
    ):
        result = command("decode", *link, file, "--receiver", "spa", *OUT)
        assert (result.status, "Warning" in result.err) == (0, file == "in_turn.npz"), result.err
        found.append(np.load("out.npz")["llr"])
    assert all(np.allclose(x, found[0], 1e-3, 1e-2) for x in found)


def test_a_known_gain_in_the_same_units_needs_no_scale(command):
    link = ("uncoded", "--set", "link.channel=rayleigh")
    command("simulate", *link, "--ebn0", 20, "--frames", 2, "--out", "in.npz")
    frames = np.load("in.npz")
    for gain, status in ((1e-3, 0), (1, 2)):
        scales = {"received": 1e-3, "noise_variance": 1e-6, "gain": gain}
        np.savez("volts.npz", **{name: x * frames[name] for name, x in scales.items()})
        assert command("decode", *link, "volts.npz", *OUT).status == status


def test_counts_of_other_message_positions_are_plotted_but_not_added_to(command, read_csv):
    shutil.copytree(INPUTS.parent / "released/stored/1", ".", dirs_exist_ok=True)
    frames = int(read_csv("staircase-run/results.csv")[0]["frames"])
    stored = json.loads(Path("staircase-run/progress.json").read_text())["config"]
    Path("then.yaml").write_text(json.dumps(stored))
    more = ("run", "then.yaml", "--set", "link.code.file=staircase.txt")
    more += ("--max-frames", 2 * frames, "--workers", 1, "--out", "staircase-run")
    assert "from before a correction" in command(*more).err
    assert command("plot", "staircase-run").status == 0
    assert "Resuming" in command(*more, "--set", "link.code.information=any").err


def test_a_table_that_a_spreadsheet_holds_does_not_end_the_run(command, monkeypatch):
    run = ("run", "uncoded", "--ebn0", 9, "--workers", 1, "--out", "a", "--max-frames")
    command(*run, 5)
    replace = Path.replace

    def held(draft, target):
        if target.name == "results.csv":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held)
        result = command(*run, 9)
    assert result.status == 0 and "results.newer.csv has the latest" in result.err
    assert unfoldrx.load_results("a").rows[0]["frames"] == 9
    assert command(*run, 9).status == 0 and not Path("a/results.newer.csv").exists()


def test_output_survives_a_code_page_and_commands_are_quoted_for_windows(process, monkeypatch):
    from unfoldrx.cli import shell

    run = process("reproduce", env={"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    assert "li-7" in run.communicate()[0] and run.returncode == 0
    monkeypatch.setattr(shell.shutil, "which", lambda *_, **__: None)
    monkeypatch.setattr(shell.sys, "platform", "win32")
    assert shell.shell_command("tb", r"runs\a", "b c", "d&e") == r'tb runs\a "b c" "d&e"'


def test_devices_that_cannot_work_are_refused_or_replaced(command, monkeypatch):
    from train import hardware

    assert (
        "CUDA_VISIBLE_DEVICES" in command("run", "ldpc", "--ray", "a:1", "--device", "cuda:1").err
    )
    assert "MPS lacks" in command("run", "ldpc", "--device", "mps").err
    monkeypatch.setattr(hardware.MPSAccelerator, "is_available", lambda *_: True)
    monkeypatch.setattr(hardware.CUDAAccelerator, "is_available", lambda *_: False)
    with pytest.warns(unfoldrx.InputWarning, match="runs on the CPU"):
        assert hardware._without_mps("gpu") == "cpu"


def test_seconds_of_another_machine_are_not_added(monkeypatch, own):
    from unfoldrx.simulation import resources, worker

    clock = iter(range(10**6))
    monkeypatch.setattr(worker.Bench, "_now", lambda _: pace * next(clock))
    for name, pace, frames in (("slow", 100, 64), ("fast", 1, 128)):  # noqa: B007
        monkeypatch.setattr(resources, "name_of", lambda _, name=name: name)
        (row,) = unfoldrx.compare(own.link, {"a": own.exact}, 9, max_frames=frames, out="a").rows
    assert (row["frames"], row["seconds"], row["timed_on"]) == (128, 2, "fast")


@pytest.mark.parametrize(("row", "cause"), [("#N/A,1,2,0,-1", "#N/A"), (",1,2,0,-1", "lengths")])
def test_a_damaged_first_row_of_a_base_matrix_is_not_dropped(row, cause, tmp_path):
    (tmp_path / "base.csv").write_text(f"{row}\n3,-1,1,0,0\n")
    with pytest.raises(unfoldrx.InputError, match=cause):
        LdpcCode.from_file(tmp_path / "base.csv", lifting=5)


@pytest.mark.parametrize(
    "text",
    [
        "3 – – 0 – 1\n0 1 0 – 2 0\n",
        "3 –1 –1 0 –1 1\n0 1 0 -1 2 0",
        "6 2 5 3 -1 -1 0 -1 1 0 1 0 -1 2 0",
    ],
)
def test_a_base_matrix_keeps_its_first_row_and_its_header(text, tmp_path):
    (tmp_path / "base.txt").write_text(text, encoding="utf-8")
    expected = LdpcCode.from_base(
        [[3, -1, -1, 0, -1, 1], [0, 1, 0, -1, 2, 0]], 5, information="any"
    )
    assert not (
        LdpcCode.from_file(tmp_path / "base.txt", lifting=5, information="any").checks
        != expected.checks
    ).nnz


def test_a_mask_punctures_its_own_bits():
    assert LdpcCode([[1, 1, 1]], [False, False, True]).transmitted.tolist() == [0, 1]
    with pytest.raises(unfoldrx.InputError, match="from 0 to 2"):
        LdpcCode([[1, 1, 1]], [3])
