"""Complex operations of a graph, rewritten on their real and imaginary parts.

Inductor launches each complex operation on its own, and ONNX has no complex arithmetic. The graph
must be of ATen operations without mutation, with an example in each node's `meta["val"]`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import getitem
from typing import Any

import torch
from torch import Tensor, fx
from torch._guards import detect_fake_mode
from torch.fx.experimental.proxy_tensor import make_fx
from torch.utils._pytree import tree_leaves, tree_map

_LINEAR = {
    *("view", "reshape", "_unsafe_view", "expand", "permute", "transpose", "t", "unfold"),
    *("squeeze", "unsqueeze", "select", "slice", "diagonal", "clone", "alias", "detach", "copy"),
    *("cat", "split", "split_with_sizes", "unbind", "roll", "flip", "rev", "constant_pad_nd"),
    *("index", "index_select", "gather", "where", "slice_scatter", "select_scatter", "index_put"),
    *("repeat", "neg", "sum", "mean", "add", "sub"),
}  # fmt: skip
_OPERANDS: dict[str, tuple[int, ...]] = {
    "where": (1, 2),
    "index_put": (0, 2),
    "constant_pad_nd": (0, 2),
}
"""The arguments that are data, if not only the first."""
_OPERANDS |= dict.fromkeys(("add", "sub", "copy", "slice_scatter", "select_scatter"), (0, 1))
_PRODUCTS = {"mm", "bmm"}


@dataclass
class _Parts:
    """`whole` is the complex tensor, if there is one already."""

    real: Tensor
    imag: Tensor
    whole: Tensor | None = None

    def interleaved(self) -> Tensor:
        first = torch.arange(2, device=self.real.device) == 0
        pairs = torch.where(first, self.real.unsqueeze(-1), self.imag.unsqueeze(-1))
        return pairs.contiguous()

    def joined(self) -> Tensor:
        if self.whole is None:
            self.whole = torch.view_as_complex(self.interleaved())
        return self.whole


def _is_complex(value: Any) -> bool:
    return isinstance(value, Tensor) and value.is_complex()


def _split(value: Any) -> Any:
    if not _is_complex(value):
        return value
    real, imag = torch.view_as_real(value.conj() if value.is_conj() else value).unbind(-1)
    return _Parts(real, -imag if value.is_conj() else imag, value)


def _joined(value: Any) -> Any:
    return value.joined() if isinstance(value, _Parts) else value


def _parts(value: Any) -> tuple[Any, Any]:
    """The imaginary part of a real operand is None."""
    if isinstance(value, _Parts | complex):
        return value.real, value.imag
    return value, None


def _product(times: Callable[[Any, Any], Any], left: Any, right: Any) -> _Parts:
    (a, b), (c, d) = _parts(left), _parts(right)
    if b is None or d is None:
        return _Parts(times(a, c), times(a, d) if b is None else times(b, c))
    return _Parts(times(a, c) - times(b, d), times(a, d) + times(b, c))


def _quotient(above: Any, below: Any) -> _Parts:
    c, d = _parts(below)
    if d is None:
        return _Parts(above.real / c, above.imag / c)
    size = abs(c) + abs(d)  # Keeps the squares from overflowing.
    c, d = c / size, d / size
    norm = (c * c + d * d) * size
    return _product(lambda x, y: x * y, above, _Parts(c / norm, -d / norm))


_RULES: dict[str, Callable[..., Any]] = {
    "mul": lambda a, b: _product(lambda x, y: x * y, a, b),
    "div": _quotient,
    "reciprocal": lambda x: _quotient(1.0, x),
    "complex": lambda a, b: _Parts(*torch.broadcast_tensors(a, b)),
    "_conj": lambda x: _Parts(x.real, -x.imag),
    "_conj_physical": lambda x: _Parts(x.real, -x.imag),
    "view_as_complex": lambda x: _Parts(*x.unbind(-1)),
    "view_as_real": _Parts.interleaved,
}


def _linear(name: str, target: Any, arguments: Any, named: Any, precision: torch.dtype) -> Any:
    """The same operation on both parts. Indices, masks and sizes serve both."""
    target = torch.reshape if name in ("view", "_unsafe_view") else target

    data = _OPERANDS.get(name, (0,))

    def half(which: int) -> Any:
        def own(value: Any) -> Any:
            if isinstance(value, Tensor):
                value = _Parts(value.to(precision), torch.zeros_like(value, dtype=precision))
            return value.imag if which else value.real

        given = (tree_map(own, x) if at in data else x for at, x in enumerate(arguments))
        return target(*given, **named)

    return tree_map(_Parts, half(0), half(1))


class _Rewriter(fx.Interpreter):
    def __init__(self, graph: fx.Graph, products: bool) -> None:
        super().__init__(torch.nn.Module(), garbage_collect_values=False, graph=graph)
        self.products = products

    def run_node(self, node: fx.Node) -> Any:
        if node.op != "call_function":
            return super().run_node(node)
        name, example, target = _name(node), node.meta.get("val"), node.target
        arguments, named = self.fetch_args_kwargs_from_env(node)
        source: Any = node.args[0] if node.args else None
        of_pairs = name == "select" and _name(source) == "view_as_real"
        if of_pairs and arguments[1] in (-1, arguments[0].ndim - 1):  # `x.real` and `x.imag`.
            return _parts(self.env[source.args[0]])[arguments[2]]
        given = any(isinstance(x, _Parts) for x in tree_leaves(arguments))
        if target is getitem or not (given or any(map(_is_complex, tree_leaves(example)))):
            return super().run_node(node)
        found = self._by_rule(name, target, arguments, named, example)
        if found is None:
            return tree_map(
                _split, super().call_function(target, *tree_map(_joined, (arguments, named)))
            )
        precision = tree_leaves(example)[0].dtype.to_real()
        if isinstance(found, _Parts) and found.real.dtype != precision:
            return _Parts(found.real.to(precision), found.imag.to(precision))
        return found

    def _by_rule(self, name: str, target: Any, arguments: Any, named: Any, example: Any) -> Any:
        if name in _RULES and not named:
            return _RULES[name](*arguments)
        if name in _PRODUCTS and self.products:
            return _product(target, *arguments)
        if name in ("convert_element_type", "_to_copy") and _is_complex(example):
            real, imag = _parts(arguments[0])
            parts = real, torch.zeros_like(real) if imag is None else imag
            return _Parts(*(x.to(example.device) for x in parts))
        if name == "full":
            options = named | {"dtype": example.dtype.to_real()}
            value = complex(arguments[1])
            return _Parts(*(target(arguments[0], x, **options) for x in (value.real, value.imag)))
        plain = not any(isinstance(x, torch.dtype | complex) for x in named.values())
        plain &= not any(isinstance(x, torch.dtype) for x in arguments)
        if name in _LINEAR and plain and _is_complex(first := tree_leaves(example)[0]):
            return _linear(name, target, arguments, named, first.dtype.to_real())
        return None


def _name(node: Any) -> str:
    return getattr(getattr(node, "target", None), "_opname", "")


def _as_it_was(value: Any, example: Any) -> Any:
    """A backward graph expects its saved tensors with the flag that they were traced with."""
    if isinstance(value, _Parts) and example.is_conj():
        return _Parts(value.real, -value.imag).joined().conj()
    if isinstance(value, _Parts) and value.whole is not None and value.whole.is_conj():
        return _Parts(value.real, value.imag).joined()
    return _joined(value)


def rewrite(graph: fx.Graph, decompositions: Mapping[Any, Any], products: bool = False) -> None:
    """In place. An operation without a rule, such as an FFT, keeps complex operands.

    Args:
        decompositions: are applied to the new operations.
        products: also turn each complex matrix product into four real ones.
    """
    examples = {node: node.meta.get("val") for node in graph.nodes}
    touched = [node for node, x in examples.items() if any(map(_is_complex, tree_leaves(x)))]
    # Explicit strides would address the parts as if they were still interleaved.
    if not touched or any(_name(node).startswith("as_strided") for node in touched):
        return
    sources = [x for x in graph.nodes if x.op in ("placeholder", "get_attr")]
    output = graph.output_node()

    def run(*inputs: Any) -> Any:
        known = dict(zip(sources, map(_split, inputs), strict=True))
        (rewriter := _Rewriter(graph, products)).run(initial_env=known, enable_io_processing=False)
        return [_as_it_was(rewriter.env[x], examples[x]) for x in output.all_input_nodes]

    inputs = [examples[x] for x in sources]
    mode: Any = detect_fake_mode(inputs)
    with mode, torch.no_grad():
        traced = make_fx(run, decompositions)(*inputs).graph
    traced.eliminate_dead_code()
    old = [x for x in graph.nodes if x.op == "call_function"]
    places = dict(zip(traced.find_nodes(op="placeholder"), sources, strict=True))
    with graph.inserting_before(output):
        results: Any = graph.graph_copy(traced, places)
    new = dict(zip(output.all_input_nodes, results, strict=True))
    output.args = fx.map_arg(output.args, new.__getitem__)
    for node in reversed(old):
        graph.erase_node(node)
