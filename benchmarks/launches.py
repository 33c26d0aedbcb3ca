"""What predicts a GPU's speed on a machine without one: launches, reads and memory."""

import weakref
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch._inductor import ir
from torch._inductor.scheduler import NopKernelSchedulerNode
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from classical.graphs import inductor

_READS = ("_local_scalar_dense", "nonzero")


def _launches(operation: Any) -> bool:
    name = getattr(operation, "__name__", "")
    free = "empty" in name or name.startswith(("_unsafe_view", "unsafe_split"))
    return not (free or getattr(operation, "is_view", False))


def _kernels(node: Any) -> int:
    """Of a node of Inductor's schedule. A CPU puts some loops in one nest, and a GPU would not."""
    if isinstance(node, NopKernelSchedulerNode) or isinstance(node.node, ir.MultiOutput):
        return 0
    if hasattr(node, "get_outer_nodes"):
        return len(node.get_outer_nodes())
    return _launches(getattr(node.node, "op_overload", None))


class Counter(TorchDispatchMode):
    """An operation that is no view is one launch, and so is a fused node of a compiled region.

    Attributes:
        peak: the most bytes that the operations' results held at once.
    """

    def __init__(self) -> None:
        super().__init__()
        self.launches = self.reads = self.peak = self._held = 0
        self._inside, self._storages = False, weakref.WeakSet[Any]()

    @classmethod
    def ignore_compile_internals(cls) -> bool:
        return True

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        found = func(*args, **kwargs or {})
        self.launches += _launches(func) and not self._inside
        self.reads += func.__name__.startswith(_READS)
        for tensor in () if func.is_view else tree_leaves(found):
            if (
                isinstance(tensor, Tensor)
                and (own := tensor.untyped_storage()) not in self._storages
            ):
                self._storages.add(own)
                self._change(own.nbytes())
                weakref.finalize(own, self._change, -own.nbytes())
        return found

    def _change(self, size: int) -> None:
        self._held += size
        self.peak = max(self.peak, self._held)

    def backend(self, graph: torch.fx.GraphModule, inputs: list[Tensor]) -> Callable[..., Any]:
        counts = []

        def note(nodes: list[Any]) -> list[Any]:
            counts.append(sum(map(_kernels, nodes)))
            return nodes

        with torch._functorch.config.patch(enable_autograd_cache=False):
            own = inductor.backend(
                graph, inputs, _post_fusion_custom_pass=note, fx_graph_cache=False
            )

        def run(*arguments: Any) -> Any:
            self.launches, self._inside = self.launches + sum(counts), True
            found, self._inside = own(*arguments), False
            return found

        return run
