"""A receiver, decoder or detector as a graph that runs without this package."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.export import ExportedProgram
from torch.nn.utils import parametrize

from classical.batches import map_tensors, tensors_of
from classical.errors import InputError
from classical.files import write_atomically
from classical.graphs import real_numbers
from classical.receiver import Reception


class _Flat(nn.Module):
    """Takes the example's tensors one after the other, and returns only tensors."""

    def __init__(self, module: nn.Module, method: str, example: tuple[Any, ...]) -> None:
        super().__init__()
        self.module, self.method, self.example = module, method, example

    def forward(self, *tensors: Tensor) -> Any:
        given: Iterator[Tensor] = iter(tensors)

        def own(like: Tensor) -> Tensor:
            tensor = next(given)
            return (
                torch.view_as_complex(tensor) if like.is_complex() > tensor.is_complex() else tensor
            )

        found = getattr(self.module, self.method)(*map_tensors(own, self.example))
        return found.llr if isinstance(found, Reception) else found


def _flat(target: Callable[..., Any], example: tuple[Any, ...]) -> _Flat:
    owner, method = getattr(target, "__self__", target), getattr(target, "__name__", "__call__")
    if not isinstance(owner, nn.Module):
        raise InputError(f"{target!r:.60} is no torch module. Give a module, or a method of one.")
    if not tensors_of(example):
        raise InputError(
            "Give an example of its arguments as torch tensors, such as frames.observation."
        )
    with torch.no_grad():
        target(*example)  # Values are checked here, and no longer in the graph.
    return _Flat(deepcopy(owner).eval().requires_grad_(False), method, example)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with torch.no_grad(), parametrize.cached(), warnings.catch_warnings(action="ignore"):
            yield
    except (RuntimeError, torch.onnx.OnnxExporterError) as error:
        cause = str(error.__cause__ or error).strip().partition("\n")[0]
        raise InputError(
            f"This module cannot be exported: {cause:.300} A graph allows no value to steer the "
            "code and no NumPy, and ONNX also lacks complex FFTs and factorisations."
        ) from error


def export(module: Callable[..., Any], *example: Any) -> ExportedProgram:
    """A `torch.export` program, for arguments with the shapes and types of `example`.

    It takes the example's tensors in a row, and returns the LLRs. Loops are unrolled to their
    limits. A frame that would stop early keeps the result that it had then.

    Args:
        module: a receiver, decoder or detector, or a method such as `decoder.information_llr`.

    >>> from classical.coding import LdpcCode, LdpcDecoder
    >>> decoder = LdpcDecoder(LdpcCode([[1, 1, 1]]), 1, rule="min-sum", scale=1.0)
    >>> export(decoder, torch.ones(1, 3)).module()(torch.tensor([[2.0, 3.0, -1.0]]))
    tensor([[1., 2., 1.]])
    """
    flat = _flat(module, example)
    with _explained():
        program = torch.export.export(flat, _fresh(example))
    program.example_inputs = None  # They would be pickled into a saved program.
    return program


def _fresh(example: tuple[Any, ...]) -> tuple[Tensor, ...]:
    return tuple(x.detach().resolve_conj().contiguous().clone() for x in tensors_of(example))


def _inverse(matrices: Tensor, *, check_errors: bool = False) -> tuple[Tensor, Tensor]:
    """Gauss-Jordan elimination. Each column's pivot is its largest entry in the rows still free."""
    size = matrices.shape[-1]
    identity = torch.eye(size, dtype=matrices.dtype.to_real(), device=matrices.device)
    work = torch.cat([matrices, identity.to(matrices.dtype).expand_as(matrices)], -1)
    free, rows = torch.ones_like(matrices.real[..., :1]), []
    for column in range(size):
        entries = work.narrow(-1, column, 1)
        best = (((entries * entries.conj()).real + 1e-30) * free).argmax(-2, keepdim=True)
        chosen = torch.arange(size, device=best.device).unsqueeze(1) == best
        row = work.gather(-2, best.expand(*best.shape[:-1], 2 * size))
        row = row / row.narrow(-1, column, 1)
        work, free = torch.where(chosen, row, work - entries * row), free * ~chosen
        rows.append(best)
    order = torch.cat(rows, -2).expand_as(matrices)
    return work.narrow(-1, size, size).gather(-2, order), order.new_zeros(order.shape[:-2]).int()


def _with_sign(size: Tensor, sign: Tensor) -> Tensor:
    return torch.where(sign < 0, -size.abs(), size.abs())


def export_onnx(module: Callable[..., Any], *example: Any, path: str | PathLike[str]) -> None:
    """Write that graph as one ONNX file. A complex input becomes a real one with a last axis of 2.

    The inputs are named `input_0`, `input_1` and so on, and the output `llr`.
    """
    if not find_spec("onnxscript"):
        raise InputError("ONNX export needs onnxscript. Run `pip install onnxscript`.")
    flat = _flat(module, example)
    inputs = tuple(torch.view_as_real(x) if x.is_complex() else x for x in _fresh(example))
    table = dict(torch.export.default_decompositions().items())
    table[torch.ops.aten.linalg_inv_ex.default] = _inverse
    table[torch.ops.aten.copysign.Tensor] = _with_sign
    with _explained():
        program = torch.export.export(flat, inputs).run_decompositions(table)
        real_numbers.rewrite(program.graph, table, products=True)
        for spec, node in zip(
            program.graph_signature.output_specs, program.graph.output_node().args[0], strict=True
        ):
            spec.arg.name = node.name
        program.graph_module.recompile()
        names = [f"input_{number}" for number in range(len(inputs))]
        # Its optimiser takes time quadratic in the graph's size, and a runtime has its own.
        options: Any = {"input_names": names, "output_names": ["llr"], "optimize": False}
        model: Any = torch.onnx.export(program, verbose=False, **options)
    write_atomically(Path(path).expanduser(), model.model_proto.SerializeToString())
