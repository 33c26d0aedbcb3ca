"""Whether code runs for a CPU or for a GPU, which want different things of the same algorithm.

A CPU wants pieces that fit its cache, and loses nothing when Python reads a value. A GPU wants few
large operations, and stands still while the host waits for one of them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import torch
from torch import Tensor

_imitating = ContextVar("imitating_a_gpu", default=False)


def transformed() -> bool:
    """Whether torch is tracing or transforming the code, so that no value may steer it."""
    return (
        torch.compiler.is_compiling()
        or torch.jit.is_tracing()
        or torch._C._are_functorch_transforms_active()
    )


def for_a_cpu(*tensors: Tensor) -> bool:
    """Whether these are on a CPU, and nobody records the operations or imitates a GPU."""
    return not (
        transformed()
        or _imitating.get()
        or torch._C._len_torch_dispatch_stack() > 0
        or not all(tensor.is_cpu for tensor in tensors)
    )


@contextmanager
def torch_path() -> Iterator[None]:
    """Run as a GPU does: without kernels, and with its shortcuts. For tests and benchmarks."""
    token = _imitating.set(True)
    try:
        yield
    finally:
        _imitating.reset(token)
