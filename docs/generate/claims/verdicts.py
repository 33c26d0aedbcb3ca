"""From a reading and what a paper claims to a verdict."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

from readings import decibels, power, table

from classical.measurement.curves import Curve, gap
from classical.measurement.tally import Rate
from unfoldrx.experiments.figures.settings import read_figure

Range = tuple[float, float]
SLACK_DB, ROUNDED_DB = 0.15, 0.25
MORE: Range = (0, math.inf)


Finding = tuple[str, bool | None]


class Shown(NamedTuple):
    """A cause that a run shows, and not a guess."""

    text: str


class Under(NamedTuple):
    """Another reading of the paper, and what we find under it."""

    reading: str
    ours: str
    holds: bool | None


class Claim(NamedTuple):
    """`holds` is None if our frames do not decide it. `cause` is shown only if it does not hold."""

    figure: int | str
    text: str
    ours: str
    holds: bool | None
    cause: str | Shown | Under = ""


def about(value: float, rounded: bool = False) -> Range:
    slack = ROUNDED_DB if rounded else SLACK_DB
    return value - slack, value + slack


def at_most(value: float) -> Range:
    return -math.inf, value + SLACK_DB


def at_least(value: float) -> Range:
    return value - SLACK_DB, math.inf


def judge(ours: Rate | None, claimed: Range) -> bool | None:
    if ours is None:
        return None
    if ours.high < claimed[0] or ours.low > claimed[1]:
        return False
    estimate = ours.low if claimed == MORE else ours.value
    return claimed[0] <= estimate <= claimed[1] or None


def costs(behind: Curve, ahead: Curve, claimed: Range, level: float = 1e-3) -> Finding:
    """That `behind` needs the `claimed` dB more than `ahead`."""
    ours = gap(behind, ahead, level)
    return f"{decibels(ours, signed=True)} dB at {power(level)}", judge(ours, claimed)


def out_of_reach(behind: Curve, ahead: Curve, level: float) -> tuple[str, None]:
    """For a claim at a lower error rate than `level`, which is the lowest that we reached."""
    return costs(behind, ahead, MORE, level)[0], None


def overtakes(one: Curve, other: Curve, claimed: Range) -> Finding:
    """The Eb/N0 above which `one` has the lower rate. An end that no point fixes is infinite."""
    shared = [x for x in sorted(one.points) if x in other.points]

    def last_crossing(ours: int, theirs: int) -> float:
        ratios = [(x, math.log(one.points[x][ours] / other.points[x][theirs])) for x in shared]
        if ratios[-1][1] > 0:
            return math.inf
        crossings = (
            x0 + (x1 - x0) * a / (a - b) for (x0, a), (x1, b) in pairwise(ratios) if a > 0 >= b
        )
        return max(crossings, default=-math.inf)

    found = Rate(last_crossing(0, 0), last_crossing(1, 2), last_crossing(2, 1))
    text = "{} dB ({}, {})".format(
        *(f"{x:.1f}" if x < math.inf else f"past {shared[-1]:g}" for x in found)
    )
    return text.replace("-inf", f"under {shared[0]:g}"), judge(found, claimed)


KINDS = ("Agrees", "Agrees under a reading", "Differs, cause shown", "Differs", "Beyond two cores")


def kind(claim: Claim) -> str:
    if claim.holds is not False:
        return KINDS[0] if claim.holds else KINDS[4]
    if isinstance(claim.cause, Under):
        return KINDS[1] if claim.cause.holds else KINDS[3]
    return KINDS[2] if isinstance(claim.cause, Shown) else KINDS[3]


def _verdict(paper: str, claim: Claim) -> str:
    name, cause = kind(claim), claim.cause
    if claim.holds:
        return name
    if claim.holds is None:
        source, figure = read_figure(f"{paper}-{str(claim.figure).split(',')[0]}")
        return (
            f"{name}: `unfoldrx reproduce {source} --full`, {figure.cost.full_hours:g} core-hours"
        )
    if not cause:
        raise SystemExit(f"{paper}: we differ on {claim.text!r}. Find the cause, and state it.")
    if isinstance(cause, Under):
        rest = "" if cause.holds else ". The rest is unexplained"
        return f"**{name}.** {cause.reading}: {cause.ours}{rest}"
    return f"**{name}.** {cause.text if isinstance(cause, Shown) else f'A guess: {cause}'}"


def claim_table(paper: str, claims: Callable[[], Iterable[Claim]]) -> str:
    body = ([x.figure, x.text, x.ours, _verdict(paper, x)] for x in claims())
    return table(["Figure", "The paper", "Ours", "Verdict"], body)
