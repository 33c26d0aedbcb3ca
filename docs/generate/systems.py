"""The tables of the systems' own pages."""

import math
from collections.abc import Sequence

from readings import RESULTS, decibels, figure, rate, rows, run, table

import unfoldrx
from classical.measurement.curves import Curve, gap
from classical.measurement.tally import Rate

_PAIRS = ("lmmse-amp", "amp-vamp", "vamp-amp", "vamp-vamp", "vamp-amp-exact")


def _loss(curve: Curve, reference: Curve) -> str:
    """At BER 1e-3. Without a reading, between the two points that enclose it."""
    if found := gap(curve, reference, 1e-3):
        return decibels(found, signed=True)
    last = max(x for x, point in curve.points.items() if point.value > 1e-3)
    ends = last, min((x for x in curve.points if x > last), default=math.inf)
    low, high = (x - reference.reading(1e-3).value for x in ends)
    return f"over {low:+.1f}" if high == math.inf else f"{low:+.1f} to {high:+.1f}"


def _losses(names: Sequence[str], reference: str, columns: dict[str, dict[str, Curve]]) -> str:
    body = (
        [
            f"`{name}`",
            *(_loss(x[name], x[reference]) if name in x else "" for x in columns.values()),
        ]
        for name in names
    )
    return table(["Receiver", *columns], body)


def _pairs() -> str:
    columns = {
        f"Doppler {x}": run(*(f"doubly-selective/doppler-{x}{part}" for part in ("", "-vamp")))
        for x in (0.15, 0.077)
    }
    for number, curves in zip((8, 7), columns.values(), strict=True):  # On the paper's axis.
        for name in ("vamp-amp", "vamp-vamp"):
            more = figure(f"wei-{number}")[name].points
            curves[name].points.update({x - 1.93: y for x, y in more.items() if y.value > 1e-3})
    return _losses(_PAIRS, "amp-amp", columns)


def _phase_receivers() -> str:
    def runs(*names: str) -> dict[str, Curve]:
        return run(*(f"phase-noise/{name}".rstrip("/") for name in names))

    columns = {
        "(4,4,1) at 3°": runs("", "441", "441-pilot", "441-no-cancellation"),
        "(4,4,3) at 3°": runs("443", "443-pilot", "443-known-phase"),
        "(4,4,1) at 0°": runs("0-degrees"),
        "`continuous`, 4 pilots": runs("continuous"),
    }
    names = ("known-phase", "bpmf-s", "ekf", "vi", "bpmf-p", "gamp-dct", "no-cancellation", "pilot")
    return _losses(names, "gamp-wiener", columns)


def _sparse_receivers() -> str:
    def runs(*names: str) -> dict[str, Curve]:
        return run(*(f"sparse-channel/{name}".rstrip("/") for name in names))

    columns = {
        "224 pilots": runs("", "gamp-and-genie", "linear"),
        "`unit_energy: mean`": runs("mean-energy", "mean-energy-linear"),
        "448 training bits": runs("training-bits"),
    }
    return _losses(("gamp-mc", "gamp", "lmmse", "lasso"), "perfect-csi", columns)


def _floor() -> str:
    wrong: dict[str, list[str]] = {}
    for row in rows(RESULTS / "figures/schniter-floor.csv"):
        wrong.setdefault(row["curve"], []).append(row["frame_errors"])
    header = ["Wrong frames of 256", "8 dB", "10 dB", "12 dB", "16 dB"]
    return table(header, ([name.capitalize(), *counts] for name, counts in wrong.items()))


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


TABLES = {
    "pairs": _pairs,
    "global iterations": _global_iterations,
    "interleavers": _interleavers,
    "schemes": _schemes,
    "phase receivers": _phase_receivers,
    "sparse receivers": _sparse_receivers,
    "floor": _floor,
}
