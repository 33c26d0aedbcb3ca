"""Knobs as constants: one value for all steps, as a careful engineer would choose it."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from classical.errors import InputError, suggest
from classical.knob import Interval, Knob, Simplex, named_knobs
from unfold.unfolding import knob_values, set_knobs

Constants = Mapping[str, float | Sequence[float]]

_MOST_ENTRIES = 8
_REACH = 12.0  # The search stays within a factor of e¹² of where it starts.


def _entry(knob: Knob) -> Tensor:
    """One step's value. Steps that differ are averaged."""
    value = knob.value.detach().cpu()
    return value.double().reshape(-1, *value.shape[len(knob.steps) :]).mean(0)


def _is_table(entry: Tensor) -> bool:
    return entry.numel() > _MOST_ENTRIES


def set_constants(receiver: nn.Module, constants: Constants) -> None:
    """Give each named knob one value for all of its steps, in place.

    A knob with up to 8 numbers a step takes a number, or a list of that many. A larger one is a
    table, such as a fitted prior. Its constant is a factor on the table that it now holds, or, for
    probabilities, a power before they are normalised again.

    >>> knobs = nn.ModuleDict({"damping": Knob(1.0, "damping", Interval(0, 1), steps=(3,))})
    >>> set_constants(knobs, {"damping": 0.5})
    >>> knobs["damping"].value
    tensor([0.5000, 0.5000, 0.5000])
    """
    knobs, values = named_knobs(receiver), knob_values(receiver)
    for name, constant in constants.items():
        if name not in knobs:
            fix = suggest(name, knobs) if knobs else "This receiver has none."
            raise InputError(f"Unknown knob {name!r}. {fix}")
        entry, valid = _entry(knobs[name]), knobs[name].valid
        given, size = torch.tensor(constant).double(), 1 if _is_table(entry) else entry.numel()
        if given.numel() not in (1, size):
            raise InputError(f"The knob {name!r} has {size} constants, not {given.numel()}.")
        if not _is_table(entry):
            entry = given.flatten().expand(size).view(entry.shape)
        elif isinstance(valid, Simplex):
            entry = (given * entry.log()).softmax(-1).clamp(min=1e-30)
        else:
            entry = given * entry
            entry = entry.clamp(valid.low, valid.high) if isinstance(valid, Interval) else entry
        if isinstance(valid, Simplex):
            entry = entry / entry.sum(-1, keepdim=True)
        values[name] = entry.to(values[name]).expand_as(values[name])
    set_knobs(receiver, values)


def composed(receiver: nn.Module, first: Constants, then: Constants) -> Constants:
    """The constants that do what setting `first` and `then` in turn does."""
    tables = {name for name, knob in named_knobs(receiver).items() if _is_table(_entry(knob))}
    both = {
        x: float(f"{np.prod(first[x]) * np.prod(then[x]):.6g}") for x in tables & {*first} & {*then}
    }
    return {**first, **then, **both}


class Space:
    """Coordinates for a search over a receiver's constants. The origin is the receiver's own.

    A positive constant moves on a log scale, and any other in halves of its range.

    Attributes:
        bounds: the least and the largest value of each coordinate, `[coordinates, 2]`.
    """

    def __init__(self, receiver: nn.Module) -> None:
        self.places: dict[str, slice] = {}
        rows: list[tuple[float, float, float]] = []
        for name, knob in named_knobs(receiver).items():
            entry, valid = _entry(knob), knob.valid
            starts = [1.0] if _is_table(entry) else entry.flatten().tolist()
            bounded = isinstance(valid, Interval) and not _is_table(entry)
            low, high = (valid.low, valid.high) if bounded else (0, np.inf)  # type: ignore[union-attr]
            self.places[name] = slice(len(rows), len(rows) + len(starts))
            rows += [(start, low, high) for start in starts]
        self.start, self.low, self.high = np.array(rows).reshape(-1, 3).T
        self.logarithmic = (self.low >= 0) & (self.start > 0)
        self.width = np.where(np.isfinite(self.high - self.low), self.high - self.low, 2)
        ends = np.stack([self.low, self.high])
        with np.errstate(all="ignore"):
            linear = 2 * (ends - self.start) / self.width
            bounds = np.where(self.logarithmic, np.log(ends / self.start), linear)
        self.bounds = np.nan_to_num(bounds).clip(-_REACH, _REACH).T

    def constants(self, point: np.ndarray) -> dict[str, float | list[float]]:
        """To three digits, so that a config holds exactly what was tried."""
        step = np.where(self.logarithmic, 0, self.width) * point / 2
        values = np.where(self.logarithmic, self.start * np.exp(point), self.start + step)
        rounded = np.array([float(f"{x:.3g}") for x in values]).clip(self.low, self.high).tolist()
        parts = {name: rounded[place] for name, place in self.places.items()}
        return {name: part[0] if len(part) == 1 else part for name, part in parts.items()}
