"""The experiments `iq-index` and `iq-index-uncoded`."""

from collections.abc import Iterator
from itertools import pairwise

from readings import closer, figure, rate

from claims.verdicts import MORE, Claim, Shown, Under, about, costs, out_of_reach, overtakes
from classical.measurement.curves import gap

_PLAIN = "It describes no bit interleaver for OFDM. With `ofdm_interleaving: false`"


def _order(suffix: str) -> tuple[str, bool]:
    """Wherever the frames decide it: up to 12 dB."""
    curves = [figure("yoon-5")[x + suffix].points for x in ("systematic", "parity-1", "parity-2")]
    holds = all(a[x].value >= b[x].value for a, b in pairwise(curves) for x in a if x <= 12)
    return "at 10 dB, in that order, " + ", ".join(rate(x[10]) for x in curves), holds


def _uncoded() -> Iterator[Claim]:
    ours, holds = _order("")
    yield Claim(
        5,
        "Eight forced errors hurt most in the systematic bits, then in parity 1, then in parity 2",
        ours[0].upper() + ours[1:],
        holds,
        Under(
            "It gives no iteration count. With 2, and the random mapping", *_order(", 2 iterations")
        ),
    )
    bits = figure("yoon-6")
    yield Claim(
        6,
        "Index bits are the more reliable above 4.8 dB",
        *overtakes(bits["index bits"], bits["symbol bits"], about(4.8, rounded=True)),
    )
    curves = figure("yoon-11")
    ofdm, indexed = curves["uncoded ofdm"], curves["uncoded iq-im"]
    yield Claim(
        11,
        "Uncoded, IQ-IM beats OFDM above 4 dB",
        *overtakes(indexed, ofdm, about(4, rounded=True)),
        "the curves cross at so flat an angle that a plot hardly shows where. Our OFDM "
        "matches its closed form",
    )
    yield Claim(11, "It gains 3 dB at 1e-2", *costs(ofdm, indexed, about(3, rounded=True), 1e-2))


def _seeds() -> str:
    curves = figure("interleavers") | {f"{x}, seed 0": y for x, y in closer("yoon-12").items()}
    pairs = (
        [curves[f"{x}, even, seed {seed}"] for x in ("random", "proposed")] for seed in range(3)
    )
    return ", ".join(f"{gap(*pair, 1e-6).value:+.1f}" for pair in pairs)


def _coded() -> Iterator[Claim]:
    curves = closer("yoon-11")
    ofdm, random, proposed = (curves[x] for x in ("ofdm", "random mapping", "proposed mapping"))
    crossing = about(8, rounded=True)
    yield Claim(
        11,
        "Coded, IQ-IM beats OFDM above 8 dB",
        *overtakes(proposed, ofdm, crossing),
        Shown(f"{_PLAIN}: {overtakes(proposed, curves['ofdm, not interleaved'], crossing)[0]}"),
    )
    yield Claim(11, "It gains 2.2 dB at 1e-8", *out_of_reach(ofdm, proposed, 1e-7))
    yield Claim(
        11,
        "The proposed mapping beats the random one everywhere",
        *costs(random, proposed, MORE, 1e-1),
        Shown("Below 5 dB the index bits are the less reliable (Figure 6), so it loses there"),
    )
    yield Claim(11, "It gains 0.5 dB at 1e-9", *out_of_reach(random, proposed, 1e-7))
    curves = closer("yoon-12")
    ofdm, plain = curves["ofdm, even"], curves["ofdm, even, not interleaved"]
    proposed, crossing = curves["proposed, even"], about(4.75, rounded=True)
    yield Claim(
        12,
        "Punctured, IQ-IM beats OFDM above 4.75 dB",
        *overtakes(proposed, ofdm, crossing),
        Under(_PLAIN, *overtakes(proposed, plain, crossing)),
    )
    gains = (costs(plain, proposed, about(2.3), level)[0] for level in (1e-5, 1e-6))
    cause = Shown(f"{_PLAIN}: {' and '.join(gains)}")
    yield Claim(12, "It gains 2.3 dB at 1e-6", *costs(ofdm, proposed, about(2.3), 1e-6), cause)
    yield Claim(
        12,
        "The proposed mapping gains 1 dB on the random one at 3e-7",
        *costs(curves["random, even"], proposed, about(1), 3e-7),
        Shown(f"This low, the interleaver decides. Three seeds give {_seeds()} dB at 1e-6"),
    )
    yield Claim(
        12,
        "It gains 1.75 dB on puncturing only parity bits at 1e-4",
        *costs(curves["random, parity"], proposed, about(1.75), 1e-4),
        "puncturing only parity bits has the higher floor, which with our interleavers shows only "
        "below 1e-5",
    )


def _operations() -> Claim:
    """Section IV's formulas, for two subcarriers and 4-QAM."""
    n, order, index_bits, symbol_bits = 2, 4, 1, 1
    work = 2**index_bits * n * (index_bits + 2 * symbol_bits)
    indexed = 9 * work, 4 * work + 2 * (2 * n - 1) * (index_bits + symbol_bits)
    plain = 6 * n * order * 2, 2 * n * (3 * order - 1) * 2
    return Claim(
        "Sec. IV",
        "Demapping a subblock takes 108 products and 60 sums, and OFDM's 96 and 88",
        "Its formulas give {}, {}, {} and {}. We did not count our kernel's".format(
            *indexed, *plain
        ),
        (*indexed, *plain) == (108, 60, 96, 88),
    )


def claims() -> list[Claim]:
    return [*_uncoded(), *_coded(), _operations()]
