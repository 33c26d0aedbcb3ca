"""The experiment `doubly-selective`."""

from collections.abc import Iterator

from readings import RESULTS, figure, rows, run

from claims.verdicts import MORE, Claim, about, at_least, at_most, costs

_AVERAGED = (
    "(24) and (25) give every coefficient the mean prior precision. The weak side lines dominate "
    "that mean, so the estimate shrinks to 7% of the channel"
)


def claims() -> Iterator[Claim]:
    for doppler, best in ((0.15, 0.2), (0.077, 0.1)):
        nmse = figure("wei-4", "nmse")[f"Doppler {doppler}"].points
        yield Claim(
            4,
            f"At Doppler {doppler} the AMP estimator's best damping is {best}",
            "NMSE " + ", ".join(f"{nmse[x].value:.3f} at {x}" for x in (0.05, best, 1)),
            nmse[best].value < min(nmse[0.05].value, nmse[1].value),
            "Our AMP does not diverge undamped, so damping only slows it. The likeliest "
            "cause is the number of taps, which the paper omits",
        )
    after = figure("wei-5")
    for first, last, text, claimed in (
        (1, 3, "Global iterations 2 and 3 gain much (taken as 1 dB)", at_least(1)),
        (3, 5, "Iterations 4 and 5 gain little (taken as 0.3 dB)", at_most(0.3)),
    ):
        yield Claim(5, text, *costs(after[f"after {first}"], after[f"after {last}"], claimed, 2e-2))
    slow = run("doubly-selective/doppler-0.077")
    yield Claim(
        6,
        "The AMP estimator is close to LMMSE",
        *costs(slow["amp-amp"], slow["lmmse-amp"], about(0)),
    )
    table = rows(RESULTS / "doubly-selective/doppler-0.077/results.csv")
    seconds = {
        x["receiver"]: float(x["seconds"]) / int(x["frames"])
        for x in table
        if x["ebn0_db"] == "5.0"
    }
    share = seconds["amp-amp"] / seconds["lmmse-amp"]
    yield Claim(
        6, "It costs far less", f"The whole receiver takes {share:.2f} of the time", share < 2 / 3
    )
    for number, doppler in ((7, 0.077), (8, 0.15)):
        curves, name = run(f"doubly-selective/doppler-{doppler}"), f"At Doppler {doppler}"
        yield Claim(
            number,
            f"{name}, the VAMP detector needs more than the AMP detector",
            *costs(curves["amp-vamp"], curves["amp-amp"], MORE),
        )
        drawn = figure(f"wei-{number}")
        yield Claim(
            number,
            f"{name}, the VAMP estimator is as good as the AMP estimator",
            *costs(drawn["vamp-amp"], drawn["amp-amp"], about(0), 0.18),
            _AVERAGED,
        )
        yield Claim(
            number,
            "The same, with `estimator_prior: exact`",
            *costs(curves["vamp-amp-exact"], curves["amp-amp"], about(0)),
        )
