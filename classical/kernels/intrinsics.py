"""LLVM's vectors as Numba types, and functions on them that are written in LLVM's IR."""

from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

INT = ir.IntType(32)
LANES = 16
FLOATS = ir.VectorType(ir.FloatType(), LANES)


class VectorType(types.Type):
    """`lanes` of an integer with this many bits, or of float32."""

    def __init__(self, name: str, lanes: int, bits: int | None = None) -> None:
        super().__init__(name)
        self.lanes, self.bits = lanes, bits


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        entry = ir.FloatType() if kind.bits is None else ir.IntType(kind.bits)
        super().__init__(manager, kind, ir.VectorType(entry, kind.lanes))


def indices(values: Iterable[int]) -> Any:
    values = list(values)
    return ir.Constant(ir.VectorType(INT, len(values)), values)


def everywhere(builder: Any, scalar: Any, lanes: int = LANES) -> Any:
    first = builder.insert_element(ir.VectorType(scalar.type, lanes)(ir.Undefined), scalar, INT(0))
    return builder.shuffle_vector(first, first, indices([0] * lanes))


def address(builder: Any, data: Any, position: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [position]), kind.as_pointer())


def builtin(builder: Any, name: str, *arguments: Any) -> Any:
    """One of LLVM's own functions, whose result has the type of its first argument."""
    kind = ir.FunctionType(arguments[0].type, [x.type for x in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _lowered(context: Any, builder: Any, numba_type: Any, value: Any) -> Any:
    """An array becomes its data pointer, and a float is copied to every lane."""
    if isinstance(numba_type, types.Array):
        return context.make_array(numba_type)(context, builder, value).data
    if isinstance(numba_type, types.Float):
        return everywhere(builder, context.cast(builder, value, numba_type, types.float32))
    return value


def operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function of (IR builder, *IR values) callable from compiled code.

    `result` is its type, or a function of the arguments' types that gives it.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(signature.args[0], cgutils.unpack_tuple(builder, arguments[0]), strict=True)
            value = emit(builder, *(_lowered(context, builder, *pair) for pair in pairs))
            return context.get_dummy_value() if result is types.none else value

        def typer(_: Any, *arguments: Any) -> Any:
            if any(isinstance(a, types.Array) and a.layout != "C" for a in arguments):
                return None
            kind = result if isinstance(result, types.Type) else result(*arguments)
            return kind(types.StarArgTuple.from_types(arguments)), generate

        return intrinsic(typer)

    return define
