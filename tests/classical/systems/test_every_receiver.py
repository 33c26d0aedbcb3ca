"""What every registered link and receiver must satisfy."""

import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode
from torch.testing import assert_close

import unfold
import unfoldrx
from classical.batches import map_tensors, take
from classical.kernels.dispatch import torch_path
from classical.knob import named_knobs
from classical.systems import SYSTEMS, load_system
from unfoldrx.experiments.documents import read_shipped

# Their other receivers are another experiment's, with other constants.
VARIANTS = [x for x in SYSTEMS if x.endswith(("-hard", "-large", "-coded")) or x == "nr-ldpc"]
_SAME_CODE = ("-damped", "-tuned", "-scaled", "best-constant")
CASES = [
    (name, receiver)
    for name in SYSTEMS
    for receiver in (["unfolded"] if name in VARIANTS else read_shipped(name)["receivers"])
    if not receiver.endswith(_SAME_CODE)
]
every_receiver = pytest.mark.parametrize(("experiment", "name"), CASES)
# `make test` checks the dearest properties on the trained receivers alone.
mostly_slow = pytest.mark.parametrize(
    ("experiment", "name"),
    [pytest.param(*x, marks=[pytest.mark.slow] * (x[1] != "unfolded")) for x in CASES],
)


# Torch is slow in loops over a frame's length, and fake tensors are slower still.
TALL = {"mimo": {"link.receive_antennas": 32}}  # AMP needs more antennas than streams.
MEDIUM = {"ftn-mimo": {"link.symbols": 256}, "wifi": {"link.bytes": 30}}
SMALL = {
    "wifi": {"link.bytes": 1},
    "mimo": {"link.transmit_antennas": 2, "link.receive_antennas": 2},
    "mimo-large": {"link.transmit_antennas": 2, "link.receive_antennas": 2},
    "nr-ldpc": {"link.code.k": 40, "link.code.n": 60},
    "ftn-mimo": {"link.symbols": 64},
    "turbo": {"link.code.k": 8},
    "iq-index": {"link.subcarriers": 12, "link.taps": 2},
    "convolutional": {"link.code.k": 16},
    "doubly-selective": {"link.code.n": 60},
}


def build(experiment, name, short=False, sizes=MEDIUM, **settings):
    """The link, the receiver and an Eb/N0 in the waterfall. `short` cuts each loop to 2 turns."""
    loaded = unfoldrx.load(experiment, sizes.get(experiment.removesuffix("-hard")))
    own = dict(loaded.config.receiver(name))
    if short:
        settings |= {key: 2 for key in own if key.endswith(("iterations", "layers", "steps"))}
    overrides = {f"receivers.{name}.{key}": value for key, value in settings.items() if key in own}
    receiver = loaded.overridden(overrides).build_receiver(name, trained=not short)
    points = loaded.config.sweep.ebn0_db
    return loaded.build_link(), receiver, points[len(points) // 3]


def assert_same_llrs(actual, expected, share=2e-3):
    """Up to rounding, which the iterations amplify."""
    assert ((actual - expected).norm(dim=1) <= share * expected.norm(dim=1)).all()


@pytest.mark.parametrize(
    "experiment", [x for x in SYSTEMS if x not in ("mimo-large", "mimo-coded")]
)
def test_the_shipped_config_lists_every_kind_of_receiver(experiment):
    assert set(load_system(experiment).receivers) <= set(read_shipped(experiment)["receivers"])


@pytest.mark.parametrize("experiment", SYSTEMS)
def test_frames_follow_from_the_generator_alone(experiment):
    link, before = unfoldrx.load(experiment).build_link(), torch.get_rng_state()
    first, again, other = (link(2, 5.0, torch.Generator().manual_seed(s)) for s in (1, 1, 2))
    assert_close(first, again, atol=0, rtol=0)
    assert not torch.equal(first.bits, other.bits)
    assert torch.equal(torch.get_rng_state(), before)


@every_receiver
def test_untrained_unfolding_changes_nothing(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name, short=True)
    frames = link(3, ebn0_db, generator)
    assert not any(x.requires_grad for x in receiver.parameters())
    expected = receiver.receive(frames).llr
    assert_same_llrs(unfold.unfold(receiver).receive(frames).llr, expected)
    with torch.no_grad():
        assert_same_llrs(unfold.unfold(receiver, adaptive=True).receive(frames).llr, expected, 1e-4)


@pytest.mark.parametrize(
    ("experiment", "absent"),
    [
        ("doubly-selective-hard", {"neighbours": 0}),
        ("iq-index-hard", {"reestimation": "none"}),
        ("mimo-coded", {"reestimation": "none"}),
    ],
)
def test_an_untrained_module_is_the_identity(experiment, absent, generator):
    link, receiver, ebn0_db = build(experiment, "unfolded", short=True, early_stop=False)
    _, without, _ = build(experiment, "unfolded", short=True, early_stop=False, **absent)
    frames = link(3, ebn0_db, generator)
    assert [*receiver.parameters()] and not [*without.parameters()]
    assert_same_llrs(receiver.receive(frames).llr, without.receive(frames).llr, 1e-5)


@every_receiver
def test_kernels_and_torch_give_the_same_llrs(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name, short=True, early_stop=False)
    frames = link(3, ebn0_db, generator)
    fast = receiver.receive(frames).llr
    with torch_path():
        assert_same_llrs(receiver.receive(frames).llr, fast)


@mostly_slow
def test_a_frame_does_not_depend_on_its_batch_mates(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name)
    # A frame that never settles may triple its rounding errors in every iteration.
    receiver.outer_iterations = min(receiver.outer_iterations, 10)
    frames = link(4, ebn0_db + torch.tensor([3, -1, 1, 0]), generator)
    alone = [receiver.receive(take(frames, torch.tensor([row]))).llr for row in range(4)]
    assert_same_llrs(receiver.receive(frames).llr, torch.cat(alone))


@mostly_slow
def test_llrs_are_finite_from_minus_20_to_60_db(experiment, name, generator):
    link, receiver, _ = build(experiment, name, sizes=TALL if name in ("amp", "mmnet") else {})
    frames = link(9, torch.linspace(-20, 60, 9), generator)
    llr = receiver.receive(frames).llr
    assert llr.shape == frames.bits.shape == (9, link.k)
    assert llr.isfinite().all()
    wrong = ((llr < 0) != frames.bits).float().mean(1)
    assert wrong[0] > 0.2
    assert wrong[4] < 0.02  # At 20 dB.


@every_receiver
def test_every_knob_has_a_gradient(experiment, name, generator):
    """Some knobs act only on a damped step, or from the filter's second pass on."""
    settings = {"detector_damping": 0.5, "filter_every": 1}
    link, receiver, ebn0_db = build(experiment, name, short=True, **settings)
    trainable, frames = unfold.unfold(receiver), link(2, ebn0_db, generator)
    parameters = dict(trainable.named_parameters())
    assert len(parameters) == len(named_knobs(receiver)) + len([*receiver.parameters()])
    if parameters:
        llr = trainable.receive(frames).llr
        torch.nn.functional.binary_cross_entropy_with_logits(-llr, frames.bits.float()).backward()
    for knob, parameter in parameters.items():
        if "cavity_variance" in knob and name == "gepnet":
            continue  # Its network tempers the cavity.
        behind_zeros = knob.endswith((".inner", ".of_frame", ".of_block")) or ".network." in knob
        assert parameter.grad.isfinite().all() and (parameter.grad.any() or behind_zeros), knob


@mostly_slow
def test_double_precision_runs_throughout(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name, short=True, early_stop=False)
    frames = link.double()(2, ebn0_db, generator)
    narrow = {torch.float64: torch.float32, torch.complex128: torch.complex64}
    single = receiver.receive(map_tensors(lambda x: x.to(narrow.get(x.dtype, x.dtype)), frames)).llr
    double = receiver.double().receive(frames).llr
    assert (single.dtype, double.dtype) == (torch.float32, torch.float64)
    assert_same_llrs(single, double)


@mostly_slow
def test_no_tensor_is_left_on_the_wrong_device(experiment, name, generator):
    """A CPU build of torch cannot index fake CUDA tensors; fake `meta` ones are checked alike."""
    if name == "ml":
        pytest.skip("the sphere decoder runs on the CPU alone")
    link, receiver, ebn0_db = build(experiment, name, short=True, sizes=SMALL, early_stop=False)
    with FakeTensorMode(allow_non_fake_inputs=True):
        frames = link.to("meta")(2, ebn0_db, generator)
        assert receiver.to("meta").receive(frames).llr.device.type == "meta"


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA GPU")
@every_receiver
def test_a_gpu_gives_the_llrs_of_the_cpu(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name, short=True, early_stop=False)
    frames = link.cuda()(2, ebn0_db, generator)
    expected = receiver.receive(map_tensors(torch.Tensor.cpu, frames)).llr
    assert_same_llrs(receiver.cuda().receive(frames).llr.cpu(), expected)


@every_receiver
def test_only_a_genie_needs_the_truth(experiment, name, generator):
    link, receiver, ebn0_db = build(experiment, name, short=True)
    frames = link(1, ebn0_db, generator)
    with pytest.raises(TypeError):
        receiver(frames.observation) if receiver.genie else receiver(*frames[1:])
