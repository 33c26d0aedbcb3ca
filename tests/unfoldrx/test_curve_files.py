import warnings
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, strategies

from classical import InputError
from classical.measurement.tally import Tally
from unfoldrx.files.curve_files import read_curves
from unfoldrx.results.csv_files import count_columns, write_table

POINTS = {1.0: 0.01, 1.5: 1e-4}


def values(path, metric="ber"):
    return {
        c.name: {x: rate.value for x, rate in c.points.items()} for c in read_curves(path, metric)
    }


@pytest.mark.parametrize(
    "text",
    [
        "ebn0_db,ber\n1,0.01\n1.5,1e-4\n",
        "Figure 3, read 2020\r\n\r\nEb/N0 (dB);BER;FER\r\n1;0,01;0,5\r\n;;\r\n1,5;1,00E-04;0,1\r\n",
        "# EbNo [dB]  Bit_error_rate\n1.0  1e-2  # first\n1.5  1E-4\n",
        "BER\tframes\tEb/N0\n1%\t100\t1\n0.01%\t200\t1.5\n",
        '"x","y"\n"1","0,01"\n"1,5","0,0001"\n',
        "1, 0.01\n1.5, 0.0001\n",
        "Eb/N0;BER\ndB;%\n1;1\n1,5;0,01\n",
        "EbN0,BER in percent,BER stdev,FER\n1,1,0.1,9\n1.5,0.01,0.1,9\n2,,,\n",
        ",ebn0,ber\n0,1,0.01\n1,1.5,0.0001\n",
    ],
)
def test_a_users_table_reads_the_same_in_every_form(text, tmp_path):
    (tmp_path / "mine.csv").write_text(text, "utf-16", newline="")
    assert values(tmp_path / "mine.csv") == {"mine": pytest.approx(POINTS)}


def test_columns_or_a_name_column_give_several_curves(tmp_path):
    (tmp_path / "wide.csv").write_text("EbN0,ours,theirs\n1,0.01,0.2\n1.5,1e-4,\n")
    (tmp_path / "long.csv").write_text("Name,EbN0,BER\nours,1,0.01\nours,1.5,1e-4\ntheirs,1,0.2\n")
    expected = {"ours": POINTS, "theirs": {1: 0.2}}
    assert values(tmp_path / "wide.csv") == values(tmp_path / "long.csv") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ebn0,fer\n1,0.1", "no column for the BER"),
        ("ebn0,ber\n1,-3", "line 2: ber is -3, but should be a rate"),
        ("ebn0,ber\n1,0.1\n2,inf", "line 3: ber is 'inf'"),
        ("Es/N0,BER\n1,0.1", "is against Es/N0, not Eb/N0. Plot with --axis esn0"),
        ("# EsNo BER\n1 0.1", "is against Es/N0"),
        ("# FER of our code\n1 0.1", "or plot with --metric fer"),
        ("EbN0,SER\n1,0.1", "no column for the BER"),
        ("EbN0,BER (x1e-3)\n1,0.1", "a power of ten"),
        ("ebn0,ber\n1,5,0,01", "also decimal signs"),
        ("ebn0,ber\n1,0.1\n1,0.2", "appears twice"),
        ("pilots,ber\n1,0.1", "no header with a column for Eb/N0"),
        ("1,0.1,0.2", "no header with a column for Eb/N0"),
        ("ebn0,ber,format\n1,0.1,2", "Upgrade"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause(text, message, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_curves(tmp_path / "a.csv", "ber")


def test_names_stay_text_in_a_plot(command, monkeypatch):
    import matplotlib

    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    Path("a.csv").write_text("ebn0,_first,$x^$ [/b]\n1,0.1,0.2\n")
    assert command("plot", "a.csv", "--title", "$\\oops$", "--out", "a.svg").status == 0
    assert all(f">{x}<" in Path("a.svg").read_text() for x in ("_first", "$x^$ [/b]", "$\\oops$"))


@given(
    strategies.text('ab=+-@,;"$_', min_size=1, max_size=8),
    strategies.dictionaries(strategies.integers(-20, 20), strategies.integers(0, 99), min_size=1),
    strategies.data(),
)
def test_results_read_back_without_formulas_and_damage_gives_our_error(
    tmp_path_factory, read_csv, damaged, name, errors, data
):
    path = tmp_path_factory.getbasetemp() / "results.csv"
    tallies = {x / 4: Tally(100, wrong, 1000, wrong, wrong) for x, wrong in errors.items()}
    write_table(
        path, [{"receiver": name, "ebn0_db": x} | count_columns(t) for x, t in tallies.items()]
    )
    assert values(path) == {name: pytest.approx({x: t.ber.value for x, t in tallies.items()})}
    assert read_csv(path)[0]["receiver"][0] not in "=+-@"
    path.write_bytes(data.draw(damaged(path.read_bytes())))
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert all(0 <= y <= 1 for curve in values(path).values() for y in curve.values())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("EbN0,FER1,FER2\n1,0.5,0.4", "--metric fer"),
        ("EbN0,Frame Error Probability\n1,0.5", "--metric fer"),
        ("FER of my decoders\nEbN0,A,B\n1,0.5,0.4", "--metric fer"),
        ("# BER vs Es/N0\n1,0.1\n2,0.01", "--axis esn0"),
        ("1,0.1x\n2,0.01\n3,0.001", "line 1"),
    ],
)
def test_a_table_of_something_else_is_not_drawn_as_ber_against_ebn0(text, cause, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_curves(tmp_path / "a.csv", "ber")


def test_a_titles_unit_holds_and_no_curve_vanishes_in_silence(tmp_path):
    (tmp_path / "a.csv").write_text("BER in %\nEbN0,low rate,high rate,SD\n1,0.5,5,1")
    with pytest.warns(UserWarning, match="'SD"):
        curves = read_curves(tmp_path / "a.csv", "ber")
    assert [curve.points[1].value for curve in curves] == pytest.approx([0.005, 0.05])


def test_a_digitisers_curves_side_by_side_are_read_apart(tmp_path):
    (path := tmp_path / "a.csv").write_text("SPA,,Min-sum,\nX,Y,X,Y\n1,0.1,1.5,0.2\n,,2.5,0.02\n")
    found = {x.name: {y: z.value for y, z in x.points.items()} for x in read_curves(path, "ber")}
    assert found == {"SPA": {1: 0.1}, "Min-sum": {1.5: 0.2, 2.5: 0.02}}
