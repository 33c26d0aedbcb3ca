import itertools

import pytest
import torch

from classical import InputError
from classical.coding import BcjrDecoder, ConvolutionalCode, TurboCode
from classical.errors import InputWarning


def test_pythons_octal_literals_are_caught_and_the_generators_are_shown(recwarn):
    for given in ([13, 15], ["0o13", "0o15"]):
        assert "generators=(13, 15)" in repr(TurboCode(given, 40, constraint_length=4))
    assert not recwarn
    with pytest.warns(InputWarning, match=r"read as \(11, 13\)"):
        TurboCode([0o13, 0o15], 40)
    with pytest.raises(InputError, match=r"literals for \(13, 15\)"):
        TurboCode([0o13, 0o15], 40, constraint_length=4)
    with pytest.raises(InputError, match="constraint length 4, not 5"):
        ConvolutionalCode([0o21, 0o17], 40, constraint_length=5)


def test_tail_biting_is_a_circular_convolution(generator):
    bits = torch.randint(2, (5, 40), generator=generator)
    words = ConvolutionalCode([133, 171, 165], 40, tail_biting=True).encode(bits)
    for output, taps in enumerate(("1011011", "1111001", "1110101")):
        expected = sum(int(tap) * bits.roll(delay, 1) for delay, tap in enumerate(taps)) % 2
        assert torch.equal(words[:, output::3], expected)


def test_a_short_tail_biting_block_equals_enumeration(generator):
    code = ConvolutionalCode([133, 171], 9, tail_biting=True)
    words = code.encode(torch.tensor([*itertools.product((0.0, 1.0), repeat=9)]))
    llr = 3 * torch.randn(20, 18, generator=generator)
    ones = (-llr @ words.T).softmax(1) @ words
    assert torch.allclose((-BcjrDecoder(code)(llr)).sigmoid(), ones, atol=1e-5)


def test_a_long_one_is_decoded_nearly_as_well(generator):
    code = ConvolutionalCode([3, 2], 12, tail_biting=True)
    messages = torch.tensor([*itertools.product((0.0, 1.0), repeat=12)])
    bits = messages[torch.randint(4096, (3000,), generator=generator)]
    llr = 3 * (1 - 2 * code.encode(bits)) + 6**0.5 * torch.randn(3000, 24, generator=generator)
    ones = (-llr @ code.encode(messages).T).softmax(1) @ messages
    ours = BcjrDecoder(code).information_llr(llr)
    best, found = ((x != bits).sum() for x in (ones > 0.5, ours < 0))
    assert 200 < best < 1.03 * found < 1.2 * best
    assert ((-ours).sigmoid() - ones).abs().mean() < 0.02
