"""Torch's compiler as a backend for regions, with complex arithmetic made fusable."""

import warnings
from typing import Any

import torch
from torch import fx
from torch._inductor.compile_fx import compile_fx
from torch._inductor.cpp_builder import get_cpp_compiler
from torch._inductor.custom_graph_pass import CustomGraphPass, get_hash_for_files
from torch._inductor.decomposition import select_decomp_table

from classical.errors import InputError
from classical.graphs import real_numbers


def _decompositions() -> dict[Any, Any]:
    """Inductor's own way with a complex sum would hide its parts."""
    table = select_decomp_table().items()
    return {op: rule for op, rule in table if getattr(op, "_opname", "") != "add"}


class _InRealNumbers(CustomGraphPass):
    def __call__(self, graph: fx.Graph) -> None:
        real_numbers.rewrite(graph, _decompositions())

    def uuid(self) -> bytes:
        return get_hash_for_files((real_numbers.__file__, __file__))


def backend(graph: fx.GraphModule, inputs: list[torch.Tensor], **settings: Any) -> Any:
    """`settings` are those of `torch._inductor.config`."""
    patches = {"post_grad_custom_pre_pass": _InRealNumbers()} | settings
    with warnings.catch_warnings():  # FFTs and matrix products are meant to stay complex.
        warnings.filterwarnings("ignore", module="torch._inductor.lowering")
        return compile_fx(graph, inputs, config_patches=patches, decompositions=_decompositions())


def require_compiler() -> None:
    """For a CPU."""
    try:
        get_cpp_compiler()
    except RuntimeError:
        raise InputError(
            "compile: torch finds no C++ compiler. Install one such as g++, name it in the "
            "variable CXX, or run without compiling."
        ) from None
