"""The experiment `doubly-selective`."""

from collections.abc import Iterator

from readings import RESULTS, figure, rows, run

from claims.verdicts import MORE, Claim, Shown, Under, about, at_least, at_most, costs

_BASIS = "With the basis at 0 and ±Doppler, `basis_spacing: doppler`"


def _best_damping(doppler: float, best: float) -> Claim:
    curves, shown = figure("wei-4", "nmse"), (0.05, best, 0.4, 1)
    found = []
    for name in (f"Doppler {doppler}", f"Doppler {doppler}, basis at the Doppler"):
        nmse = {x: rate.value for x, rate in curves[name].points.items()}
        near = 1.02 * min(nmse.values())
        text = "NMSE " + ", ".join(f"{nmse[x]:.3f} at {x}" for x in shown)
        found.append((text, nmse[best] < near < min(nmse[0.05], nmse[1])))
    reading = f"{_BASIS}, and `damped_output: true`"
    flat = Shown(f"{reading}, AMP needs damping too, but is best at 0.2 to 0.7: {found[1][0]}")
    text = f"At Doppler {doppler} the AMP estimator's best damping is {best}"
    return Claim(4, text, *found[0], Under(reading, *found[1]) if found[1][1] else flat)


def claims() -> Iterator[Claim]:
    yield from (_best_damping(0.15, 0.2), _best_damping(0.077, 0.1))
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
            Under(
                _BASIS,
                *costs(drawn["vamp-amp, basis at the Doppler"], drawn["amp-amp"], about(0), 1e-2),
            ),
        )
        yield Claim(
            number,
            "The same, with `estimator_prior: exact`",
            *costs(curves["vamp-amp-exact"], curves["amp-amp"], about(0)),
        )
