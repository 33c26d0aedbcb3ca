"""The constants of an algorithm that unfolding may learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import torch
from torch import Tensor, nn

from classical.errors import suggest, warn
from classical.statistics import Statistics

Group = Literal["damping", "variances", "mixture", "scales"]


@dataclass(frozen=True)
class Interval:
    """Values from `low` to `high`, both included."""

    low: float
    high: float

    def holds(self, value: Tensor) -> bool:
        return bool(((value >= self.low) & (value <= self.high)).all())


@dataclass(frozen=True)
class Positive:
    """Finite values above zero."""

    def holds(self, value: Tensor) -> bool:
        return bool(((value > 0) & value.isfinite()).all())


@dataclass(frozen=True)
class Simplex:
    """Positive values whose last axis sums to one."""

    def holds(self, value: Tensor) -> bool:
        return bool((value > 0).all() and ((value.sum(-1) - 1).abs() < 1e-4).all())


Range = Interval | Positive | Simplex


class Knob(nn.Module):
    """A published constant, its valid range, and one entry for each step.

    `value` is a buffer of shape `steps + published.shape`. `unfold.unfold` makes it a parameter.
    An index past the last step gives the last entry, so later iterations can share one.
    `for_one_code` marks entries that belong to the edges of one code, and fit no other.

    A knob that names statistics in `adapts_to`, and is read with `at`, can also become a function
    of them: see `unfold.unfold`.

    >>> damping = Knob(0.5, "damping", Interval(0, 1), steps=(3,))
    >>> damping[7]
    tensor(0.5000)
    """

    value: Tensor
    adaptation: nn.Module | None

    def __init__(
        self,
        published: float | Tensor,
        group: Group,
        valid: Range,
        steps: tuple[int, ...] = (),
        *,
        for_one_code: bool = False,
        adapts_to: Sequence[str] = (),
    ) -> None:
        super().__init__()
        if group not in get_args(Group):
            warn(f"A knob in the group {group!r} is not trained. {suggest(group, get_args(Group))}")
        self.group, self.valid, self.steps = group, valid, steps
        self.for_one_code, self.adapts_to = for_one_code, tuple(adapts_to)
        self.register_module("adaptation", None)
        entry = torch.as_tensor(published, dtype=torch.get_default_dtype())
        self.register_buffer("value", entry.expand(steps + entry.shape).contiguous().clone())

    def __getitem__(self, step: int | tuple[int, ...]) -> Tensor:
        index: tuple[int | Tensor, ...] = step if isinstance(step, tuple) else (step,)
        if not any(isinstance(place, Tensor) for place in index):
            return self.value[tuple(min(i, n - 1) for i, n in zip(index, self.steps, strict=True))]
        entry = self.value  # In a compiled region.
        for place, size in zip(index, self.steps, strict=True):
            if isinstance(place, Tensor):
                entry = entry.index_select(0, place.clamp(max=size - 1).view(1)).squeeze(0)
            else:
                entry = entry[min(place, size - 1)]
        return entry

    def at(self, step: int | tuple[int, ...], statistics: Statistics, like: Tensor) -> Tensor:
        """This step's entry. If the knob is adaptive, one for each frame, to broadcast on `like`.

        An entry's own axes, if it has some, are the last ones of `like`.
        """
        if self.adaptation is None:
            return self[step]
        index = step if isinstance(step, tuple) else (step,)
        return self.adaptation(self[step], index, statistics.logarithms(self.adapts_to), like.ndim)

    def extra_repr(self) -> str:
        return f"{self.group}, {self.valid}, shape={tuple(self.value.shape)}"


class Learned(nn.Module):
    """A module inside an iteration that starts as the identity.

    Its parameters ask for no gradient, which would turn the kernels off, until `unfold.unfold`.
    """

    def add_weights(self, name: str, first: Tensor) -> None:
        self.register_parameter(name, nn.Parameter(first, requires_grad=False))


def named_knobs(module: nn.Module) -> dict[str, Knob]:
    return {name: child for name, child in module.named_modules() if isinstance(child, Knob)}
