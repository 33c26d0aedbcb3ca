import numpy as np
import pytest
import torch

import unfold
from classical import InputError
from classical.coding import (
    FixedPointDecoder,
    LdpcCode,
    LdpcDecoder,
    NrLdpcCode,
    NrTransportBlock,
    NrTransportDecoder,
)
from classical.coding.ldpc.lifting import find_lifting
from classical.kernels.dispatch import torch_path

SHIFTS = [[0, 1, 9, -1, 4, 0], [7, -1, 4, 13, 3, 2], [-1, 3, 11, 4, 12, 15]]
CODES = {
    "filler bits": lambda: NrLdpcCode(500, 1000),
    "a lifting that fills no vector": lambda: NrLdpcCode(400, 613, base_graph=1),
    "over one vector, interleaved": lambda: NrLdpcCode(300, 500, bits_per_symbol=4),
    "repeated bits": lambda: NrLdpcCode(100, 300, rv=(0, 2, 3)),
    "a small lifting": lambda: NrLdpcCode(40, 100),
    "quasi-cyclic": lambda: LdpcCode.from_base(SHIFTS, 33),
    "random": lambda: LdpcCode.random(120, 60, {2: 0.3, 3: 0.5, 6: 0.2}),
}


def received(code, frames, ebn0_db, generator):
    bits = torch.randint(2, (frames, code.k), generator=generator)
    variance = code.n / code.k / 2 / 10 ** (torch.as_tensor(ebn0_db).view(-1, 1) / 10)
    noise = variance**0.5 * torch.randn(frames, code.n, generator=generator)
    return bits, 2 * (1 - 2 * code.encode(bits) + noise) / variance


@pytest.mark.parametrize(("lifting", "scale"), [(7, 56), (20, 64), (70, 56), (70, 64)])
def test_the_kernel_equals_integer_arithmetic_on_one_row_at_a_time(lifting, scale, generator):
    code = LdpcCode.from_base([[0, 1, 2, 3, 4], [0, 2, 4, 1, 3], *[[5, 3, 1, 4, 2]] * 3], lifting)
    llr = 4 + 5 * torch.randn(1, code.n, generator=generator)
    totals = np.rint(4 * llr[0].numpy()).clip(-31, 31).astype(int)
    rows, messages = code.checks.toarray() > 0, {}
    for row in [*range(len(rows))] * 4:
        given = (totals[rows[row]] - messages.get(row, 0)).clip(-128, 127)
        others = [np.delete(given, at) for at in range(len(given))]
        sizes = [(scale * min(*abs(x), 63) - 104 + 32) // 64 for x in others]
        messages[row] = np.clip(sizes, 0, 31) * [(-1) ** (x < 0).sum() for x in others]
        totals[rows[row]] = (given + messages[row]).clip(-128, 127)
    decoder = FixedPointDecoder(code, 4, early_stop=False, scale=scale / 64, offset=104 / 256)
    assert totals.max() == 127
    assert (4 * decoder(llr)[0]).tolist() == totals.tolist()


@pytest.mark.parametrize("early_stop", [False, True])
@pytest.mark.parametrize("name", CODES)
def test_the_kernel_and_torch_give_the_same_numbers(name, early_stop, generator):
    code = CODES[name]()
    _, llr = received(code, 35, torch.linspace(-1, 9, 35), generator)
    llr[3, :5], llr[4] = torch.inf, 0
    decoder = FixedPointDecoder(code, 5, early_stop=early_stop, scale=0.9, offset=0.3, step=0.3)
    fast = decoder.decode(llr)
    with torch_path():
        torch.testing.assert_close(decoder.decode(llr), fast, atol=0, rtol=0)
    assert torch.equal(decoder.information_llr(llr), fast.information)
    assert torch.equal(decoder.information_llr(llr[7]), fast.information[7])
    assert not early_stop or 0 < fast.valid.sum() < 35


def test_the_lifting_of_a_plain_matrix_is_found():
    assert find_lifting(CODES["quasi-cyclic"]().checks, 16).size == 33
    assert find_lifting(CODES["random"]().checks, 2) is None


def test_it_loses_under_a_tenth_of_a_decibel_against_floats(generator):
    code = NrLdpcCode(2112, 4224, base_graph=1)
    floats = LdpcDecoder(code, rule="min-sum", schedule="layered", offset=0.5)
    wrong = []
    for decoder, ebn0_db in ((floats, 1.1), (FixedPointDecoder(code), 1.2)):
        bits, llr = received(code, 1000, ebn0_db, generator)
        wrong.append(int(((decoder.information_llr(llr) < 0) != bits).any(1).sum()))
    assert 0 < wrong[1] < wrong[0] - 2 * sum(wrong) ** 0.5


@pytest.mark.parametrize(("k", "n"), [(500, 1000), (1000, 4800), (4000, 4500)])
def test_saturation_undoes_no_decoded_frame(k, n, generator):
    bits, llr = received(code := NrLdpcCode(k, n), 300, torch.linspace(5, 20, 300), generator)
    found = FixedPointDecoder(code, 50, early_stop=False).information_llr(llr)
    assert torch.equal(found < 0, bits.bool())


def test_its_knobs_train_through_the_rounding(generator):
    code = NrLdpcCode(100, 200)
    plain = FixedPointDecoder(code, 3, early_stop=False, offset=1.5)
    trained, (bits, llr) = unfold.unfold(plain), received(code, 64, 3.0, generator)
    assert torch.equal(trained.information_llr(llr), plain.information_llr(llr))
    optimiser = torch.optim.Adam(trained.parameters(), 0.1)
    for _ in range(12):
        optimiser.zero_grad()
        (trained.information_llr(llr) * (2 * bits - 1)).sigmoid().mean().backward()
        optimiser.step()
    bits, llr = received(code, 1000, 3.0, generator)
    with torch.no_grad():
        before, after = (((x.information_llr(llr) < 0) != bits).sum() for x in (plain, trained))
    assert after < before / 3


def test_it_decodes_a_transport_block(generator):
    bits, llr = received(block := NrTransportBlock(9000, 18000), 2, 3.0, generator)
    found = NrTransportDecoder(block, FixedPointDecoder).decode(llr)
    assert found.valid.all() and torch.equal(found.information < 0, bits.bool())


def test_bad_input_is_refused_on_the_fast_path_too():
    decoder = FixedPointDecoder(CODES["filler bits"]())
    with pytest.raises(InputError, match="NaN"):
        decoder.information_llr(torch.ones(2, 1000).index_fill(1, torch.tensor(9), torch.nan))
    with pytest.raises(InputError, match="shape"):
        decoder.information_llr(torch.ones(2, 999))
    with pytest.raises(InputError, match="step"):
        FixedPointDecoder(CODES["random"](), step=0)
