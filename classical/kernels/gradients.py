"""Kernels inside the graph: operators with a fused forward pass and a fused backward pass."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import torch
from torch import Tensor

from classical.devices import for_a_cpu, torch_path
from classical.kernels.dispatch import fused, readable

Function = Callable[..., Any]


def needs_only(layout: str, *tensors: Any, fixed: int = 0, **sizes: int) -> bool:
    """As `fused`, for a kernel that gives the gradients of all but the first `fixed` tensors."""
    if not (for_a_cpu() and readable(*(x for x in tensors[:fixed] if x is not None))):
        return False
    with torch.no_grad():
        return fused(layout, *tensors, **sizes)


def _learns(value: Any) -> bool:
    return isinstance(value, Tensor) and value.requires_grad


def _several(found: Any) -> tuple[Tensor, ...]:
    return found if isinstance(found, tuple) else (found,)


def _by_autograd(function: Function, given: tuple[Tensor, ...], inputs: list[Any]) -> list[Any]:
    higher = torch.is_grad_enabled()
    with torch_path(), torch.enable_grad():
        # Views keep apart the inputs that were computed from each other.
        own = [x.view_as(x) if _learns(x) else x for x in inputs]
        pairs = zip(_several(function(*own)), given, strict=True)
        outputs, slopes = zip(*(pair for pair in pairs if _learns(pair[0])), strict=True)
        wanted = list(filter(_learns, own))
        found = iter(torch.autograd.grad(outputs, wanted, slopes, None, higher, allow_unused=True))
    return [next(found) if _learns(x) else None for x in own]


def operator(
    name: str,
    function: Function,
    backward: Function,
    forward: Function | None = None,
    kept: tuple[int, ...] = (),
) -> Function:
    """Define `torch.ops.unfoldrx.<name>`, at its first call.

    Args:
        function: takes its kernel where it can, and torch elsewhere, which gives shapes and second
            derivatives. Its annotations are the schema.
        backward: from the outputs' gradients and then all arguments, to the gradients of the first
            arguments.
        forward: the kernel, if `function` is only the torch path.
        kept: the outputs that `backward` gets too, after the arguments.
    """

    def compact(run: Function) -> Function:
        """A view of a kernel's padded output could not be changed in place afterwards."""

        @torch.no_grad()
        def compacted(*inputs: Any) -> Any:
            found = tuple(x.contiguous().detach() for x in _several(run(*inputs)))
            return found if len(found) > 1 else found[0]

        return compacted

    def save(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        ctx.others = [None if isinstance(x, Tensor) else x for x in inputs]
        tensors = (x if isinstance(x, Tensor) else None for x in inputs)
        ctx.save_for_backward(*tensors, *(output[at] for at in kept))

    def back(ctx: Any, *given: Tensor) -> tuple[Any, ...]:
        saved, count = ctx.saved_tensors, len(ctx.others)
        inputs = [y if x is None else x for x, y in zip(saved, ctx.others, strict=False)]
        if torch.is_grad_enabled() or not readable(*given):
            found = _by_autograd(function, given, inputs)
        else:
            found = backward(given, *inputs, *saved[count:])
        return tuple(x if _learns(y) else None for x, y in zip_longest(found, inputs))

    def call(*inputs: Any) -> Any:
        if not hasattr(torch.ops.unfoldrx, name):  # Defining all would slow every start.
            whole = f"unfoldrx::{name}"
            torch.library.define(whole, torch.library.infer_schema(function, mutates_args=()))
            torch.library.impl(whole, "cpu", compact(forward or function))
            torch.library.register_fake(whole, compact(torch_path()(function)))
            torch.library.register_autograd(whole, back, setup_context=save)
        return getattr(torch.ops.unfoldrx, name)(*inputs)

    return call
