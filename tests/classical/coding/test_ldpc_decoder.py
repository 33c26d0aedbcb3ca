import itertools

import numpy as np
import pytest
import torch
from torch.testing import assert_close

from classical import InputError
from classical.batches import take
from classical.coding import LdpcCode, LdpcDecoder
from classical.edges import trusted
from classical.kernels.dispatch import torch_path
from classical.knob import named_knobs

VARIANTS = [
    {"rule": rule, "schedule": schedule}
    for rule in ("sum-product", "min-sum")
    for schedule in ("flooding", "layered")
]
TREE = [[1, 1, 1, 0, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 1, 1, 0]]


@pytest.fixture(scope="module")
def code():
    return LdpcCode.random(300, 150, {2: 0.3, 3: 0.5, 6: 0.2})


@pytest.fixture
def llr(code, generator):
    words = code.encode(torch.randint(2, (19, code.k), generator=generator))
    return 3 * (1 - 2 * words) + 6**0.5 * torch.randn(words.shape, generator=generator)


@pytest.mark.parametrize("options", VARIANTS)
@pytest.mark.parametrize(("dtype", "error"), [(torch.float64, 1e-10), (torch.float32, 1e-5)])
def test_decoding_a_tree_equals_enumeration(options, dtype, error, generator):
    words = torch.tensor(list(itertools.product((0, 1), repeat=8)))
    words = words[(words @ torch.tensor(TREE).T % 2 == 0).all(1)]
    llr = 3 * torch.randn(5, 8, generator=generator, dtype=dtype)
    llr[0, 2] = 0
    metrics = -(llr @ words.T.to(dtype)).unsqueeze(2)
    combine = torch.logsumexp if options["rule"] == "sum-product" else torch.amax
    zero, one = (combine(metrics.masked_fill(words != bit, -torch.inf), 1) for bit in (0, 1))
    decoder = LdpcDecoder(LdpcCode(TREE), 4, early_stop=False, scale=1.0, **options).to(dtype)
    assert_close(decoder(llr), zero - one, atol=error, rtol=0)


@pytest.mark.parametrize(("rule", "theirs"), [("sum-product", "boxplus"), ("min-sum", "minsum")])
def test_flooding_agrees_with_sionna(rule, theirs, code, llr):
    from sionna.phy.fec.ldpc import LDPCBPDecoder

    peer = LDPCBPDecoder(
        code.checks.toarray(), theirs, hard_out=False, num_iter=6, llr_max=30.0, precision="double"
    )
    expected = -peer(-llr.double())  # Sionna's LLRs are ln P(1) / P(0).
    ours = LdpcDecoder(code, 6, rule=rule, early_stop=False, scale=1.0)(llr)
    unsaturated = expected.abs() < 12  # Sionna's tanh rule saturates earlier than ours.
    assert unsaturated.float().mean() > 0.5
    assert_close(ours[unsaturated].double(), expected[unsaturated], atol=2e-2, rtol=0)
    assert torch.equal(ours < 0, expected < 0)


def test_layered_equals_updating_one_row_at_a_time(generator):
    shifts = [[0, 1, 2, 3, 4], [0, 2, 4, 1, 3], [0, 3, 1, 4, 2]]
    checks = np.block([[np.roll(np.eye(5), shift, 1) for shift in row] for row in shifts])
    llr = 1 + torch.randn(1, 25, generator=generator)
    totals, messages = llr[0].double().numpy(), np.zeros(checks.shape)
    for row in list(range(15)) * 3:
        members = checks[row] > 0
        incoming = totals[members] - messages[row, members]
        soft = np.tanh(incoming / 2)
        messages[row, members] = 2 * np.arctanh(soft.prod() / soft)
        totals[members] = incoming + messages[row, members]
    decoder = LdpcDecoder(LdpcCode(checks), 3, schedule="layered", early_stop=False)
    assert decoder(llr)[0].numpy() == pytest.approx(totals, abs=1e-4)


@pytest.mark.parametrize("options", VARIANTS)
@pytest.mark.parametrize("early_stop", [False, True])
def test_the_kernel_equals_the_torch_path(options, early_stop, code, llr):
    llr[0], llr[1], llr[2, ::2] = 0.0, -0.0, 0.0
    llr[3] *= torch.inf
    llr[4] *= 100
    decoder = LdpcDecoder(code, 8, early_stop=early_stop, **options)
    fast = decoder.decode(llr)
    with torch_path():
        plain = decoder.decode(llr)
    assert fast.posterior.isfinite().all()
    # Saturated wrong LLRs amplify rounding: both paths end about 1e-2 from double precision there.
    assert_close(fast[:4], plain[:4], atol=5e-2, rtol=1e-5)
    others = (torch.arange(len(llr)) != 4).nonzero()[:, 0]
    assert_close(take(fast[:4], others), take(plain[:4], others), atol=5e-3, rtol=1e-5)
    assert_close(fast.posterior[others], plain.posterior[others], atol=3e-3, rtol=1e-5)


@pytest.mark.parametrize("options", VARIANTS)
def test_odd_checks_decode_alike_on_both_paths(options, generator):
    checks = np.zeros((5, 300), int)  # An empty row, degrees 1 and 299, and a repeated row.
    checks[1, 0], checks[2, 1:], checks[3:, 5:9] = 1, 1, 1
    llr = 8 * torch.randn(4, 300, generator=generator) + 8
    llr[0] *= 1e-3
    decoder = LdpcDecoder(LdpcCode(checks), 3, early_stop=False, scale=1.0, **options)
    assert_close(decoder(llr).double(), decoder(llr.double()), atol=1e-4, rtol=0)
    assert_close(decoder(llr)[:, 0] - llr[:, 0], torch.full((4,), 30.0))


@pytest.mark.parametrize("options", VARIANTS)
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_a_warm_start_continues_the_iterations(options, dtype, code, llr):
    half, whole = (LdpcDecoder(code, count, early_stop=False, **options) for count in (3, 6))
    llr = llr.to(dtype)
    continued = half.decode(llr, half.decode(llr).state)
    assert_close(continued.posterior, whole(llr), atol=1e-3, rtol=0)
    assert_close(continued.extrinsic + llr, continued.posterior)


def test_each_frame_stops_at_its_first_codeword(code, llr):
    stopped = LdpcDecoder(code, 12).decode(llr)
    runs = torch.stack([LdpcDecoder(code, count, early_stop=False)(llr) for count in range(1, 13)])
    valid = ((runs < 0).numpy().astype(int) @ code.checks.toarray().T % 2 == 0).all(2)
    first = np.where(valid.any(0), valid.argmax(0), 11)
    assert len(set(first)) > 3
    assert torch.equal(stopped.posterior, runs[first, range(len(llr))])
    assert stopped.valid.tolist() == valid.any(0).tolist()


@pytest.mark.parametrize("options", VARIANTS)
def test_gradients_equal_finite_differences(options, generator):
    decoder = LdpcDecoder(LdpcCode(TREE), 3, early_stop=False, **options).double()
    llr = torch.randn(2, 8, generator=generator, dtype=torch.float64)
    llr[0, 0] = 0
    assert torch.autograd.gradcheck(decoder, llr.requires_grad_())


def test_a_wrong_shape_is_refused(code):
    with pytest.raises(InputError, match=r"\[\.\.\., 300\]"):
        LdpcDecoder(code)(torch.zeros(2, 299))


@pytest.mark.parametrize("options", VARIANTS)
def test_an_overconfident_wrong_bit_is_corrected(options, code):
    llr = torch.full((1, code.n), 500.0)
    llr[0, 200] = -500
    assert (LdpcDecoder(code, **options)(llr) > 0).all()


@pytest.mark.parametrize("rule", ["sum-product", "min-sum"])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_weights_and_damping_equal_a_dense_decoder(rule, dtype, generator):
    code = LdpcCode.random(60, 30)
    ones, llr = code.checks.toarray() > 0, 1 + torch.randn(1, 60, generator=generator)
    decoder = LdpcDecoder(code, 3, rule=rule, early_stop=False, weights="edge")
    knobs = (decoder.scale, decoder.edge_weights, decoder.damping)
    values = [knob.value.uniform_(0.5, 1.2, generator=generator).numpy() for knob in knobs]
    messages = np.zeros(ones.shape)
    for scale, weights, damping in zip(*values, strict=True):
        incoming, new = llr.numpy() + messages.sum(0) - messages, np.zeros(ones.shape)
        for row, column in np.argwhere(ones):
            others = incoming[row, ones[row] & (np.arange(60) != column)]
            exact = 2 * np.arctanh(np.tanh(others / 2).prod())
            new[row, column] = np.sign(exact) * abs(others).min() if rule == "min-sum" else exact
        messages[ones] += damping * (scale * weights * new[ones] - messages[ones])
    expected = llr.numpy() + messages.sum(0)
    assert decoder.to(dtype)(llr.to(dtype)).numpy() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("options", VARIANTS)
@pytest.mark.parametrize("weights", ["iteration", "edge"])
def test_trained_weights_run_alike_on_the_kernel(options, weights, code, llr, generator):
    decoder = LdpcDecoder(code, 5, weights=weights, **options)
    for knob in named_knobs(decoder).values():
        knob.value.uniform_(0.6, 1.1, generator=generator)
    fast = decoder.decode(llr)
    with torch_path():
        assert_close(fast[:4], decoder.decode(llr)[:4], atol=5e-3, rtol=1e-5)


@pytest.mark.parametrize("rule", ["sum-product", "min-sum"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@trusted()
def test_frames_in_shared_lanes_equal_frames_alone_bit_for_bit(rule, schedule, generator):
    """Lanes refill at different iterations, each with its own scale and damping."""
    decoder = LdpcDecoder(
        LdpcCode.random(256, 128), 9, rule=rule, schedule=schedule, weights="iteration"
    )
    decoder.scale.value, decoder.damping.value = (
        torch.linspace(0.7, 1, 9),
        torch.linspace(1, 0.8, 9),
    )
    llr = 3 + 2.5 * torch.randn(45, 256, generator=generator)
    llr[3, :9] = torch.nan  # It must not reach the lane's next frame.
    cold = decoder.decode(llr)
    assert 5 < cold.valid.sum() < 40
    for together, state in ((cold, None), (decoder.decode(llr, cold.state), cold.state)):
        rows = [
            decoder.decode(llr[i : i + 1], state if state is None else state[i : i + 1])
            for i in range(45)
        ]
        alone = [torch.cat(parts) for parts in zip(*rows, strict=True)]
        torch.testing.assert_close(list(together), alone, atol=0, rtol=0, equal_nan=True)


@pytest.mark.parametrize("degree", [30, 45, 70])
def test_saturated_messages_add_up_at_a_variable_of_high_degree(degree):
    """Half of its checks are certain of 0 and half of 1, or all agree. Ratios would overflow."""
    checks = np.hstack([np.ones((degree, 1)), np.eye(degree)])
    llr = torch.full((12, degree + 1), 30.0)
    llr[:, 0], llr[1::2, 1 : 1 + degree // 2] = 0.5, -30
    found = LdpcDecoder(LdpcCode(checks), 1)(llr)[:, 0]
    assert_close(found, llr.sum(1), atol=1e-3, rtol=0)


def test_a_warm_start_may_exceed_the_limit_of_a_message(code, llr, generator):
    decoder = LdpcDecoder(code, 3, early_stop=False)
    state = 25 * torch.randn(decoder.decode(llr).state.shape, generator=generator)
    with torch_path():
        expected = decoder.decode(llr, state).posterior
    assert_close(decoder.decode(llr, state).posterior, expected, atol=1e-2, rtol=0)
