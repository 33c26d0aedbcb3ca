"""What a trained receiver gains on each of its references, in dB and in time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from classical.measurement.curves import Curve, gap
from classical.measurement.tally import Rate


class Gain(NamedTuple):
    """`decibels` is None if a curve does not enclose the target. `time` is ours over theirs."""

    reference: Curve
    decibels: Rate | None
    time: float | None
    time_at_db: float | None


def gains(
    curves: Sequence[Curve], seconds: Mapping[str, Mapping[float, float]], target_ber: float
) -> list[Gain]:
    """`seconds` are those of a frame, by receiver and Eb/N0.

    Times are compared at the shared point nearest to where the worse of the two reaches the target.
    """
    (ours,), found = (curve for curve in curves if curve.name == "unfolded"), []
    for curve in (curve for curve in curves if curve is not ours):
        needs = [x.value for x in (ours.reading(target_ber), curve.reading(target_ber)) if x]
        shared = sorted(ours.points.keys() & curve.points.keys())
        at = min(shared, key=lambda x: abs(x - max(needs, default=shared[-1])), default=None)
        time = None if at is None else seconds[ours.name][at] / seconds[curve.name][at]
        found.append(Gain(curve, gap(curve, ours, target_ber), time, at))
    return found
