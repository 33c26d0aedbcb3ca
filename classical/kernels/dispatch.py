"""When a kernel takes over from torch, and how tensors reach it."""

from functools import cache

import numpy as np
import torch
from torch import Tensor

from classical.devices import for_a_cpu
from classical.devices import torch_path as torch_path
from classical.kernels.vector import LANES

_TYPES = {"f": torch.float32, "c": torch.complex64, "u": torch.uint8}


def on_host(tensor: Tensor) -> bool:
    """Whether the values are in CPU memory. Subclasses such as fake tensors have none."""
    return type(tensor) in (Tensor, torch.nn.Parameter) and tensor.is_cpu


def readable(*tensors: Tensor) -> bool:
    """Whether a kernel may read these: they are on the CPU, and nothing needs to see its steps.

    Autograd, tracing and dispatch modes cannot see a kernel, and it cannot read the tensors of
    `torch.func`.
    """
    if not for_a_cpu() or torch.autograd.forward_ad._current_level >= 0:
        return False
    learning = torch.is_grad_enabled()
    return all(on_host(x) and not (learning and x.requires_grad) for x in tensors)


@cache
def _terms(layout: str) -> list[tuple[torch.dtype, str]]:
    return [(_TYPES[term[0]], term[2:-1]) for term in layout.split()]


def fused(layout: str, *tensors: Tensor | None, **sizes: int) -> bool:
    """Whether a kernel that is written for `layout` can serve. It checks no type or bound itself.

    The layout has a term for each tensor: `f` for float32, `c` for complex64 or `u` for uint8, and
    its axes. A letter stands for one size throughout, which `sizes` may fix. Its capital, after
    that, also allows 1. A digit is that size, and `.` is any.

    >>> rows, column = torch.zeros(4, 3), torch.zeros(4, 1)
    >>> fused("f[rs] f[rS]", rows, column), fused("f[rs] f[rs]", rows, column)
    (True, False)
    >>> fused("c[rs]", rows)
    False
    """
    if not for_a_cpu():
        return False
    given = [(x, *term) for x, term in zip(tensors, _terms(layout), strict=True) if x is not None]
    if not readable(*(x for x, _, _ in given)):
        return False
    for tensor, dtype, axes in given:
        if tensor.dtype != dtype or tensor.ndim != len(axes) or tensor.layout != torch.strided:
            return False
        for axis, size in zip(axes, tensor.shape, strict=True):
            if axis.isdigit():
                fits = size == int(axis)
            elif axis.isupper():
                fits = size in (1, sizes[axis.lower()])
            else:
                fits = axis == "." or sizes.setdefault(axis, size) == size
            if not fits:
                return False
    return True


def array(tensor: Tensor) -> np.ndarray:
    """A C-contiguous array, which shares the memory of a contiguous tensor."""
    return tensor.detach().resolve_conj().resolve_neg().contiguous().numpy()


def padded(tensor: Tensor, fill: float = 0.0) -> np.ndarray:
    """As `array`, with the last axis filled up to a whole number of vectors."""
    missing = -tensor.shape[-1] % LANES
    return array(torch.nn.functional.pad(tensor, (0, missing), value=fill) if missing else tensor)


def output(like: Tensor, *shape: int) -> tuple[np.ndarray, Tensor]:
    """A padded array for a kernel to fill, and the tensor of `shape` that views it."""
    whole = like.new_empty(*shape[:-1], shape[-1] + -shape[-1] % LANES)
    return whole.numpy(), whole.narrow(-1, 0, shape[-1])


def frames_last(tensor: Tensor) -> np.ndarray:
    """`[batch, ...]` as complex64 `[..., batch]`, padded to whole vectors."""
    moved, frames = tensor.detach().movedim(0, -1), len(tensor)
    if frames % LANES == 0:
        return array(moved.to(torch.complex64))
    whole = moved.new_zeros(*moved.shape[:-1], frames + -frames % LANES, dtype=torch.complex64)
    whole.narrow(-1, 0, frames).copy_(moved)
    return whole.numpy()


def frames_last_output(like: Tensor, batch: int, *shape: int) -> tuple[np.ndarray, Tensor]:
    """As `output`, for a kernel that writes `[*shape, batch]`. The tensor is batch first."""
    whole, view = output(like, *shape, batch)
    return whole, view.movedim(-1, 0)
