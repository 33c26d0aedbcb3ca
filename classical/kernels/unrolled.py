"""BCJR, compiled for one trellis: no table is read, and the metrics stay in registers.

The functions are written in LLVM's IR, which compiles in a fraction of a second, and kernels call
them by address. Their arrays are those of `trellis.sweep`. They take eight of the lanes at a time.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partialmethod, reduce
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler_lock, registry

from classical.kernels.intrinsics import LANES, address, builtin, operation
from classical.kernels.vector import MOST_GAP, softplus_of_minus

IMPOSSIBLE = -1e9
MOST_STATES = {True: 16, False: 64}
"""For the exact sum and for max-log. Longer code no longer fits a CPU's cache."""

_HALF, _STEPS_BETWEEN_SHIFTS = LANES // 2, 4
_VECTOR, _WHOLE = ir.VectorType(ir.FloatType(), _HALF), ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_WHOLE, *[ir.FloatType().as_pointer()] * 4])

Values = Sequence[Any]


@operation(types.none)
def call(builder: Any, function: Any, *arguments: Any) -> None:
    """`call(function, steps, llr, space, posterior, llr)` for a forward pass, and with the
    gradients of `posterior` and of `llr` in the last two places for a backward one."""
    builder.call(builder.inttoptr(function, _SIGNATURE.as_pointer()), arguments)


class _Number:
    """Lets Python's operators write the IR of a formula."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _apply(self, instruction: str, other: Any) -> "_Number":
        operand = other.value if isinstance(other, _Number) else _VECTOR(other)
        write = getattr(self.builder, instruction)
        return _Number(self.builder, write(self.value, operand, flags=["contract"]))

    __add__ = __radd__ = partialmethod(_apply, "fadd")
    __mul__ = __rmul__ = partialmethod(_apply, "fmul")
    __truediv__ = partialmethod(_apply, "fdiv")


def _lesser_share(c: Any) -> Any:
    """1 - e^-c for c = ln(1 + e^-d): the weight of the path that is d behind. To 2e-5."""
    return c * (1 + c * (-1 / 2 + c * (1 / 6 + c * (-1 / 24 + c * (1 / 120 + c * (-1 / 720))))))


class Code(NamedTuple):
    """`labels` and `table` are those of `trellis`. The first `wanted` planes are found."""

    labels: tuple[int, ...]
    table: tuple[tuple[int, ...], ...]
    terminated: bool
    exact: bool
    wanted: int


class _Step:
    """The arithmetic of one step. It keeps a tape, from which `back` writes the backward pass."""

    def __init__(self, builder: Any, code: Code, llr: Values) -> None:
        self.builder, self.exact, self.llr = builder, code.exact, llr
        self.labels, self.table = np.array(code.labels), np.array(code.table)
        self.tape: list[tuple[Any, Any, Any, Any]] = []
        # The likeliest label gets 0, so that large LLRs cost it no precision.
        zeros = [
            builder.select(builder.fcmp_ordered("<", x, _VECTOR(0)), x, _VECTOR(0)) for x in llr
        ]
        sides = [(zero, self.minus(zero, x)) for zero, x in zip(zeros, llr, strict=True)]
        self.branches = [
            reduce(self.plus, map(tuple.__getitem__, sides, row)) for row in code.table
        ]

    def _recorded(self, result: Any, a: Any, b: Any, how: Any) -> Any:
        self.tape.append((result, a, b, how))
        return result

    def plus(self, a: Any, b: Any) -> Any:
        return self._recorded(self.builder.fadd(a, b), a, b, "+")

    def minus(self, a: Any, b: Any) -> Any:
        return self._recorded(self.builder.fsub(a, b), a, b, "-")

    def merged(self, values: Values, exact: bool) -> Any:
        if len(values) == 1:
            return values[0]
        builder, half = self.builder, len(values) // 2
        a, b = self.merged(values[:half], exact), self.merged(values[half:], exact)
        first = builder.fcmp_ordered(">", a, b)
        best, more = builder.select(first, a, b), None
        if exact:
            gap, most = (
                builtin(builder, f"llvm.fabs.v{_HALF}f32", builder.fsub(a, b)),
                _VECTOR(MOST_GAP),
            )
            gap = builder.select(builder.fcmp_ordered("<", gap, most), gap, most)
            more = softplus_of_minus(_Number(builder, gap))
            best = (more + _Number(builder, best)).value
        return self._recorded(best, a, b, (first, more))

    def best(self, values: Values) -> Any:
        return self.merged(values, self.exact)

    def onward(self, alphas: Values) -> Values:
        edges = [
            self.plus(alphas[e % len(alphas)], self.branches[x]) for e, x in enumerate(self.labels)
        ]
        return [self.best(edges[2 * state : 2 * state + 2]) for state in range(len(alphas))]

    def backward(self, betas: Values) -> Values:
        edges = [self.plus(betas[e // 2], self.branches[x]) for e, x in enumerate(self.labels)]
        return [self.best(edges[state :: len(betas)]) for state in range(len(betas))]

    def posterior(self, alphas: Values, betas: Values, wanted: int) -> Values:
        totals = []
        for label, branch in enumerate(self.branches):
            edges = np.flatnonzero(self.labels == label).tolist()
            paths = [self.plus(alphas[e % len(alphas)], betas[e // 2]) for e in edges]
            totals.append(self.plus(self.best(paths), branch))
        return [
            self.minus(*(self.best([totals[x] for x in np.flatnonzero(bits == b)]) for b in (0, 1)))
            for bits in self.table.T[:wanted]
        ]

    def back(self, results: Values, slopes: Values, *wanted: Values) -> list[Values]:
        """The gradients of `wanted`, given the `slopes` of `results`."""
        builder, found = self.builder, dict(zip(results, slopes, strict=True))
        for result, a, b, how in reversed(self.tape):
            if (slope := found.get(result)) is None:
                continue
            if isinstance(how, str):
                shares = slope, slope if how == "+" else builder.fneg(slope)
            else:
                (first, more), lesser, greater = how, _VECTOR(0), slope
                if more is not None:
                    lesser = builder.fmul(slope, _lesser_share(more).value)
                    greater = builder.fsub(slope, lesser)
                shares = (
                    builder.select(first, greater, lesser),
                    builder.select(first, lesser, greater),
                )
            for source, share in zip((a, b), shares, strict=True):
                found[source] = builder.fadd(found[source], share) if source in found else share
        return [[found.get(x, _VECTOR(0)) for x in values] for values in wanted]


class _Function:
    """What both passes share: loops, memory and the forward recursion."""

    def __init__(self, module: Any, code: Code) -> None:
        self.code, self.terminated = code, code.terminated
        self.states, self.planes = len(code.labels) // 2, len(code.table[0])
        function = ir.Function(module, _SIGNATURE, module.name)
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.steps, self.llr, self.space, self.posterior, self.to_llr = function.args
        self.half: Any = None

    def _places(self, data: Any, step: Any, part: int, count: int) -> Values:
        """In an array of the caller's, or else in one of three parts of `space`."""
        builder, own = self.builder, data is self.space
        row, stride = (3 * self.states, _HALF) if own else (self.planes, LANES)
        first = builder.mul(step, _WHOLE(row * stride))
        first = builder.add(first, _WHOLE(part * self.states * stride) if own else self.half)
        offsets = (builder.add(first, _WHOLE(at * stride)) for at in range(count))
        return [address(builder, data, offset, _VECTOR) for offset in offsets]

    def load(self, data: Any, step: Any, count: int, part: int = 0) -> Values:
        return self.read(self._places(data, step, part, count))

    def store(self, data: Any, step: Any, values: Values, part: int = 0) -> None:
        self.write(self._places(data, step, part, len(values)), values)

    def read(self, places: Values) -> Values:
        return [self.builder.load(place, align=4) for place in places]

    def write(self, places: Values, values: Values) -> None:
        for place, value in zip(places, values, strict=True):
            self.builder.store(value, place, align=4)

    def carried(self, certain: bool = False) -> Values:
        """A metric for each state, from step to step. `certain` allows only state 0."""
        places = [cgutils.alloca_once(self.builder, _VECTOR) for _ in range(self.states)]
        self.write(places, [_VECTOR(IMPOSSIBLE * (certain and x > 0)) for x in range(self.states)])
        return places

    @contextmanager
    def each_step(self, upward: bool) -> Iterator[tuple[Any, _Step]]:
        with cgutils.for_range(self.builder, self.steps) as loop:
            last = self.builder.sub(self.steps, _WHOLE(1))
            at = loop.index if upward else self.builder.sub(last, loop.index)
            yield (
                at,
                _Step(self.builder, self.code, self.load(self.llr, at, self.planes)),
            )

    def advance(self, places: Values, values: Values, at: Any, step: _Step) -> None:
        """Every few steps, the best metric is taken off all."""
        builder = self.builder
        self.write(places, values)
        phase = builder.urem(at, _WHOLE(_STEPS_BETWEEN_SHIFTS))
        with builder.if_then(builder.icmp_unsigned("==", phase, _WHOLE(0))):
            best = step.merged(values, False)
            self.write(places, [builder.fsub(x, best) for x in values])

    def keep_alphas(self) -> None:
        alphas = self.carried(True)
        with self.each_step(True) as (at, step):
            self.store(self.space, at, now := self.read(alphas))
            self.advance(alphas, step.onward(now), at, step)

    def forward(self, wanted: int) -> None:
        betas = self.carried(self.terminated)
        with self.each_step(False) as (at, step):
            alphas, now = self.load(self.space, at, self.states), self.read(betas)
            self.store(self.posterior, at, step.posterior(alphas, now, wanted))
            self.advance(betas, step.backward(now), at, step)

    def backward(self, wanted: int) -> None:
        betas, to_alphas = self.carried(self.terminated), self.carried()
        with self.each_step(False) as (at, step):
            alphas, now = self.load(self.space, at, self.states), self.read(betas)
            results = [*step.posterior(alphas, now, wanted), *step.onward(alphas)]
            slopes = [*self.load(self.posterior, at, wanted), *self.read(to_alphas)]
            to_earlier, to_now, to_llr = step.back(results, slopes, alphas, now, step.llr)
            self.write(to_alphas, to_earlier)
            self.store(self.space, at, now, 1)
            self.store(self.space, at, to_now, 2)
            self.store(self.to_llr, at, to_llr)
            self.advance(betas, step.backward(now), at, step)
        to_betas = self.carried()
        with self.each_step(True) as (at, step):
            now, direct = (self.load(self.space, at, self.states, part) for part in (1, 2))
            to_now, to_llr = step.back(step.backward(now), self.read(to_betas), now, step.llr)
            self.write(to_betas, list(map(self.builder.fadd, to_now, direct)))
            earlier = self.load(self.to_llr, at, self.planes)
            self.store(self.to_llr, at, list(map(self.builder.fadd, to_llr, earlier)))


@cache
def _library(code: Code, way: str) -> tuple[Any, int]:
    """The library owns the machine code."""
    with compiler_lock.global_compiler_lock:
        name = f"bcjr_{way}_{hash(code) % 2**64}"
        library = registry.cpu_target.target_context.codegen().create_library(name)
        function = _Function(module := library.create_ir_module(name), code)
        with cgutils.for_range(function.builder, _WHOLE(2)) as loop:
            function.half = function.builder.mul(loop.index, _WHOLE(_HALF))
            function.keep_alphas()
            getattr(function, way)(code.wanted)
        function.builder.ret_void()
        library.add_ir_module(module)
        return library, library.get_pointer_to_function(name)


def compiled(code: Code, way: str) -> int:
    """The address of the `forward` or the `backward` pass. Its `space` needs 24 floats for each
    step and state."""
    return _library(code, way)[1]
