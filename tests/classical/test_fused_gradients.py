"""The fused backward passes against autograd on the torch path, in double precision."""

import pytest
import torch
from torch.overrides import TorchFunctionMode

import unfold
from classical.coding import LdpcDecoder, NrLdpcCode, TurboCode, TurboDecoder
from classical.detection.real_model import RealModel, Sites
from classical.inference import hermitian, mixture, smoother
from classical.inference.markov import extrinsic_states
from classical.kernels.dispatch import torch_path
from classical.messages import Gaussian, VectorGaussian
from classical.modulation import Constellation, IndexModulation
from classical.modulation.demapper import SoftSymbols


def widened(x):
    return x.detach().to(torch.promote_types(x.dtype, torch.float64))


def gradients(function, inputs, order):
    inputs = [x.detach().requires_grad_() for x in inputs]
    found = function(*inputs)
    found = [found] if isinstance(found, torch.Tensor) else list(found)
    fused = "unfoldrx" in found[0].grad_fn.name()
    for level in range(order, 0, -1):
        reals = [torch.view_as_real(x.resolve_conj()) if x.is_complex() else x for x in found]
        generator = torch.Generator().manual_seed(level)
        total = sum((x * torch.randn(x.shape, generator=generator)).sum() for x in reals)
        found = torch.autograd.grad(total, inputs, create_graph=level > 1)
    return found, fused


class Operators(TorchFunctionMode):
    """Keeps the calls of our operators."""

    def __init__(self):
        self.calls = []

    def __torch_function__(self, function, types, args=(), kwargs=None):
        if "unfoldrx" in getattr(function, "_qualified_op_name", ""):
            self.calls.append((function.default, args))
        return function(*args, **kwargs or {})


def assert_same_gradients(function, inputs, order):
    with Operators() as seen:
        ours, fused = gradients(function, inputs, order)
    if order == 2:
        checks = "test_schema", "test_autograd_registration", "test_faketensor"
        torch.library.opcheck(*seen.calls[0], test_utils=checks)
    theirs, also_fused = gradients(function, map(widened, inputs), order)
    assert fused and not also_fused
    for a, b in zip(ours, theirs, strict=True):
        assert (a - b).norm() < 1e-3 * b.norm()


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("output", ["extrinsic", "score"])
@pytest.mark.parametrize(("name", "variances"), [("bpsk", 1), ("8psk", 21), ("16qam", 1)])
def test_soft_symbols_have_the_gradients_of_autograd(name, variances, output, order, generator):
    received, mean = torch.randn(2, 3, 21, dtype=torch.complex64, generator=generator)
    variance = 0.05 + torch.rand(3, variances, generator=generator)
    prior = 3 * torch.randn(3, Constellation.named(name).bits, 21, generator=generator)

    def function(mean, variance):
        points = Constellation.named(name).to(variance.dtype)
        noise = torch.tensor([0.02, 0.3, 2.0]).to(variance)
        symbols = SoftSymbols(points, received.to(mean), noise, prior.to(variance))
        return getattr(symbols, output)(Gaussian(mean, variance))

    assert_same_gradients(function, (mean, variance), order)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("states", "length"), [(2, 2), (3, 37)])
def test_the_chain_has_the_gradients_of_autograd(states, length, order, generator):
    shapes = (5, states, length), (states,), (length - 1, states, states)
    inputs = [0.01 + torch.rand(shape, generator=generator) ** 3 for shape in shapes]
    assert_same_gradients(extrinsic_states, inputs, order)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    "options",
    [
        {"weights": "edge", "damping": 0.8},
        {"weights": "iteration", "early_stop": False},
        {"rule": "min-sum", "weights": "edge"},
        {"rule": "min-sum", "weights": "base-graph", "offset": 0.3, "damping": 0.9},
    ],
)
def test_the_ldpc_decoders_backward_pass_equals_autograd(options, schedule, generator):
    """With punctured bits, frames that stop at different times, and a warm start."""
    code = NrLdpcCode(40, 100)
    decoder = unfold.unfold(LdpcDecoder(code, 4, schedule=schedule, **options))
    llr = (2.5 + 2.3 * torch.randn(21, 100, generator=generator)).requires_grad_()
    pulls = torch.randn(2, 21, 100, generator=generator)

    def gradients():
        first = decoder.decode(llr)
        second = decoder.decode(0.9 * llr, first.state)
        loss = (pulls * (torch.stack([first.posterior, second.posterior]) / 4).tanh()).sum()
        return torch.autograd.grad(loss, [llr, *decoder.parameters()]), first

    found, first = gradients()
    with torch_path():
        expected, _ = gradients()
    assert "unfoldrx" in first.state.grad_fn.name()
    assert first.valid is None or 0 < first.valid.sum() < 21
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours - theirs).norm() <= 2e-3 * theirs.norm()


def drawn(generator, *shape):
    return torch.randn(shape, dtype=torch.complex64, generator=generator)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("output", ["extrinsic", "posterior"])
@pytest.mark.parametrize(
    ("name", "size", "active"), [("bpsk", 2, 1), ("16qam", 4, 2), ("8psk", 1, 1)]
)
def test_index_groups_have_the_gradients_of_autograd(name, size, active, output, order, generator):
    mapper = IndexModulation.sparse(Constellation.named(name).points, size, active, True)
    variance = 0.1 + torch.rand(3, size, 21, generator=generator)
    prior = 3 * torch.randn(3, mapper.bits, 21, generator=generator)

    def function(mean, variance, prior):
        return getattr(mapper, output)(Gaussian(mean, variance), prior)

    assert_same_gradients(function, (drawn(generator, 3, size, 21), variance, prior), order)


@pytest.mark.parametrize("order", [1, 2])
def test_the_mixture_has_the_gradients_of_autograd(order, generator):
    positive = [
        0.01 + torch.rand(x, generator=generator) ** 3 for x in ((3, 1), (3, 4, 21), (4, 21))
    ]

    def function(mean, noise, *tables):
        return mixture.denoise(Gaussian(mean, noise), *tables)

    assert_same_gradients(function, (drawn(generator, 3, 21), *positive), order)


def positive_definite(root):
    return root @ root.mH / 4 + 0.1 * torch.eye(root.shape[-1])


@pytest.mark.parametrize("order", [1, 2])
def test_small_systems_have_the_gradients_of_autograd(order, generator):
    inputs = drawn(generator, 3, 5, 3, 3), drawn(generator, 3, 5, 3)
    assert_same_gradients(lambda a, b: hermitian.solve(positive_definite(a), b), inputs, order)


@pytest.mark.parametrize(("wanted", "order"), [("inputs", 1), ("outputs", 1), ("inputs", 2)])
@pytest.mark.parametrize("layer", ["multipath", "pulse"])
def test_the_smoother_has_the_gradients_of_autograd(layer, wanted, order, generator):
    """Eleven frames fill one vector of dual numbers, and part of another."""
    if layer == "multipath":
        taps, delay = drawn(generator, 11, 3, 3, 2), 0
        inputs = (
            drawn(generator, 11, 7, 2),
            drawn(generator, 11, 7, 2, 2),
            drawn(generator, 11, 9, 3),
        )
        inputs += (0.1 + torch.rand(11, 1, 1, generator=generator),)
    else:
        taps, delay = torch.tensor([0.3, 1.0, 0.4]), 1
        inputs = drawn(generator, 11, 7, 3), 0.1 + torch.rand(11, 7, 3, generator=generator)
        inputs += drawn(generator, 11, 7, 3), drawn(generator, 11, 7, 3, 3)

    def message(mean, spread):
        if spread.is_complex():
            return VectorGaussian(mean, positive_definite(spread))
        return Gaussian(mean, spread)

    def function(*given):
        own = widened(taps) if given[0].dtype == torch.complex128 else taps
        return smoother.smooth(own, message(*given[:2]), message(*given[2:]), wanted, delay)

    assert_same_gradients(function, inputs, order)


@pytest.mark.parametrize(
    ("generators", "terminated", "early_stop"),
    [([13, 15], True, True), ([7, 5], False, False), ([13, 15, 17], True, False)],
)
@pytest.mark.parametrize("exact", [False, True])
def test_turbo_has_the_gradients_of_autograd(exact, generators, terminated, early_stop, generator):
    code = TurboCode(generators, 21, terminated=terminated)
    options = {"exact": exact, "scale": 0.8, "early_stop": early_stop, "confidence": 2.0}
    decoder = unfold.unfold(TurboDecoder(code, 3, **options))
    llr = (1.3 + 1.8 * torch.randn(19, code.n, generator=generator)).requires_grad_()
    pulls = torch.randn(19, 2 * code.k + code.n, generator=generator)

    def gradients():
        first = decoder.decode(llr)
        second = decoder.decode(0.9 * llr, first.state)
        found = [decoder.information_llr(llr), first.information, second.posterior]
        loss = (pulls * (torch.cat(found, 1) / 4).tanh()).sum()
        return torch.autograd.grad(loss, [llr, *decoder.parameters()])

    with Operators() as seen:
        found = gradients()
    with torch_path():
        expected = gradients()
    *_, taken = seen.calls[0][0](*seen.calls[0][1])
    assert (taken.min() < taken.max()) == early_stop
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours - theirs).norm() <= 1e-3 * theirs.norm()


@pytest.mark.parametrize("order", [1, 2])
def test_the_mimo_cavity_has_the_gradients_of_autograd(order, generator):
    root, matched, shift = (torch.randn(19, 6, *x, generator=generator) for x in ((8,), (), ()))

    def function(root, matched, *sites):
        posterior = RealModel(root @ root.mT, matched).posterior(Sites(*sites))
        return posterior.step, *posterior.cavity()

    precision = 1 + torch.rand(19, 6, generator=generator)
    assert_same_gradients(function, (root, matched, precision, shift), order)
