"""Points on the axis that a user asks in, as Eb/N0."""

from typing import Any

import numpy as np
from torch import Tensor

from classical.adapters.recording import Recording
from classical.errors import InputError
from unfoldrx.results.results import axis_offset
from unfoldrx.simulation.sweep import parse_points


def offsets_of(link: Any) -> dict[str, float]:
    stated = {axis: getattr(link, f"{axis}_offset_db", None) for axis in ("esn0", "snr")}
    return {axis: float(offset) for axis, offset in stated.items() if offset is not None}


def in_ebn0(link: Any, ebn0_db: Any, esn0_db: Any, snr_db: Any) -> list[float]:
    """Exactly one of the three is given, except that a recording knows its own points."""
    given = {"ebn0": ebn0_db, "esn0": esn0_db, "snr": snr_db}
    given = {axis: points for axis, points in given.items() if points is not None}
    if not given and isinstance(link, Recording):
        return link.levels
    if len(given) != 1:
        raise InputError("Give one of ebn0_db, esn0_db and snr_db, such as ebn0_db=[4, 6, 8].")
    ((axis, points),) = given.items()
    try:
        points = parse_points(points) if isinstance(points, str) else points
        values = np.asarray(points.cpu() if isinstance(points, Tensor) else points, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{axis}_db: {str(error).rstrip('.')}. Give numbers, in dB.") from None
    return (values.ravel() - axis_offset(offsets_of(link), axis)).tolist()


def range_in_ebn0(link: Any, ebn0_db: Any, esn0_db: Any, snr_db: Any) -> tuple[float, float]:
    """From the lowest to the highest of the points given."""
    if not (points := in_ebn0(link, ebn0_db, esn0_db, snr_db)):
        raise InputError("The range is empty. Give its ends, such as ebn0_db=(4, 8).")
    return float(np.min(points)), float(np.max(points))
