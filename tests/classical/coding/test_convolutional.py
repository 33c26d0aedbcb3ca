import itertools
import warnings
from contextlib import nullcontext

import komm
import numpy as np
import pytest
import torch
from torch.testing import assert_close

import unfoldrx
from classical.coding import BcjrDecoder, ConvolutionalCode
from classical.errors import InputError, InputWarning
from classical.kernels.dispatch import torch_path
from unfoldrx.experiments.documents import parse_assignment

CODES = [
    (["7", "5"], False),
    (["7", "5"], True),
    (["3", "1"], False),
    (["15", "17", "13"], True),
    (["133", "171", "165"], False),
]
every_code = pytest.mark.parametrize(("generators", "recursive"), CODES)
either_end = pytest.mark.parametrize("terminated", [True, False])


def shift_register(bits, generators, recursive, terminated):
    width = max(int(g, 8) for g in generators).bit_length()
    taps = np.array([[int(tap) for tap in f"{int(g, 8):0{width}b}"] for g in generators])
    register, word = np.zeros(width, int), []
    for bit in [*bits, *[None] * (width - 1) * terminated]:
        register = np.array([0, *register[:-1]])
        if bit is not None:
            register[0] = (bit + recursive * taps[0] @ register) % 2
        word += list(taps @ register % 2)
    return word


@every_code
@either_end
def test_the_encoder_equals_a_shift_register(generators, recursive, terminated, generator):
    code = ConvolutionalCode(generators, 70, recursive=recursive, terminated=terminated)
    bits = torch.randint(2, (3, 70), generator=generator)
    expected = [shift_register(row, generators, recursive, terminated) for row in bits.tolist()]
    assert code.encode(bits).tolist() == expected


def test_the_encoder_equals_komms(generator):
    """komm puts the newest tap in the lowest bit."""
    theirs = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([[0o155, 0o117]]), 30)
    bits = torch.randint(2, (30,), generator=generator)
    assert ConvolutionalCode([133, 171], 30).encode(bits).tolist() == list(theirs.encode(bits))


@every_code
@either_end
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("path", [nullcontext, torch_path])
@pytest.mark.parametrize("size", [2.0, 150.0])
def test_bcjr_equals_enumeration(generators, recursive, terminated, exact, path, size, generator):
    code = ConvolutionalCode(generators, 7, recursive=recursive, terminated=terminated)
    llr, prior = (size * torch.randn(19, n, generator=generator) for n in (code.n, 7))
    llr[0], llr[1, ::2] = 0, 0
    messages = list(itertools.product((0, 1), repeat=7))
    words = [shift_register(message, generators, recursive, terminated) for message in messages]
    bits = torch.cat([torch.tensor(messages), torch.tensor(words)], 1)
    given = torch.cat([prior, llr], 1).double()
    metrics = -(given @ bits.double().t()).unsqueeze(2)
    total = torch.logsumexp if exact else torch.amax
    zero, one = (total(metrics.where(bits == value, -torch.inf), 1) for value in (0, 1))
    expected = (zero - one - given).float()
    with path():
        information, coded = BcjrDecoder(code, exact=exact).extrinsic(llr, prior)
    assert_close(information, expected[:, :7], atol=1e-4 * size, rtol=1e-5)
    assert_close(coded, expected[:, 7:].clamp(-1e3, 1e3), atol=1e-4 * size, rtol=1e-5)


def test_a_long_block_keeps_its_precision_and_infinite_llrs_stay_finite(generator):
    code = ConvolutionalCode([23, 33], 3000, recursive=True)
    llr = 3 * torch.randn(2, code.n, generator=generator)
    llr[1] = torch.inf * (1 - 2 * code.encode(torch.randint(2, (3000,), generator=generator)))
    single = BcjrDecoder(code)(llr)
    assert_close(single, BcjrDecoder(code).double()(llr.double()).float(), atol=1e-3, rtol=1e-5)
    assert torch.equal(single[1] < 0, llr[1] < 0)


def test_the_gradient_equals_finite_differences(generator):
    decoder = BcjrDecoder(ConvolutionalCode([7, 5], 6, recursive=True)).double()
    llr = torch.randn(2, 16, dtype=torch.float64, generator=generator, requires_grad=True)
    assert torch.autograd.gradcheck(decoder, llr)


def test_puncturing_keeps_the_flagged_bits_and_raises_the_rate():
    code = ConvolutionalCode([133, 171], 6, puncturing=[[1, 1, 0], [1, 0, 1]])
    assert code.transmitted[:8].tolist() == [0, 1, 2, 5, 6, 7, 8, 11]
    link = unfoldrx.load("convolutional", {"link.code.puncturing": [[1, 1], [1, 0]]}).build_link()
    assert link.frame_energy == 1030 * 3 / 2


@pytest.mark.parametrize(
    "typed", ["[133,171]", '["133","171"]', "[0133, 0171]", "[0o133,0o171]", "133,171"]
)
def test_a_generator_means_the_same_however_it_is_typed(typed):
    overrides = dict([parse_assignment(f"link.code.generators={typed}")])
    experiment = unfoldrx.load("convolutional", overrides).overridden({})
    assert experiment.build_link().code.trellis.taps == [0o133, 0o171]


@pytest.mark.parametrize(
    ("generators", "options", "catastrophic"),
    [
        ([6, 5], {}, True),  # Both have the factor 1 + D.
        ([6, 5], {"recursive": True}, False),
        ([16, 12], {}, False),  # A common delay does no harm.
        ([7, 5], {"puncturing": [[0, 0, 1], [1, 1, 0]]}, True),
        ([133, 171], {"puncturing": [[1, 1, 0], [1, 0, 1]]}, False),
    ],
)
def test_only_a_catastrophic_code_gets_a_warning(generators, options, catastrophic):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ConvolutionalCode(generators, 12, **{"terminated": False} | options)
    assert [warning.category for warning in caught] == [InputWarning] * catastrophic


def test_inputs_of_the_wrong_shape_are_refused():
    decoder = BcjrDecoder(ConvolutionalCode([7, 5], 4))
    with pytest.raises(InputError, match=r"\[\.\.\., 12\]"):
        decoder(torch.zeros(1, 8))
    with pytest.raises(InputError, match=r"prior of shape \[1, 4\]"):
        decoder(torch.zeros(1, 12), torch.zeros(1, 6))


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("terminated", [True, False])
def test_the_hand_written_gradient_equals_finite_differences(exact, terminated, generator):
    code = ConvolutionalCode([13, 15], 7, terminated=terminated)
    decoder = BcjrDecoder(code, exact=exact).double()
    llr = 2 * torch.randn(2, code.n, generator=generator, dtype=torch.float64)
    assert torch.autograd.gradcheck(decoder, llr.requires_grad_())
