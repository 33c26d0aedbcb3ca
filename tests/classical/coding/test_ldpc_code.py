import hashlib
import itertools
import warnings
from contextlib import suppress

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from classical import InputError
from classical.coding import LdpcCode
from classical.kernels.dispatch import torch_path

SIZES = {
    "DEBUG_6_3.alist": (6, 3),
    "CCSDS_64_128.alist": (128, 64),
    "WRAN_360_480.alist": (480, 360),
    "WIMAX_288_576.alist": (576, 288),
    "WIMAX_480_576.alist": (576, 480),
    "WIFI_540_648.alist": (648, 540),
    "MACKAY_504_1008.alist": (1008, 504),
    "PEG_Reg_1008x504.alist": (1008, 504),
    "10GBPS-ETHERNET_1723_2048.alist": (2048, 1723),
    "GSM_2112_4224.alist": (4224, 2112),
    "MACKAY_4000_8000.alist": (8000, 4000),
    "AR4JA_4096_8192.qc": (10240, 4096),
}
ALIST = "4 2\n2 3\n1 2 1 1\n2 3\n1 0\n1 2\n2 0\n2 0\n1 2 0\n2 3 4\n"
DENSE = [[1, 1, 0, 0], [0, 1, 1, 1]]
matrices = arrays(
    np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=9), elements=st.integers(0, 1)
)


def all_words(length):
    return np.array(list(itertools.product((0, 1), repeat=length)))


@pytest.mark.parametrize("name", SIZES)
def test_reference_matrices_load_and_their_codewords_satisfy_every_check(
    name, reference, generator
):
    code = LdpcCode.from_file(reference / "matrices" / name)
    assert (code.n, code.k) == SIZES[name]
    assert len(code.transmitted) == (8192 if name.endswith(".qc") else code.n)
    bits = torch.randint(2, (11, code.k), generator=generator)
    words = code.encode(bits)
    assert not (code.checks @ words.numpy().T % 2).any()
    assert torch.equal(words[:, code.information], bits)
    with torch_path():
        assert torch.equal(code.encode(bits), words)


@given(matrices)
def test_the_encoder_spans_exactly_the_enumerated_null_space(checks):
    words = all_words(checks.shape[1])
    expected = sorted(words[~(words @ checks.T % 2).any(1)].tolist())
    if len(expected) == 1:
        with pytest.raises(InputError, match="no information bits"):
            LdpcCode(checks)
        return
    code = LdpcCode(checks)
    bits = torch.tensor(all_words(code.k))
    assert sorted(code.encode(bits).tolist()) == expected
    with torch_path():
        assert sorted(code.encode(bits).tolist()) == expected


@given(checks=matrices)
def test_a_written_alist_reads_back_the_same(checks, tmp_path_factory):
    checks = np.pad(checks, ((0, 0), (0, 1)))
    path = tmp_path_factory.getbasetemp() / "round-trip.alist"
    LdpcCode(checks).write_alist(path)
    assert (LdpcCode.from_file(path, information="any").checks.toarray() == checks).all()


@pytest.mark.parametrize(
    "content",
    [
        ALIST.encode(),
        ALIST.replace(" 0", "").encode(),
        ALIST.replace("\n", "\r\n").encode("utf-8-sig"),
        ALIST.replace(" ", "\t").encode("utf-16"),
        ("# café\n\n" + ALIST.rstrip() + " % end").encode("latin-1"),
    ],
)
def test_an_alist_reads_the_same_however_it_was_saved(content, tmp_path):
    (tmp_path / "H.ALIST").write_bytes(content)
    assert LdpcCode.from_file(tmp_path / "H.ALIST").checks.toarray().tolist() == DENSE


def test_a_qc_shift_moves_the_identity_to_the_right(tmp_path):
    (tmp_path / "h.qc").write_text("3 1 3\n\n0 1 -1\n\n0 1 1")
    code = LdpcCode.from_file(tmp_path / "h.qc")
    expected = np.hstack([np.eye(3), np.roll(np.eye(3), 1, axis=1), np.zeros((3, 3))])
    assert (code.checks.toarray() == expected).all()
    assert code.transmitted.tolist() == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("h.alist", "", "truncated"),
        ("h.alist", ALIST[:-4], "truncated"),
        ("h.alist", ALIST.replace("2 3 4", "1 3 4"), "disagree about row 2, column 1"),
        ("h.alist", ALIST.replace("1 2 1 1", "1 2 1 2"), "contradicts itself"),
        ("h.alist", ALIST.replace("2 3 4", "2 3 5"), "5 in the rows' lists is outside"),
        ("h.alist", ALIST.replace("2 3 4", "2 x 4"), "line 10 has 'x'"),
        ("h.alist", ALIST + "1", "more numbers"),
        ("h.qc", "2 1 4\n0", "truncated"),
        ("h.qc", "3 1 4\n0 1 2\n1 0 0", "rate above 1"),
        ("h.dat", ALIST, r"end its name in \.alist"),
    ],
)
def test_a_damaged_matrix_is_refused_with_its_cause(name, text, cause, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        LdpcCode.from_file(tmp_path / name)


@given(place=st.integers(0, len(ALIST)), junk=st.binary(max_size=4), cut=st.integers(0, 4))
def test_damage_gives_our_error_or_the_same_matrix(place, junk, cut, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "damaged.alist"
    path.write_bytes(ALIST[:place].encode() + junk + ALIST[place + cut :].encode())
    with suppress(InputError):
        assert LdpcCode.from_file(path).checks.toarray().tolist() == DENSE


def test_a_random_code_has_its_degrees_its_dimension_and_no_4_cycle():
    code = LdpcCode.random(2000, 1000, {2: 0.4, 3: 0.4, 8: 0.2}, {7: 0.8, 8: 0.2}, seed=1)
    checks = code.checks.toarray().astype(float)
    assert code.k == 1000
    assert np.bincount(checks.sum(0).astype(int))[[2, 3, 8]].tolist() == [800, 800, 400]
    assert np.bincount(checks.sum(1).astype(int))[[7, 8]] == pytest.approx([800, 200], abs=4)
    assert np.triu(checks @ checks.T, 1).max() == 1


def test_the_seed_alone_fixes_a_random_code(tmp_path, monkeypatch):
    def built(seed, folder):
        monkeypatch.setenv("UNFOLDRX_CACHE_DIR", str(tmp_path / folder))
        return LdpcCode.random(200, 100, seed=seed).checks.toarray()

    assert (built(1, "a") == built(1, "b")).all()
    assert (built(1, "a") == built(1, "a")).all()
    assert (built(1, "a") != built(2, "a")).any()
    assert len(list((tmp_path / "a").iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((100, 120), "rate"),
        ((20, 15), "without 4-cycles"),
        ((100, 50, {4: 1}), "even"),
        ((100, 50, {0: 1}), "impossible"),
        ((100, 50, {3: 1}, {9: 1}), "450 edges"),
    ],
)
def test_an_impossible_ensemble_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        LdpcCode.random(*arguments)


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [((9600, 6144), "bab029c90e40"), ((2000, 1000, {2: 0.4, 3: 0.4, 8: 0.2}), "2002ea3a877a")],
)
def test_a_seed_gives_the_code_that_stored_results_were_made_with(arguments, digest):
    code = LdpcCode.random(*arguments)
    content = b"".join(x.astype("<i4").tobytes() for x in (code.checks.indices, code.information))
    assert hashlib.sha256(content).hexdigest().startswith(digest)


@given(checks=matrices, seed=st.integers(0, 99))
def test_the_message_is_first_or_where_it_is_named_whenever_that_is_possible(checks, seed):
    checks = np.pad(checks, ((0, 0), (0, 1)))[:, ::-1]
    code, n = LdpcCode(checks, information="any"), checks.shape[1]
    bits = torch.tensor(all_words(code.k))
    words = code.encode(bits)
    for given_as, places in (
        (None, np.arange(code.k)),
        (1, np.random.default_rng(seed).permutation(n)[: code.k]),
    ):
        if len(words[:, places].unique(dim=0)) == len(words):
            with warnings.catch_warnings(action="ignore"):
                own = LdpcCode(checks, information=given_as and places).encode(bits)
            assert torch.equal(own[:, places], bits) and not (checks @ own.numpy().T % 2).any()
        elif given_as:
            with pytest.raises(InputError, match="no encoder can put its message there"):
                LdpcCode(checks, information=places)


@pytest.mark.parametrize("name", ["WIFI_540_648", "WIMAX_288_576", "WRAN_360_480", "CCSDS_64_128"])
def test_a_standards_message_is_first(name, reference):
    code = LdpcCode.from_file(reference / f"matrices/{name}.alist")
    assert code.information.tolist() == list(range(code.k))
