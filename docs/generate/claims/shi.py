"""The experiment `phase-noise`."""

from collections.abc import Iterator

from readings import closer, figure, rates_at, run

from claims.verdicts import MORE, Claim, Shown, Under, about, at_least, at_most, costs, out_of_reach


def _schemes() -> Iterator[Claim]:
    curves = figure("shi-4")
    yield Claim(
        4,
        "At 0.5°, OFDM-IM loses little (taken as 0.3 dB) against known phase",
        *costs(
            curves["(4,4,1) gamp-wiener 0.5°"], curves["(4,4,1) known-phase"], at_most(0.3), 1e-2
        ),
        Under(
            "Its known-phase curve alone has subcarrier interleaving. Against one without",
            *costs(
                curves["(4,4,1) gamp-wiener 0.5°"],
                curves["(4,4,1) known-phase, not interleaved"],
                at_most(0.3),
                1e-2,
            ),
        ),
    )
    curves = closer("shi-4", "shi-5")
    yield Claim(
        4,
        "Classic OFDM loses 0.7 dB at 1e-5",
        *costs(curves["BPSK gamp-wiener 0.5°"], curves["BPSK known-phase"], about(0.7), 1e-5),
        "from a known start the phase drifts about 4° in a symbol, which costs BPSK next to "
        "nothing. The paper's receiver may not know that start. Our last points have only "
        "1 and 2 wrong frames of 12,800",
    )
    one = run("phase-noise", "phase-noise/441")
    yield Claim(
        4,
        "At 3°, Wiener needs slightly more than DCT on (4,4,1)",
        *costs(one["gamp-wiener"], one["gamp-dct"], MORE),
        Shown(
            "Its Wiener messages start from zero at both ends of a symbol. With `far_end: tied` "
            f"the two are level: {costs(one['gamp-wiener-tied'], one['gamp-dct'], MORE)[0]}"
        ),
    )
    ours = out_of_reach(*(curves[f"(4,4,3) gamp-dct 3°{x}"] for x in ("", " interleaved")), 1e-3)
    yield Claim(5, "Interleaving gains 0.4 dB at 1e-5 on (4,4,3)", *ours)


def _schedules() -> Iterator[Claim]:
    one = run("phase-noise", "phase-noise/441")
    still = run("phase-noise/0-degrees")
    yield Claim(
        6,
        "DCT is best: BP-MF-s needs more",
        *costs(one["bpmf-s"], one["gamp-dct"], MORE),
        Shown(
            "GAMP allows for interference between columns that are orthogonal, and the DCT's "
            "coefficients add noise. Without any phase noise the gap is the same: "
            + costs(still["bpmf-s"], still["gamp-dct"], MORE)[0]
        ),
    )
    yield Claim(
        6,
        "Wiener needs slightly more than BP-MF-s",
        *costs(one["gamp-wiener"], one["bpmf-s"], MORE),
    )
    yield Claim(
        6,
        "BP-MF-p needs 0.6 dB more than DCT on (4,4,1)",
        *costs(one["bpmf-p"], one["gamp-dct"], about(0.6)),
        "its updates lose by being parallel, but with orthogonal columns ours cannot",
    )
    ours = rates_at(figure("shi-close")["(4,4,3) bpmf-p 3°"], (9, 10, 12))
    yield Claim(6, "BP-MF-p floors at 1e-4 on (4,4,3)", ours, None)
    turns = {
        name: min(turn for turn, rate in curve.points.items() if rate.value == 0)
        for name, curve in figure("shi-7").items()
    }
    ours = f"All 192 frames decode within {max(turns.values()):g}"
    yield Claim(
        7,
        "About 5 iterations suffice at 7 dB (4,4,1) and 9 dB (4,4,3)",
        ours,
        max(turns.values()) <= 5,
    )
    slow, others = (
        turns["(4,4,3) bpmf-p"],
        max(x for name, x in turns.items() if "bpmf-p" not in name),
    )
    yield Claim(
        7, "BP-MF-p is slower", f"{slow:g} iterations against {others:g}", slow > others or None
    )


def _impairments() -> Iterator[Claim]:
    best = [min(x.points, key=lambda n, x=x: x.points[n].value) for x in figure("shi-8").values()]
    ours = "{:g}, {:g} and {:g} for 64, 128 and 256 subcarriers".format(*best)
    yield Claim(
        8,
        "Each block length has a best number of DCT coefficients",
        ours,
        best == sorted(best) and best[-1] < 32,
    )
    clean, impaired = run("phase-noise/441"), run("phase-noise/offset-and-channel-error")
    ours = costs(impaired["gamp-dct"], clean["gamp-dct"], about(0.15))
    yield Claim(9, "Frequency offset and channel error cost OFDM-IM 0.15 dB", *ours)
    curves = closer("shi-9")
    ours = costs(*(curves[f"BPSK gamp-dct 3°{x}"] for x in (" impaired", "")), about(0.4))
    yield Claim(
        9,
        "They cost classic OFDM 0.4 dB",
        *ours,
        "it finds the offset in a way that it does not describe. Our search serves both alike",
    )


def _others() -> Iterator[Claim]:
    three = run("phase-noise/443", "phase-noise/443-floor")
    yield Claim(
        10,
        "No cancellation is far worse (taken as 1 dB) than Wiener",
        *costs(three["no-cancellation"], run("phase-noise/443")["gamp-wiener"], at_least(1)),
    )
    curves = figure("shi-10")
    for share in (6.25, 25):
        pair = (curves[f"(4,4,3) pilot 3° {x}%"] for x in (share, 12.5))
        unknown = (curves[f"(4,4,3) pilot 3° {x}%, unknown start"] for x in (6.25, 12.5))
        reading = "A known start acts as a further pilot. With `link.phase.start: continuous`"
        yield Claim(
            10,
            f"{share}% pilots need more than 12.5%",
            *costs(*pair, MORE, 1e-2),
            Under(reading, *costs(*unknown, MORE, 1e-2)) if share < 12.5 else "",
        )
    ours = rates_at(figure("shi-close")["(4,4,3) vi 3°"], (7, 8, 10))
    yield Claim(10, "VI floors at 3°", ours, None)
    one = run("phase-noise", "phase-noise/441")
    yield Claim(10, "EKF needs more than Wiener", *costs(one["ekf"], one["gamp-wiener"], MORE))


def claims() -> list[Claim]:
    return [*_schemes(), *_schedules(), *_impairments(), *_others()]
