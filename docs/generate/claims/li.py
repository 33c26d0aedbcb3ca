"""The experiment `ftn-mimo`."""

from collections.abc import Iterator

from readings import closer, figure, rates_at

from claims.verdicts import MORE, Claim, about, at_least, at_most, costs

_QUICK = 1e-2
_SNR = "The paper does not define its SNR. We compare at equal Eb"
_EVIDENCE = "Its rule counts the same likelihood in each iteration, so early wrong modes stay"


def _schemes() -> Iterator[Claim]:
    packed = closer("li-7")
    yield Claim(
        3,
        "(2,2) at τ = 0.875 pays 0.1 dB for 14% more bits",
        *costs(packed["τ=0.875"], packed["τ=1"], about(0.1)),
    )
    curves = closer("li-3", "li-4", "li-5", "li-6")
    for number, text, behind, ahead, claimed, cause in (
        (
            3,
            "SM at that rate pays 0.6 dB",
            "sm-qpsk τ=1",
            "stmim-2-2 τ=1",
            about(0.6),
            f"{_SNR}. An SNR by symbol would add 0.58 dB",
        ),
        (
            3,
            "STSIM needs more than (2,2) at τ = 0.875",
            "stsim τ=1",
            "stmim-2-2 τ=0.875",
            MORE,
            _SNR,
        ),
        (
            3,
            "So does plain MIMO",
            "mimo τ=1",
            "stmim-2-2 τ=0.875",
            MORE,
            f"{_SNR}. An SNR by symbol would add 0.58 dB, and turn the order",
        ),
        (
            4,
            "(4,4) at τ = 0.9 pays under 0.3 dB for 11% more bits",
            "stmim-4-4 τ=0.9",
            "stmim-4-4 τ=1",
            at_most(0.3),
            "",
        ),
        (4, "(4,8) needs more at that rate", "stmim-4-8 τ=1", "stmim-4-4 τ=0.9", MORE, _SNR),
        (
            4,
            "So does SM with 8-PSK",
            "sm-8psk τ=1",
            "stmim-4-4 τ=0.9",
            MORE,
            f"{_SNR}. An SNR by symbol would add 0.46 dB, and turn the order",
        ),
        (
            5,
            "For 1.39 bit/s/Hz, SM pays over 2 dB with 8-PSK",
            "sm-8psk τ=1",
            "sm-qpsk τ=1",
            at_least(2),
            f"{_SNR}. An SNR by symbol would add 1 dB, which explains over half",
        ),
        (
            5,
            "It pays 0.7 dB with packing",
            "sm-qpsk τ=0.8",
            "sm-qpsk τ=1",
            about(0.7),
            "The paper gives neither its LDPC code nor the error rate of this reading. Our (2,2) "
            "also pays less than half of the paper's cost of packing",
        ),
        (
            6,
            "5 × 5 MIMO needs more than 4 × 4 with index modulation",
            "5 × 5 mimo τ=1",
            "stmim-4-8 τ=1",
            MORE,
            f"{_SNR}, where a fifth receive antenna gains 1 dB. The rest is unexplained",
        ),
        (6, "The same at τ = 0.9", "5 × 5 mimo τ=0.9", "stmim-4-8 τ=0.9", MORE, "As above"),
    ):
        yield Claim(number, text, *costs(curves[behind], curves[ahead], claimed, _QUICK), cause)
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
        "At this roll-off the further taps hold -30 dB of the energy, far below the noise",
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
        for name, text, claimed, cause in (
            ("gmp-gmm", "GMP-GMM is within 0.6 dB of GMP", at_most(0.6), _EVIDENCE),
            (
                "soft-mmse",
                "Soft MMSE loses over 1.2 dB",
                at_least(1.2),
                "The paper only cites it. Ours filters again in each turbo iteration; "
                "filtering once loses 1.5 dB",
            ),
            ("gaussian-sic", "Gaussian SIC collapses (taken as 2 dB)", at_least(2), ""),
        ):
            yield Claim(number, text, *costs(curves[name], curves["gmp"], claimed, level), cause)


def claims() -> list[Claim]:
    return [*_schemes(), *_pulses(), *_receivers()]
