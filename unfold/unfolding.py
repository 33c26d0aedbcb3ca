"""Knobs as parameters, and their values as plain tensors."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, TypeVar, get_args

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils import parametrize

from classical.errors import InputError, suggest
from classical.knob import Group, Learned, named_knobs
from unfold.adaptive import make_adaptive
from unfold.constraints import constraint

Module = TypeVar("Module", bound=nn.Module)


def unfold(receiver: Module, groups: Iterable[str] | None = None, adaptive: bool = False) -> Module:
    """A copy of `receiver` whose knobs are parameters. Untrained, it gives the same output.

    Args:
        groups: the knobs to train, from `damping`, `variances`, `mixture` and `scales`. By
            default all of them.
        adaptive: also make each of them a function of its iteration's statistics, for each frame,
            through a network of 50 to 150 weights. A knob that is offered none stays as it is.

    >>> from classical.coding import LdpcCode, LdpcDecoder
    >>> decoder = LdpcDecoder(LdpcCode([[1, 1, 1]]), iterations=5, rule="min-sum")
    >>> [tuple(parameter.shape) for parameter in unfold(decoder).parameters()]
    [(5,)]
    """
    known = get_args(Group)
    chosen = known if groups is None else [groups] if isinstance(groups, str) else list(groups)
    for group in chosen:
        if group not in known:
            raise InputError(f"Unknown knob group {group!r}. {suggest(group, known)}")
    copy = deepcopy(receiver)
    knobs = named_knobs(copy)
    for knob in knobs.values():
        knob.requires_grad_(knob.group in chosen)
        if knob.group in chosen and not parametrize.is_parametrized(knob):
            value = knob.value
            del knob.value
            _parametrise(knob, value, constraint(knob.valid))
    for learned in (x for x in copy.modules() if isinstance(x, Learned)):
        learned.requires_grad_()
    if adaptive:
        make_adaptive(copy, (name for name, knob in knobs.items() if knob.group in chosen))
    return copy


def _parametrise(knob: nn.Module, value: Tensor, valid: nn.Module) -> None:
    knob.value = nn.Parameter(value)
    parametrize.register_parametrization(knob, "value", valid)
    # Torch gives each such module a class of its own, which pickle cannot find by name.
    type(knob).__reduce_ex__ = _reduced  # type: ignore[method-assign, assignment]


def _reduced(knob: nn.Module, protocol: int) -> tuple[Any, ...]:
    return _blank, (parametrize.type_before_parametrizations(knob),), knob.__dict__


def _blank(kind: type[nn.Module]) -> nn.Module:
    knob = kind.__new__(kind)
    nn.Module.__init__(knob)
    _parametrise(knob, torch.zeros(()), nn.Identity())
    return knob


def is_unfolded(receiver: nn.Module) -> bool:
    """Whether any knob is a parameter."""
    return any(map(parametrize.is_parametrized, named_knobs(receiver).values()))


def knob_values(receiver: nn.Module) -> dict[str, Tensor]:
    """A copy of every knob's value, by name, on the CPU."""
    return {name: knob.value.detach().cpu().clone() for name, knob in named_knobs(receiver).items()}


def set_knobs(receiver: nn.Module, values: Mapping[str, Tensor]) -> None:
    """Give a classical or unfolded receiver these values. If any does not fit, none is set."""
    knobs = named_knobs(receiver)
    if odd := sorted(knobs.keys() ^ values.keys()):
        side = "the receiver" if odd[0] in knobs else "the stored values"
        raise InputError(f"The knob {odd[0]!r} is only in {side}.")
    for name, knob in knobs.items():
        if values[name].shape != knob.value.shape:
            raise InputError(
                f"The knob {name!r} is stored with shape {list(values[name].shape)}, "
                f"but the receiver needs {list(knob.value.shape)}."
            )
        if not (values[name].is_floating_point() and knob.valid.holds(values[name])):
            raise InputError(f"The knob {name!r} has values outside its range, {knob.valid}.")
    with torch.no_grad():
        for name, knob in knobs.items():
            knob.value = values[name].to(knob.value, copy=True)


def describe(receiver: nn.Module) -> str:
    """Every knob with its group and its values; a large one with its least, mean and largest."""
    lines = []
    for name, knob in named_knobs(receiver).items():
        value = knob.value.detach().cpu().numpy()
        reads = f", adapts to {', '.join(knob.adapts_to)}" * (knob.adaptation is not None)
        lines.append(f"{name} ({knob.group}, shape {list(value.shape)}{reads})")
        if value.size <= 64:
            lines.append("  " + np.array2string(value, precision=3, prefix="  "))
        else:
            lines.append(f"  from {value.min():.3g} to {value.max():.3g}, mean {value.mean():.3g}")
    return "\n".join(lines)


def share_parameters(source: nn.Module, twin: nn.Module) -> None:
    """Make `twin` use the parameters of `source`. Both keep their own tables."""
    ours, theirs = ({x: y.shape for x, y in z.named_parameters()} for z in (source, twin))
    if odd := sorted(name for name in ours | theirs if ours.get(name) != theirs.get(name)):
        raise InputError(
            f"The two receivers differ in the parameter {odd[0]!r}. Build both with the same "
            "steps, for links that leave their sizes equal."
        )
    for name, parameter in source.named_parameters(remove_duplicate=False):
        owner, _, own = name.rpartition(".")
        setattr(twin.get_submodule(owner), own, parameter)
