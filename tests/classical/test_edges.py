"""Every public block, on the values that people really pass."""

import pickle

import numpy as np
import pytest
import torch
from torch.testing import assert_close

import unfold
import unfoldrx
from classical import InputError, TurboReceiver, channels
from classical.coding import (
    BcjrDecoder,
    ConvolutionalCode,
    LdpcCode,
    LdpcDecoder,
    TurboCode,
    TurboDecoder,
)
from classical.inference import GampEstimator, LmmseEstimator, MixturePrior, VampEstimator
from classical.modulation import (
    Constellation,
    IndexModulation,
    Interleaver,
    demap,
    demodulate,
    modulate,
    ofdm_demodulate,
    ofdm_modulate,
)

BPSK, QAM = Constellation.named("bpsk"), Constellation.named("16qam")
INDEX = IndexModulation.sparse([1, -1], size=4, patterns=2)
MATRIX = np.random.default_rng(0).normal(size=(24, 8)) / 5
CHECKS = np.hstack([np.random.default_rng(0).random((12, 12)) < 0.3, np.eye(12)])
LDPC = LdpcDecoder(LdpcCode(CHECKS), 3, weights="edge", early_stop=False)
BCJR = BcjrDecoder(ConvolutionalCode([7, 5], 10))
TURBO = TurboDecoder(TurboCode([7, 5], 8, terminated=False), 2)
DECODERS = {"ldpc": LDPC, "bcjr": BCJR, "turbo": TURBO}

# Each takes `[..., 24]`.
BLOCKS = {
    **DECODERS,
    **{f"{name} information": x.information_llr for name, x in DECODERS.items()},
    **{
        f"{name} extrinsic": lambda llr, x=x: x.decode(llr).extrinsic
        for name, x in DECODERS.items()
    },
    "demap": lambda x: demap(QAM, x, 2),
    "demap with a gain": lambda x: demap(BPSK, x, 2, gain=x),
    "demodulate with a prior": lambda x: demodulate(BPSK, x, 2, prior=x),
    "demodulate groups": lambda x: demodulate(INDEX, x, 2),
    "gamp": lambda x: GampEstimator(MixturePrior.sparse(0.3), 3)(MATRIX, x, 2).mean,
    "vamp": lambda x: VampEstimator(MixturePrior.sparse(0.3), 3)(MATRIX, x, 2).mean,
    "lmmse": lambda x: LmmseEstimator()(MATRIX, x, 2).mean,
    "interleaver": Interleaver.random(24).collect,
    "ofdm": lambda x: ofdm_demodulate(ofdm_modulate(x, 4), 4),
    "convolve": lambda x: channels.convolve(x, [1, 0.5j]),
    "pulse": lambda x: channels.PackedPulse(0.8, 0.3, 24)(x, 0, torch.Generator()),
    "noise": lambda x: channels.add_noise(x, 0, torch.Generator()),
}
FORMS = [
    torch.Tensor.double,
    torch.Tensor.half,
    torch.Tensor.long,
    torch.Tensor.tolist,
    lambda x: x.numpy().astype(">f8"),
    lambda x: x.numpy().astype(np.int8),
    lambda x: x.flip(1).numpy()[:, ::-1],
]


@pytest.mark.parametrize("name", BLOCKS)
def test_any_type_and_any_leading_axes_give_the_same(name, generator):
    block, values = BLOCKS[name], torch.randint(-3, 4, (6, 24), generator=generator).float()
    expected = block(values)
    for form in FORMS:
        assert_close(block(form(values)), expected, check_dtype=False, atol=2e-3, rtol=2e-3)
    assert block(values.double()).dtype.to_real() == torch.float64
    assert_close(block(values.view(2, 3, 24)).flatten(0, 1), expected, atol=1e-4, rtol=1e-4)
    assert_close(block(values[4]), expected[4], atol=1e-4, rtol=1e-4)


def test_real_samples_and_each_kind_of_noise_variance_give_the_closed_form():
    received, gain = torch.tensor([[0.5, -0.5, 1.0], [2.0, 0.0, -1.0]]), torch.tensor([1.0, -2, 3])
    each = torch.tensor([[0.25, 0.5, 1.0], [2.0, 4.0, 8.0]])
    for given, variance in (
        (0.25, 0.25),
        (each[:, 0], each[:, :1]),
        (each[0], each[0]),
        (each, each),
    ):
        assert_close(demap(BPSK, received, given)[:, 0], 4 * received / variance)
        assert_close(demodulate(BPSK, received, given, gain), 4 * gain * received / variance)


@pytest.mark.parametrize("mapper", [QAM, INDEX])
def test_bits_in_a_row_come_back_through_fading(mapper, generator):
    bits = torch.randint(2, (3, 2, 24), generator=generator)
    symbols = modulate(mapper, bits.numpy())
    gain = channels.rayleigh(symbols.shape, generator)
    assert torch.equal(demodulate(mapper, gain * symbols, 1e-4, gain) < 0, bits.bool())


NAN = torch.ones(2, 24).index_fill(1, torch.tensor([3]), torch.nan)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda x=x: x(NAN), "llr: holds NaN") for x in DECODERS.values()),
        (lambda: BCJR(torch.ones(2, 24), NAN[:, :10]), "prior: holds NaN"),
        (lambda: LDPC(NAN.cfloat()), "LLRs are real"),
        (lambda: demap(QAM, NAN, 1), "received: holds NaN"),
        (lambda: demap(QAM, [1], 0), "above 0"),
        (lambda: demap(QAM, [1, 2], [1, 2, 3]), "one for each frame"),
        (lambda: channels.add_noise([1], -3, torch.Generator()), "not decibels"),
        (lambda: LmmseEstimator()(MATRIX.T, torch.ones(24), 1), r"Give \[24, inputs\]"),
        (lambda: ConvolutionalCode([7, 5], 2).encode([1, -1]), "other than 0 and 1"),
        (lambda: QAM(torch.tensor([[1.0], [-1], [1], [1]])), "other than 0 and 1"),
        (lambda: QAM(torch.ones(2, 24)), "For bits in a row"),
        (lambda: INDEX(torch.ones(24)), "For bits in a row"),
        (lambda: modulate(QAM, torch.ones(2, 23)), "multiple of 4"),
        (
            lambda: TurboReceiver(lambda y, prior: y[:, :5], LDPC, 2)(torch.ones(2, 24)),
            "equaliser returns",
        ),
    ],
)
def test_a_bad_value_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("experiment", "name"), [("ldpc", "spa"), ("iq-index", "published"), ("iq-index", "iterative")]
)
def test_a_receiver_checks_its_observation(experiment, name, generator):
    loaded = unfoldrx.load(experiment)
    receiver, seen = loaded.build_receiver(name), loaded.build_link()(2, 9, generator).observation
    plain = seen._replace(
        received=seen.received.numpy(), noise_variance=float(seen.noise_variance[0])
    )
    assert_close(receiver(plain).llr, receiver(seen).llr)
    for bad in ({"noise_variance": 0 * seen.noise_variance}, {"received": seen.received / 0}):
        with pytest.raises(InputError, match=r"above 0|NaN"):
            receiver(seen._replace(**bad))


def test_the_turbo_loop_gives_up_a_frame_on_which_a_users_equaliser_gives_nan():
    receiver = TurboReceiver(lambda y, prior: y.sqrt(), TURBO, 2)
    assert receiver(torch.tensor([[1.0], [-1.0]]).expand(2, 24)).diverged.tolist() == [False, True]


def test_an_unfolded_module_pickles_and_still_learns():
    again = pickle.loads(pickle.dumps(unfold.unfold(TURBO)))
    llr = torch.linspace(-2, 3, 24)
    assert_close(again(llr), TURBO(llr), atol=1e-4, rtol=1e-4)
    again(llr).sum().backward()
    assert all(parameter.grad.any() for parameter in again.parameters())
