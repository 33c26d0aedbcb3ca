"""The tables of the systems' own pages."""

import math

from readings import RESULTS, closer, decibels, figure, rate, rows, run, table

import unfoldrx
from classical.measurement.curves import Curve, gap
from classical.measurement.tally import Rate

_PAIRS = ("lmmse-amp", "amp-amp", "amp-vamp", "vamp-amp", "vamp-vamp", "vamp-amp-exact")


def _needs(curve: Curve, level: float) -> str:
    """Without a reading, the two points between which the curve falls through `level`."""
    if reading := curve.reading(level):
        return decibels(reading)
    last = max(x for x, point in curve.points.items() if point.value > level)
    after = min((x for x in curve.points if x > last), default=None)
    return f"above {last:g}" if after is None else f"{last:g} to {after:g}"


def _pairs() -> str:
    columns = []
    for doppler in (0.15, 0.077):
        folders = [f"doubly-selective/doppler-{doppler}{part}" for part in ("", "-vamp")]
        curves = run(*folders)
        # A later iteration's row replaces an earlier one's.
        nmse = {
            row["receiver"]: float(row["nmse"])
            for folder in folders
            for row in rows(RESULTS / folder / "iterations.csv")
            if row["ebn0_db"] == "5.0" and row["nmse"]
        }
        columns.append([_needs(curves[name], 1e-3) for name in _PAIRS])
        columns.append([f"{10 * math.log10(nmse[name]):.1f}" for name in _PAIRS])
    header = ["Receiver", "Doppler 0.15: Eb/N0", "NMSE", "Doppler 0.077: Eb/N0", "NMSE"]
    return table(header, zip((f"`{name}`" for name in _PAIRS), *columns, strict=True))


def _global_iterations() -> str:
    cells: dict[str, list[str]] = {}
    for row in rows(RESULTS / "doubly-selective/iterations/iterations.csv"):
        if row["receiver"] == "amp-amp" and int(row["iteration"]) <= 4:
            ber = Rate(*(float(row[key]) for key in ("ber", "ber_low", "ber_high")))
            cells.setdefault(f"{row['ebn0_db']} dB", []).append(rate(ber))
    return table(["After iteration", "1", "2", "3", "4"], ([x, *y] for x, y in cells.items()))


def _interleavers() -> str:
    first, others = figure("yoon-11") | figure("yoon-12"), figure("interleavers")
    names = [name.removesuffix(", seed 1") for name in others if name.endswith("1")]

    def line(name: str) -> list[str]:
        curves = [first[name], *(others[f"{name}, seed {seed}"] for seed in (1, 2))]
        readings = ([x.reading(level) for x in curves] for level in (1e-4, 1e-6))
        cells = (" / ".join(f"{x.value:.1f}" if x else "–" for x in each) for each in readings)
        return [name, *cells]

    return table(["Link", "Eb/N0 at 1e-4 (dB)", "At 1e-6"], map(line, names))


def _schemes() -> str:
    def line(scheme: str) -> list[object]:
        link = unfoldrx.load("ftn-mimo", {"link.scheme": scheme, "link.tau": 1}).build_link()
        return [f"`{scheme}`", link.code.n, f"{link.spectral_efficiency:.2f}"]

    names = ("stmim-2-2", "stmim-4-4", "stmim-4-8", "sm-qpsk", "sm-8psk", "stsim", "mimo")
    return table(["`link.scheme`", "Coded bits", "bit/s/Hz at τ = 1"], map(line, names))


def _packing() -> str:
    packed, receivers = closer("li-7"), figure("li-12")
    lines = [
        (f"τ = {tau} against τ = 1", packed[f"τ={tau}"], packed["τ=1"], paper)
        for tau, paper in ((0.875, "0.1"), (0.8, "about 0.4"), (0.75, "clearly more"))
    ] + [
        (f"`{name}` against `gmp`", receivers[name], receivers["gmp"], paper)
        for name, paper in (
            ("gmp-gmm", "within 0.6"),
            ("soft-mmse", "over 1.2"),
            ("gaussian-sic", "collapses"),
        )
    ]
    body = ([x, decibels(gap(a, b, 1e-3), signed=True), paper] for x, a, b, paper in lines)
    return table(["Comparison", "Our cost (dB)", "The paper's"], body)


TABLES = {
    "pairs": _pairs,
    "global iterations": _global_iterations,
    "interleavers": _interleavers,
    "schemes": _schemes,
    "packing": _packing,
}
