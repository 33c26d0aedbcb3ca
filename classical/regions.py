"""Compiling a receiver one step at a time.

`torch.compile` unrolls loops, and a receiver has thousands of steps, most of them alike. So each
kind of step is a `region`, which is compiled once and called from a loop that stays in Python.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar

import torch
from torch import Tensor
from torch.utils._pytree import tree_leaves

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_VARIANTS = 256  # Of one region, over all receivers and shapes. Later ones run uncompiled.


class _State(threading.local):
    backend: Any = None


_state = _State()


def in_regions() -> bool:
    return _state.backend is not None


@contextmanager
def compiled_by(backend: Any) -> Iterator[None]:
    """Inside, regions go through this backend of `torch.compile`."""
    from torch._dynamo import config

    before, _state.backend = _state.backend, backend
    try:
        with config.patch(recompile_limit=_MOST_VARIANTS):
            yield
    finally:
        _state.backend = before


def _kinds(value: Any) -> Any:
    return (type(value), *map(_kinds, value)) if isinstance(value, tuple) else type(value)


@cache
def _compiled(function: Any, backend: Any, kinds: Any) -> Callable[..., Any]:
    """A copy for each kind of arguments: torch fails when a named tuple takes another's place."""
    own = FunctionType(
        function.__code__.replace(), function.__globals__, closure=function.__closure__
    )
    own.__defaults__ = function.__defaults__
    return torch.compile(own, backend=backend, dynamic=False)


@cache
def _number(value: int, device: torch.device) -> Tensor:
    with torch.inference_mode(False):
        return torch.tensor(value, device=device)


def region(function: Function) -> Function:
    """Its argument `step`, if given by name, may only index knobs.

    That becomes a tensor, or a tuple of them, so that one compiled graph serves every step.
    """

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if torch.compiler.is_compiling() or not in_regions():
            return function(*arguments, **named)
        if (step := named.get("step")) is not None:
            device = next(x for x in tree_leaves(arguments) if isinstance(x, Tensor)).device
            several = isinstance(step, tuple)
            numbers = tuple(_number(x, device) for x in (step if several else [step]))
            named["step"] = numbers if several else numbers[0]
        return _compiled(function, _state.backend, _kinds(arguments))(*arguments, **named)

    return call  # type: ignore[return-value]


def looping(function: Function) -> Function:
    """A loop over regions. It is not unrolled into the graph of a user's receiver around it."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if torch.compiler.is_compiling() and in_regions():
            return torch.compiler.disable(function)(*arguments, **named)
        return function(*arguments, **named)

    return call  # type: ignore[return-value]
