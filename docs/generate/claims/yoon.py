"""The experiments `iq-index` and `iq-index-uncoded`."""

from collections.abc import Iterator

from readings import closer, figure, rate

from claims.verdicts import MORE, Claim, about, costs, out_of_reach, overtakes

_CODED = (
    "IQ-IM wins only where uncoded errors are rare, and a strong code works below that. The paper "
    "may count Eb by coded bit or with the half energy of its (6), which moves this point"
)
_MAPPING = (
    "This low, the interleaver decides. Over three seeds the gain at 1e-6 runs from -0.4 to +0.9 dB"
)


def _uncoded() -> Iterator[Claim]:
    streams = figure("yoon-5")
    at = [curve.points[10] for curve in streams.values()]
    yield Claim(
        5,
        "Eight forced errors hurt most in the systematic bits, then in parity 1, then in parity 2",
        "At 10 dB, in that order: " + ", ".join(map(rate, at)),
        all(
            a.points[x].value >= b.points[x].value
            for a, b in (list(streams.values())[:2], list(streams.values())[1:])
            for x in a.points
        ),
        "The systematic bits lead only up to 8 dB. The paper does not say where its errors "
        "fall; ours fall at random",
    )
    bits = figure("yoon-6")
    yield Claim(
        6,
        "Index bits are the more reliable above 4.8 dB",
        *overtakes(bits["index bits"], bits["symbol bits"], about(4.8, 0.25)),
    )
    curves = figure("yoon-11")
    ofdm, indexed = curves["uncoded ofdm"], curves["uncoded iq-im"]
    yield Claim(
        11,
        "Uncoded, IQ-IM beats OFDM above 4 dB",
        *overtakes(indexed, ofdm, about(4, 0.25)),
        "The curves cross at so flat an angle that a plot hardly shows where. Our OFDM "
        "matches its closed form",
    )
    yield Claim(11, "It gains 3 dB at 1e-2", *costs(ofdm, indexed, about(3, 0.25), 1e-2))


def _coded() -> Iterator[Claim]:
    curves = closer("yoon-11")
    ofdm, random, proposed = (curves[x] for x in ("ofdm", "random mapping", "proposed mapping"))
    yield Claim(
        11, "Coded, IQ-IM beats OFDM above 8 dB", *overtakes(proposed, ofdm, about(8, 0.25)), _CODED
    )
    yield Claim(11, "It gains 2.2 dB at 1e-8", *out_of_reach(ofdm, proposed, 1e-7))
    yield Claim(
        11,
        "The proposed mapping beats the random one everywhere",
        *costs(random, proposed, MORE, 1e-1),
        "Below 5 dB the index bits are the less reliable (Figure 6), so the mapping loses there",
    )
    yield Claim(11, "It gains 0.5 dB at 1e-9", *out_of_reach(random, proposed, 1e-7))
    curves = closer("yoon-12")
    ofdm, proposed = curves["ofdm, even"], curves["proposed, even"]
    yield Claim(
        12,
        "Punctured, IQ-IM beats OFDM above 4.75 dB",
        *overtakes(proposed, ofdm, about(4.75, 0.25)),
        _CODED,
    )
    yield Claim(12, "It gains 2.3 dB at 1e-6", *costs(ofdm, proposed, about(2.3), 1e-6), "As above")
    yield Claim(
        12,
        "The proposed mapping gains 1 dB on the random one at 3e-7",
        *costs(curves["random, even"], proposed, about(1), 3e-7),
        _MAPPING,
    )
    yield Claim(
        12,
        "It gains 1.75 dB on puncturing only parity bits at 1e-4",
        *costs(curves["random, parity"], proposed, about(1.75), 1e-4),
        "Puncturing only parity bits has the higher floor, but that shows only below 1e-5",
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
