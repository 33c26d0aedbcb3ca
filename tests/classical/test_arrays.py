import io
import struct
from contextlib import suppress

import h5py
import numpy as np
import pytest
from hypothesis import given, strategies
from hypothesis.extra import numpy as arrays
from scipy import io as scipy_io
from scipy import sparse

from classical import InputError
from classical.arrays import stored, writing
from classical.arrays.reading import open_arrays
from classical.arrays.text import numeric_rows
from classical.files import read_text

DTYPES = strategies.sampled_from(["u1", "<i4", "<f4", "<f8", "<c8", "<c16"])
ANY_ARRAY = arrays.arrays(
    DTYPES,
    arrays.array_shapes(min_dims=1, max_dims=4, max_side=4),
    elements=strategies.integers(0, 99),
)
WRITERS = {
    "savez": lambda file, x: np.savez(file, X=x),
    "fortran": lambda file, x: np.savez_compressed(file, X=np.asfortranarray(x)),
    "v6": lambda file, x: scipy_io.savemat(file, {"before": "text", "X": x}),
    "v7": lambda file, x: scipy_io.savemat(file, {"X": x, "after": {"a": 1}}, do_compression=True),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("arrays")


@pytest.fixture(scope="module", autouse=True)
def in_pieces():
    """Small arrays take the paths of those that exceed the memory."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stored, "_READ_WHOLE", 8)
        patch.setattr(writing, "_BYTES_AT_ONCE", 16)
        yield


def read_in_rows(path, name="x"):
    with open_arrays(path, streaming=True) as file:
        array = file.get(name)
        return np.concatenate([array.rows(i, i + 1) for i in range(array.core[0])])


@pytest.mark.parametrize("writer", WRITERS)
@given(ANY_ARRAY)
def test_rows_equal_what_numpy_and_scipy_saved(folder, writer, values):
    values = values * (1 + 2j) if values.dtype.kind == "c" else values
    with (folder / "a").open("wb") as file:
        WRITERS[writer](file, values)
    assert np.array_equal(read_in_rows(folder / "a"), np.atleast_1d(values.squeeze()))


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "v73.mat"])
@given(
    ANY_ARRAY,
    strategies.text(strategies.characters(min_codepoint=33, max_codepoint=126), min_size=1),
)
def test_what_we_write_reads_back_here_and_in_other_libraries(folder, name, values, text):
    values, path = values * (1 + 2j) if values.dtype.kind == "c" else values, folder / name
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writing, "_MOST_LEVEL_5", 0 if name == "v73.mat" else 2**28)
        batches = ({"x": row[None]} for row in values)
        writing.write_arrays(path, batches, len(values), {"format": 1, "text": text})
    assert np.array_equal(read_in_rows(path), np.atleast_1d(values.squeeze()))
    with open_arrays(path) as file:
        assert (file.get("text"), file.get("format").whole().item()) == (text, 1)
    if name == "v73.mat":
        assert scipy_io.matlab.matfile_version(path) == (2, 0)
        with h5py.File(path) as file:
            theirs = file["x"][()].view(values.dtype).T
    else:
        theirs = (np.load if name == "a.npz" else scipy_io.loadmat)(path)["x"]
    assert np.array_equal(theirs.squeeze(), values.squeeze())


def test_files_saved_by_matlab_itself_equal_scipys_reading():
    from pathlib import Path

    samples = Path(scipy_io.matlab.__file__).with_name("tests") / "data"
    kinds = ("testcomplex", "test3dmatrix", "testmatrix", "testsparse", "testminus")
    paths = [path for kind in kinds for path in samples.glob(f"{kind}_[67]*.mat")]
    if not paths:
        pytest.skip("this SciPy was installed without its sample files")
    for path in paths:  # Both byte orders, compressed and not.
        with open_arrays(path) as file:
            name, entry = file.only()
            ours, theirs = (
                entry.toarray() if sparse.issparse(entry) else entry.whole(),
                scipy_io.loadmat(path)[name],
            )
        assert np.array_equal(ours, theirs.toarray() if sparse.issparse(theirs) else theirs), path


@pytest.mark.parametrize("writer", WRITERS)
@given(data=strategies.data())
def test_a_damaged_file_gives_our_error_or_an_array(folder, damaged, writer, data):
    content = io.BytesIO()
    WRITERS[writer](content, np.arange(6).reshape(2, 3) * 1j)
    (folder / "a").write_bytes(data.draw(damaged(content.getvalue())))
    with suppress(InputError), open_arrays(folder / "a") as file:
        array = file.get("x")
        assert not isinstance(array, stored.Dense) or array.whole().shape == array.shape


def test_an_unknown_element_type_which_crashes_scipy_is_refused(folder):
    content = io.BytesIO()
    scipy_io.savemat(content, {"x": np.ones((2, 3))})
    (folder / "a").write_bytes(
        content.getvalue().replace(struct.pack("II", 9, 48), struct.pack("II", 999, 48))
    )
    with pytest.raises(InputError, match="array x: is damaged"):
        read_in_rows(folder / "a")


def test_a_pickled_array_is_never_unpickled(folder):
    class Touch:
        def __reduce__(self):
            return (folder / "touched").touch, ()

    np.savez(folder / "a.npz", x=np.array([Touch()]))
    with pytest.raises(InputError, match="holds object, not numbers"):
        read_in_rows(folder / "a.npz")
    assert not (folder / "touched").exists()


def test_a_v73_file_cannot_point_to_another_file(folder):
    writing.write_arrays(folder / "a.npz", [{"x": np.ones((1, 2))}], 1, {})
    with h5py.File(folder / "link.mat", "w", userblock_size=512) as file:
        file.create_dataset("x", (2,), "u1", external=[(str(folder / "a.npz"), 0, 2)])
    with (folder / "link.mat").open("r+b") as file:
        file.write(bytes(124) + b"\x00\x02IM")
    with pytest.raises(InputError, match="not stored in this file"):
        read_in_rows(folder / "link.mat")


@given(
    arrays.arrays(
        float,
        arrays.array_shapes(min_dims=2, max_dims=2, min_side=2),
        elements=strategies.floats(3, 1e6),
    ),
    strategies.sampled_from(
        [(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("  ", "."), (", ", ".")]
    ),
    strategies.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    strategies.sampled_from(["", "My table\n\n", "# 1 2\n", "sep=;\n"]),
    strategies.sampled_from(["\n", "\r\n", "\n\n", "  # note\n"]),
    strategies.sampled_from(["{!r}", "{:.17E}"]),
)
def test_a_table_reads_the_same_however_it_was_saved(
    folder, values, signs, encoding, title, end, style
):
    cells = [[style.format(x).replace(".", signs[1]) for x in row] for row in values.tolist()]
    text = title + "".join(signs[0].join(row) + end for row in cells)
    (folder / "a.csv").write_bytes(text.encode(encoding))
    rows = [row for _, row in numeric_rows(read_text(folder / "a.csv"), folder)]
    assert np.array_equal(rows, values)
