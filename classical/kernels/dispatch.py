"""When a kernel takes over from torch, and how tensors reach it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import torch
from torch import Tensor

from classical.kernels.vector import LANES

_allowed = ContextVar("kernels_allowed", default=True)


def on_host(tensor: Tensor) -> bool:
    """Whether the values are in CPU memory. Subclasses such as fake tensors have none."""
    return type(tensor) in (Tensor, torch.nn.Parameter) and tensor.is_cpu


def fused(*tensors: Tensor | None) -> bool:
    """Whether a kernel can serve: CPU, single precision or integers, and no gradient needed.

    A kernel is invisible to tracing and to forward gradients, and cannot read the tensors of
    `torch.func`.
    """
    watched = (
        torch.jit.is_tracing()
        or torch._C._are_functorch_transforms_active()
        or torch.autograd.forward_ad._current_level >= 0
    )
    return (
        _allowed.get()
        and not watched
        and all(
            on_host(tensor)
            and tensor.dtype in (torch.float32, torch.complex64, torch.uint8)
            and not (tensor.requires_grad and torch.is_grad_enabled())
            for tensor in tensors
            if tensor is not None
        )
    )


@contextmanager
def torch_path() -> Iterator[None]:
    """Run without kernels, as a GPU does. For tests and benchmarks."""
    token = _allowed.set(False)
    try:
        yield
    finally:
        _allowed.reset(token)


def array(tensor: Tensor) -> np.ndarray:
    """A C-contiguous array, which shares the memory of a contiguous tensor."""
    return tensor.detach().resolve_conj().contiguous().numpy()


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
