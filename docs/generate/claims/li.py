"""The experiment `ftn-mimo`."""

from collections.abc import Iterator

from readings import closer, figure, rates_at

import unfoldrx
from claims.verdicts import MORE, Claim, Range, Shown, Under, about, at_least, at_most, costs
from classical.measurement.curves import Curve

_QUICK = 1e-2
_BY_SYMBOL = "It does not define its SNR. Against Es/N0"


def _by_symbol(curve: Curve) -> Curve:
    """Its name starts with its scheme."""
    five = curve.name.startswith("5 × 5")
    scheme = {"scheme": curve.name.split()[-2], "transmit_antennas": 4 + five}
    link = unfoldrx.load("ftn-mimo", {f"link.{x}": y for x, y in scheme.items()}).build_link()
    return curve._replace(points={x + link.esn0_offset_db: y for x, y in curve.points.items()})


def _schemes() -> Iterator[Claim]:
    packed, curves = closer("li-7"), closer("li-3", "li-4", "li-5", "li-6")

    def claim(number: int, text: str, pair: str, claimed: Range, guess: str = "") -> Claim:
        both = [curves[name] for name in pair.split(" > ")]
        ours = costs(*both, claimed, _QUICK)
        if guess or ours[1]:
            return Claim(number, text, *ours, guess)
        other = Under(_BY_SYMBOL, *costs(*map(_by_symbol, both), claimed, _QUICK))
        return Claim(number, text, *ours, other)

    text = "(2,2) at τ = 0.875 pays 0.1 dB for 14% more bits"
    yield Claim(3, text, *costs(packed["τ=0.875"], packed["τ=1"], about(0.1)))
    yield claim(3, "SM at that rate pays 0.6 dB", "sm-qpsk τ=1 > stmim-2-2 τ=1", about(0.6))
    yield claim(
        3, "STSIM needs more than (2,2) at τ = 0.875", "stsim τ=1 > stmim-2-2 τ=0.875", MORE
    )
    yield claim(3, "So does plain MIMO", "mimo τ=1 > stmim-2-2 τ=0.875", MORE)
    text = "(4,4) at τ = 0.9 pays under 0.3 dB for 11% more bits"
    yield claim(4, text, "stmim-4-4 τ=0.9 > stmim-4-4 τ=1", at_most(0.3))
    yield claim(4, "(4,8) needs more at that rate", "stmim-4-8 τ=1 > stmim-4-4 τ=0.9", MORE)
    yield claim(4, "So does SM with 8-PSK", "sm-8psk τ=1 > stmim-4-4 τ=0.9", MORE)
    text = "For 1.39 bit/s/Hz, SM pays over 2 dB with 8-PSK"
    yield claim(5, text, "sm-8psk τ=1 > sm-qpsk τ=1", at_least(2))
    guess = "it reads this at a lower error rate, or with another LDPC code. It gives neither"
    yield claim(5, "It pays 0.7 dB with packing", "sm-qpsk τ=0.8 > sm-qpsk τ=1", about(0.7), guess)
    text = "5 × 5 MIMO needs more than 4 × 4 with index modulation"
    guess = "its SNR counts all receive antennas. That would explain 1 dB"
    yield claim(6, text, "5 × 5 mimo τ=1 > stmim-4-8 τ=1", MORE, guess)
    yield claim(6, "The same at τ = 0.9", "5 × 5 mimo τ=0.9 > stmim-4-8 τ=0.9", MORE, "as above")
    yield Claim(7, "τ = 0.8 costs about 0.4 dB", *costs(packed["τ=0.8"], packed["τ=1"], about(0.4)))
    yield Claim(
        7, "τ = 0.75 costs clearly more", *costs(packed["τ=0.75"], packed["τ=0.8"], MORE, _QUICK)
    )


def _pulses() -> Iterator[Claim]:
    curves = closer("li-4", "li-8", "li-9")
    yield Claim(
        8,
        "A roll-off of 0.2 needs more than 0.8",
        *costs(curves["β=0.2"], curves["stmim-4-4 τ=0.9"], MORE, _QUICK),
    )
    taps = {int(name.split()[0]): curve for name, curve in figure("li-9").items()}
    yield Claim(
        9, "Five modelled taps are as good as ten", *costs(taps[5], taps[10], about(0), 2e-2)
    )
    yield Claim(
        9,
        "One tap is worse than five (taken as 0.3 dB)",
        *costs(curves["1 on each side"], curves["5 on each side"], at_least(0.3), 2e-2),
        Shown(
            "At this roll-off the further taps hold -30 dB of the energy, far below the noise. At "
            "a roll-off of 0.2: "
            + costs(*(curves[f"{n} on each side, β=0.2"] for n in (1, 5)), MORE, 5e-2)[0]
        ),
    )


def _receivers() -> Iterator[Claim]:
    soft = {int(name.split()[0]): curve for name, curve in figure("li-10").items()}
    yield Claim(
        10,
        "GMP-GMM with 1 soft iteration needs more than with 3",
        *costs(soft[1], soft[3], MORE, 2e-2),
    )
    yield Claim(
        10, "With 3 it loses 0.05 dB against 15", *costs(soft[3], soft[15], about(0.05), _QUICK)
    )
    yield Claim(10, "With 5 it loses nothing", *costs(soft[5], soft[15], about(0), _QUICK))
    curves = figure("li-11")
    settled = all(x.points[15].value >= 0.9 * x.points[12].value for x in curves.values())
    ours = (f"`{x}`: {rates_at(curves[f'{x} τ=0.8'], (12, 15))}" for x in ("gmp", "gmp-gmm"))
    yield Claim(11, "Both receivers converge within 15 iterations", "; ".join(ours), settled)
    for number, level in ((12, 1e-3), (13, _QUICK)):
        curves = figure(f"li-{number}")
        halved = (curves[f"{name}, halved"] for name in ("gmp-gmm", "gmp"))
        yield Claim(
            number,
            "GMP-GMM is within 0.6 dB of GMP",
            *costs(curves["gmp-gmm"], curves["gmp"], at_most(0.6), level),
            Under(
                "GMP-GMM counts a likelihood more than once, which the ½ that the paper prints in "
                "it offsets. With `halved_likelihood: true` in both, which weakens GMP",
                *costs(*halved, at_most(0.6), _QUICK),
            ),
        )
        yield Claim(
            number,
            "Soft MMSE loses over 1.2 dB",
            *costs(curves["soft-mmse"], curves["gmp"], at_least(1.2), level),
            Under(
                "It only cites that receiver. Without feedback, `turbo_iterations: 1`",
                *costs(curves["soft-mmse, without feedback"], curves["gmp"], at_least(1.2), _QUICK),
            ),
        )
        ours = costs(curves["gaussian-sic"], curves["gmp"], at_least(2), level)
        yield Claim(number, "Gaussian SIC collapses (taken as 2 dB)", *ours)


def claims() -> list[Claim]:
    return [*_schemes(), *_pulses(), *_receivers()]
