"""The experiment `sparse-channel`."""

import math
from collections.abc import Iterator
from statistics import median

from readings import closer, figure, rates_at, run

from claims.verdicts import Claim, Shown, Under, about, at_most, costs


def _prior() -> Iterator[Claim]:
    big = {lag: rate.value for lag, rate in figure("schniter-3")["big"].points.items()}
    large, small = (figure("schniter-2")[f"{size} state"].points for size in ("big", "small"))
    peak = max(big, key=big.__getitem__)
    yield Claim(3, "Big taps are likeliest near lag 20", f"Lag {peak:g}", 15 <= peak <= 25)
    yield Claim(
        3,
        "They get rarer from there on",
        ", ".join(f"{big[lag]:.2f} at lag {lag}" for lag in (60, 120, 180)),
        big[60] > big[120] > big[180],
        Shown(
            "Up to lag 130 our fit separates taps that a cluster reaches from silent ones: at lag "
            f"120 its small state has a power of {10 * math.log10(small[120].value):.0f} dB"
        ),
    )
    ratios = {x: 10 * math.log10(large[x].value / small[x].value) for x in (20, 80, 120)}
    text = ", ".join(f"{value:.0f} dB at lag {lag}" for lag, value in ratios.items())
    yield Claim(
        2,
        "The ratio of the two variances grows with lag",
        text,
        ratios[20] < ratios[80] < ratios[120],
    )


def _training() -> Iterator[Claim]:
    for number, what, ends, best in (
        (5, "pilots, best near 224", (64, 416), (176, 288)),
        (6, "training bits", (32, 1024), (96, 700)),
    ):
        curve = figure(f"schniter-{number}")["gamp-mc after 1"]
        least = min(curve.points, key=lambda x, curve=curve: curve.points[x].value)
        ours = f"`gamp-mc` after one turbo iteration: {rates_at(curve, (ends[0], least, ends[1]))}"
        yield Claim(number, f"BER is U-shaped in the {what}", ours, best[0] <= least <= best[1])


def _gaps() -> Iterator[Claim]:
    pilots = run("sparse-channel", "sparse-channel/linear") | {
        name: curve for name, curve in closer("schniter-7").items() if "," in name
    }
    unscaled = run("sparse-channel/mean-energy", "sparse-channel/mean-energy-linear")
    for name, text, gap in (
        ("gamp-mc", "GAMP+MC is 0.6 dB from perfect CSI", 0.6),
        ("gamp-mc, 2 iterations", "After two turbo iterations it is 1 dB away", 1),
        ("lmmse", "LMMSE is 4 dB away", 4),
        ("lasso", "LASSO is 4.5 dB away", 4.5),
        ("lasso, 1 iteration", "LASSO is 5 dB away at first", 5),
    ):
        other = name in unscaled and Under(
            "With channels not scaled to equal energy, `unit_energy: mean`",
            *costs(unscaled[name], unscaled["perfect-csi"], about(gap)),
        )
        yield Claim(7, text, *costs(pilots[name], pilots["perfect-csi"], about(gap)), other or "")
    bits = run("sparse-channel/training-bits")
    for name, text, gap in (
        ("gamp-mc", "With training bits, GAMP+MC is within 1 dB of perfect CSI", 1),
        ("gamp", "GAMP is within 1.5 dB", 1.5),
    ):
        yield Claim(8, text, *costs(bits[name], bits["perfect-csi"], at_most(gap)))
    ours = costs(pilots["gamp-mc"], bits["gamp-mc"], about(1, rounded=True))
    bound, _ = costs(pilots["perfect-csi"], bits["perfect-csi"], about(1))
    cause = Shown(f"It is the lower code rate that they allow: perfect CSI gains {bound} too")
    yield Claim(8, "Training bits gain roughly 1 dB on pilots", *ours, cause)


def _estimates() -> Iterator[Claim]:
    nmse = figure("schniter-9")
    bound = nmse["bit-support-genie"].points
    for name, low, high in (("gamp-mc", 2, 4), ("lmmse", 8, 12), ("lasso", 8, 12)):
        gaps = [10 * math.log10(nmse[name].points[x].value / bound[x].value) for x in bound]
        ours = (
            f"{median(gaps):.1f} dB in the median, {min(gaps):.1f} to {max(gaps):.1f} from "
            "7 to 13 dB"
        )
        text = (
            f"The NMSE of {name.upper().replace('-', '+')} is {low} to {high} dB above the genie's"
        )
        yield Claim(9, text, ours, low <= median(gaps) <= high)
    counted = figure("schniter-10", "iterations")
    turns, longer = (counted[f"gamp-mc{x}"].points[7].value for x in ("", ", tolerance 1e-4"))
    yield Claim(
        10,
        "GAMP+MC takes about 5 turbo iterations at low Eb/N0",
        f"{turns:.1f} at 7 dB",
        4 <= turns <= 6,
        Under(
            "It gives no threshold. With `turbo_tolerance: 1e-4`", f"{longer:.1f}", 4 <= longer <= 6
        ),
    )
    seconds = figure("schniter-10", "seconds")
    ratios = [
        seconds[name].points[x].value / ours.value
        for name in ("lmmse", "lasso")
        for x, ours in seconds["gamp-mc"].points.items()
    ]
    ours = f"{min(ratios):.0f} to {max(ratios):.0f} times the time of `gamp-mc`"
    yield Claim(10, "LMMSE and LASSO are slower throughout", ours, min(ratios) > 1)


def claims() -> list[Claim]:
    return [*_prior(), *_training(), *_gaps(), *_estimates()]
