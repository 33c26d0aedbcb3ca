"""Kernels inside the graph: operators with a fused forward pass and a fused backward pass."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.utils._pytree import tree_flatten, tree_leaves, tree_map, tree_unflatten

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


def _by_autograd(in_torch: Function, given: tuple[Any, ...], inputs: tuple[Any, ...]) -> Any:
    higher, (leaves, shape) = torch.is_grad_enabled(), tree_flatten(inputs)
    with torch_path(), torch.enable_grad():
        # Views keep apart the inputs that were computed from each other.
        own = [x.view_as(x) if _learns(x) else x for x in leaves]
        pairs = zip(tree_leaves(in_torch(*tree_unflatten(own, shape))), given, strict=True)
        outputs, slopes = zip(*(pair for pair in pairs if _learns(pair[0])), strict=True)
        wanted = list(filter(_learns, own))
        found = iter(torch.autograd.grad(outputs, wanted, slopes, None, higher, allow_unused=True))
    return tree_unflatten([next(found) if _learns(x) else None for x in own], shape)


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
            return tree_map(lambda x: x.contiguous().detach(), run(*inputs))

        return compacted

    def save(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        leaves, ctx.shape = tree_flatten((inputs, [output[at] for at in kept]))
        ctx.others = [None if isinstance(x, Tensor) else x for x in leaves]
        ctx.save_for_backward(*(x if isinstance(x, Tensor) else None for x in leaves))

    def back(ctx: Any, *given: Tensor) -> tuple[Any, ...]:
        pairs = zip(ctx.saved_tensors, ctx.others, strict=True)
        inputs, outputs = tree_unflatten([y if x is None else x for x, y in pairs], ctx.shape)
        if torch.is_grad_enabled() or not readable(*given):
            found = _by_autograd(function, given, inputs)
        else:
            found = backward(given, *inputs, *outputs)
        found = *found, *[None] * (len(inputs) - len(found))
        return tuple(
            slope if any(isinstance(x, Tensor) for x in tree_leaves(value)) else None
            for slope, value in zip(found, inputs, strict=True)
        )

    def call(*inputs: Any) -> Any:
        if not hasattr(torch.ops.unfoldrx, name):  # Defining all would slow every start.
            whole = f"unfoldrx::{name}"
            torch.library.define(whole, torch.library.infer_schema(function, mutates_args=()))
            torch.library.impl(whole, "cpu", compact(forward or function))
            torch.library.register_fake(whole, compact(torch_path()(function)))
            torch.library.register_autograd(whole, back, setup_context=save)
        return getattr(torch.ops.unfoldrx, name)(*inputs)

    return call
