"""Every kernel against its torch path, on inputs that it was not written for."""

import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import torch
from hypothesis import given, settings, strategies
from torch.fx.experimental.proxy_tensor import make_fx
from torch.testing import assert_close

from classical import TurboReceiver, kernels
from classical.batches import tensors_of
from classical.coding import (
    BcjrDecoder,
    ConvolutionalCode,
    LdpcCode,
    LdpcDecoder,
    TurboCode,
    TurboDecoder,
)
from classical.inference import hermitian, markov, mixture, smoother
from classical.inference.random_walk import RandomWalk
from classical.kernels.dispatch import torch_path
from classical.messages import Gaussian
from classical.modulation import Constellation, IndexModulation
from classical.modulation.demapper import SoftSymbols

QPSK, INDEX = Constellation.named("qpsk"), IndexModulation.sparse([1, -1], 2, 1)
CODE = LdpcCode([[1, 1, 0, 1, 0, 0], [0, 1, 1, 0, 1, 0], [1, 0, 1, 0, 0, 1]])


def symbols(received, noise, prior, *gain):
    soft = SoftSymbols(QPSK, received, noise, prior)
    return soft.extrinsic(Gaussian(*gain)), soft.score(Gaussian(*gain))


# A term is a kind (complex, real, positive or bits) and its axes. `r` and `s` are drawn.
CASES = {
    "ldpc": (LdpcDecoder(CODE, 2, early_stop=False), "f:r6"),
    "bcjr": (BcjrDecoder(ConvolutionalCode([7, 5], 1)), "f:r6 f:r1"),
    "turbo": (TurboDecoder(TurboCode([7, 5], 2, terminated=False), 1), "f:r6"),
    "encoder": (CODE.encode, "u:r3"),
    "symbols": (symbols, "c:rs p:r f:r2s c:rs p:rs"),
    "index bits": (INDEX, "u:r2s"),
    "index llrs": (lambda x, v, llr: INDEX.extrinsic(Gaussian(x, v), llr), "c:r2s p:r2s f:r2s"),
    "index beliefs": (lambda x, v, llr: INDEX.posterior(Gaussian(x, v), llr), "c:r2s p:r2s f:r2s"),
    "evidence": (lambda x, v, table: mixture.evidence(Gaussian(x, v), table), "c:rs p:r1 p:2s"),
    "evidence by entry": (
        lambda x, v, table: mixture.evidence(Gaussian(x, v), table),
        "c:rs p:rs p:2s",
    ),
    "denoise": (
        lambda x, v, *tables: mixture.denoise(Gaussian(x, v), *tables),
        "c:rs p:r1 p:r2s p:2s",
    ),
    "chain": (markov.extrinsic_states, "p:r23 p:2 p:222"),
    "walk": (lambda x, steps, *seen: RandomWalk(x, 1.0, steps).smooth(*seen), "f:r p:2 p:r3 f:r3"),
    "phase": (
        lambda x, steps, *seen: RandomWalk(x, 1.0, steps).track_phase(*seen),
        "f:r p:2 p:r3 c:r3",
    ),
    "solve": (lambda a, b: hermitian.solve(a @ a.mH + torch.eye(2), b), "c:rs22 c:rs2"),
    "smoother": (
        lambda taps, x, v, y, w: smoother.smooth(taps, Gaussian(x, v), Gaussian(y, w), "inputs"),
        "c:r221 c:r31 p:r31 c:r42 p:r42",
    ),
}
CHANGES = {
    "as it is": lambda x: x,
    "real": lambda x: x.real,
    "double": lambda x: x.to(torch.promote_types(x.dtype, torch.float64)),
    "bytes": lambda x: (x.real.abs() > 0).to(torch.uint8),
    "strided": lambda x: torch.stack([x, x], -1)[..., 0],
    "conjugate": lambda x: x.conj(),
    "negated view": lambda x: torch.complex(x.real.float(), -x.real.float()).conj().imag,
    "one row": lambda x: x[:1],
    "one column": lambda x: x[..., :1],
    "repeated row": lambda x: x[:1].expand(x.shape),
}


def draw(layout, seed, **sizes):
    generator, tensors = torch.Generator().manual_seed(seed), []
    for kind, axes in (term.split(":") for term in layout.split()):
        shape = [sizes.get(axis) or int(axis) for axis in axes]
        x = torch.randn(shape, generator=generator, dtype=torch.cfloat if kind == "c" else None)
        tensors.append({"p": 0.3 + x.abs(), "u": (x.real > 0).byte()}.get(kind, x))
    return tensors


def outcome(function, inputs):
    try:
        return tensors_of(function(*inputs))
    except (RuntimeError, ValueError, TypeError, IndexError):
        return None


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=40)
@given(
    rows=strategies.sampled_from([1, 3, 17]),
    size=strategies.sampled_from([1, 5, 16]),
    place=strategies.integers(0, 9),
    change=strategies.sampled_from(list(CHANGES)),
)
def test_a_kernel_gives_what_torch_gives_or_both_refuse(name, rows, size, place, change):
    function, layout = CASES[name]
    inputs = draw(layout, place, r=rows, s=size)
    inputs[place % len(inputs)] = CHANGES[change](inputs[place % len(inputs)])
    with torch_path():
        expected = outcome(function, inputs)
    assert expected is not None or change not in ("as it is", "strided", "repeated row")
    assert_close(outcome(function, inputs), expected, atol=2e-3, rtol=2e-3, equal_nan=True)


@pytest.mark.parametrize("name", CASES)
def test_tracing_and_transforms_see_all_of_the_work(name):
    block, layout = CASES[name]

    def function(*inputs):
        return tuple(tensors_of(block(*inputs)))

    first, second = (draw(layout, seed, r=2, s=3) for seed in (0, 1))
    expected, close = function(*second), {"atol": 2e-3, "rtol": 2e-3}
    with warnings.catch_warnings(action="ignore"):
        assert_close(
            torch.jit.trace(function, tuple(first), check_trace=False)(*second), expected, **close
        )
        assert_close(make_fx(function)(*first)(*second), expected, **close)
        both = torch.vmap(function)(*map(torch.stack, zip(first, second, strict=True)))
    assert_close([part[1] for part in both], list(expected), **close)
    if not layout.startswith("u"):

        def total(x):
            return sum(part.abs().sum() for part in function(x, *second[1:]))

        leaf = second[0].clone().requires_grad_()
        (wanted,) = torch.autograd.grad(total(leaf), leaf)
        assert_close(torch.func.grad(total)(second[0]), wanted, atol=2e-2, rtol=2e-2)


def test_a_trace_stops_each_new_frame_where_it_would_stop(generator):
    decoder = LdpcDecoder(LdpcCode.random(96, 48), 4)
    receiver = TurboReceiver(lambda y, prior: y + prior.tanh() / 4, decoder, 3)
    easy, mixed = torch.ones(9, 96), 3 + 2.3 * torch.randn(9, 96, generator=generator)
    assert 0 < len(receiver(mixed).iterations[1].frames) < 9
    for function in (decoder.forward, lambda y: receiver(y).llr):
        with warnings.catch_warnings(action="ignore"):
            traced = torch.jit.trace(lambda y, f=function: f(y), easy)
        assert_close(traced(mixed), function(mixed), atol=1e-2, rtol=1e-2)


KERNEL = """
from compiling import kernel
from helper import value

@kernel
def outer():
    return value()

print(outer())
"""


def test_a_change_in_an_imported_file_recompiles_a_kernel(tmp_path):
    shutil.copy(Path(kernels.__file__).with_name("compiling.py"), tmp_path)
    (tmp_path / "outer.py").write_text(KERNEL)
    for value in ("1", "22"):
        helper = f"from compiling import inlined\nvalue = inlined(lambda: {value})"
        (tmp_path / "helper.py").write_text(helper)
        assert (
            subprocess.check_output([sys.executable, tmp_path / "outer.py"], text=True).strip()
            == value
        )
    assert list(tmp_path.rglob("*.nbi"))
