"""What a GPU needs of the main receivers: whole graphs, static shapes and no waiting."""

import pytest
import torch
from torch.fx.experimental.proxy_tensor import make_fx
from torch.testing import assert_close
from torch.utils._python_dispatch import TorchDispatchMode

import unfold
import unfoldrx
from classical.coding import LdpcCode, LdpcDecoder
from classical.devices import torch_path
from classical.graphs import compiling, real_numbers
from classical.messages import power
from classical.regions import compiled_by

MAIN = {
    "ldpc": ("spa", {"link.code.n": 64}),
    "nr-ldpc": ("fixed-point", {"link.code.k": 40, "link.code.n": 52}),
    "convolutional": ("bcjr", {"link.code.k": 6}),
    "turbo": ("log-map", {"link.code.k": 4}),
    "sparse-channel": ("gamp-mc", {}),
    "phase-noise": ("gamp-wiener", {}),
    "doubly-selective": ("amp-amp", {"link.code.n": 60}),
    "iq-index": ("published", {"link.subcarriers": 12, "link.taps": 2}),
    "ftn-mimo": ("gmp", {"link.symbols": 64}),
    "mimo": ("ep", {}),
    "wifi": ("plain", {"link.bytes": 1}),
}
QUICK = ("ldpc", "convolutional", "mimo")
CASES = [pytest.param(x, marks=[pytest.mark.slow] * (x not in QUICK)) for x in MAIN]


@pytest.fixture(autouse=True)
def forgetting():
    yield
    torch.compiler.reset()


def build(name, generator, early_stop, turns=2, frames=2):
    receiver, sizes = MAIN[name]
    experiment = unfoldrx.load(name, sizes)
    own = dict(experiment.config.receiver(receiver))
    short = {key: turns for key in own if key.endswith(("iterations", "layers"))}
    short |= {"ldpc_iterations": min(turns - 1, 3), "early_stop": early_stop}
    changes = {f"receivers.{receiver}.{key}": x for key, x in short.items() if key in own}
    points = experiment.config.sweep.ebn0_db
    drawn = experiment.build_link()(
        frames, torch.linspace(points[0], points[-1] + 3, frames), generator
    )
    return experiment.overridden(changes).build_receiver(receiver), drawn


def assert_same_llrs(actual, expected):
    assert (actual - expected).norm() <= 5e-3 * expected.norm()


class Graphs(list):
    """A backend that keeps the graphs, and runs them as they are."""

    __hash__, __eq__ = object.__hash__, object.__eq__

    def __call__(self, graph, inputs):
        assert not any(isinstance(x, torch.SymInt) for x in inputs)
        self.append(graph)
        return graph


class Reads(TorchDispatchMode):
    count = 0

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        tags = {torch.Tag.data_dependent_output, torch.Tag.dynamic_output_shape} & {*function.tags}
        masks = [
            x for x in (args[1] if function is torch.ops.aten.index.Tensor else ()) if x is not None
        ]
        self.count += any(x.dtype == torch.bool for x in masks) if masks else bool(tags)
        return function(*args, **kwargs or {})


@pytest.mark.parametrize("name", CASES)
def test_a_receiver_is_one_graph_of_static_shapes(name, generator):
    receiver, frames = build(name, generator, early_stop=False)
    whole = torch.compile(receiver, fullgraph=True, dynamic=False, backend=(graphs := Graphs()))
    with torch.no_grad():
        assert_same_llrs(whole(frames.observation).llr, receiver(frames.observation).llr)
    assert len(graphs) == 1


@pytest.mark.parametrize("early_stop", [False, True])
@pytest.mark.parametrize("name", MAIN)
def test_at_most_one_value_is_read_back_in_a_turbo_iteration(name, early_stop, generator):
    receiver, frames = build(name, generator, early_stop, turns=3, frames=4)
    with Reads() as reads:
        found = receiver.receive(frames)
    assert reads.count <= early_stop * len(found.iterations)
    assert reads.count or not (early_stop and name in ("sparse-channel", "ftn-mimo"))
    assert_same_llrs(found.llr, receiver.receive(frames).llr)


@pytest.mark.parametrize("name", CASES)
def test_more_steps_need_no_more_graphs_and_none_breaks(name, generator):
    counts = []
    for turns in (4, 5):
        torch.compiler.reset()
        torch._dynamo.utils.counters.clear()
        receiver, frames = build(name, generator, early_stop=True, turns=turns, frames=3)
        with torch.no_grad(), torch_path(), compiled_by(graphs := Graphs()):
            found = receiver.receive(frames)
        expected = receiver.receive(frames)
        assert_same_llrs(found.llr, expected.llr)
        assert_close(*([x.frames for x in y.iterations] for y in (found, expected)))
        assert not torch._dynamo.utils.counters["graph_break"]
        counts.append(len(graphs))
    assert counts[0] == counts[1] > 0


def test_a_loop_inside_a_users_module_is_not_unrolled(generator):
    from classical.adapters.receivers import receive
    from classical.link import Frames

    decoder = LdpcDecoder(LdpcCode([[1, 1, 1, 0], [0, 1, 1, 1]]), 50, early_stop=False)
    frames = Frames(torch.zeros(3, 4), torch.randn(3, 4, generator=generator))
    with torch_path(), compiled_by(graphs := Graphs()):
        found = receive(lambda y: decoder(2 * y).tanh(), frames).llr
    assert_same_llrs(found, decoder(2 * frames.observation).tanh())
    assert 0 < sum(len(x.graph.nodes) for x in graphs) < 300


def complex_work(x, y, weight):
    mixed = torch.fft.fft(x * y.conj() + 2j, n=6).roll(1, 1).narrow(1, 1, 4) / (y - 0.5)
    mixed = torch.where(weight > 0, 1 / mixed, weight * x).mH.resolve_conj() @ torch.cat([x, y], 1)
    counted = torch.cat([torch.arange(4) - x, torch.where(weight > 0, torch.arange(4), y)])
    return mixed.sum(0) + weight.sum(), power(mixed), (1 - x).conj(), counted + (weight[0] > 0)


@pytest.mark.parametrize("products", [False, True])
def test_real_numbers_give_what_complex_ones_give(products, generator):
    x, y = torch.randn(2, 3, 4, dtype=torch.complex64, generator=generator)
    inputs, table = (x, y.conj(), x.real.clone()), torch._decomp.core_aten_decompositions()
    module = make_fx(complex_work, table, tracing_mode="fake")(*inputs)
    real_numbers.rewrite(module.graph, table, products)
    module.recompile()
    assert_close(module(*inputs), complex_work(*inputs), atol=1e-4, rtol=1e-4)
    nodes = [
        x for x in module.graph.nodes if x.op == "call_function" and x.meta["val"].is_complex()
    ]
    left = {x.target.__name__.partition(".")[0] for x in nodes} - {"view_as_complex", "_conj"}
    assert left == {"_fft_c2c"} | (set() if products else {"mm"})


@pytest.mark.slow
def test_compiled_steps_train_adaptive_knobs_as_plain_ones_do(generator):
    receiver, frames = build("doubly-selective", generator, early_stop=False)
    trainable = unfold.unfold(receiver, adaptive=True)
    trainable.through_decoder, parameters = False, list(trainable.parameters())

    def gradients(compiled):
        with torch.nn.utils.parametrize.cached(), compiling(compiled, torch.device("cpu")):
            loss = sum(
                x.extrinsic.tanh().square().sum() for x in trainable.receive(frames).iterations
            )
        found = torch.autograd.grad(loss, parameters, materialize_grads=True)
        return torch.cat([x.flatten() for x in found])

    assert_same_llrs(gradients(True), gradients(False))
