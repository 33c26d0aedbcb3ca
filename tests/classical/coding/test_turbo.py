from contextlib import nullcontext

import numpy as np
import pytest
import torch
from torch.testing import assert_close

import unfoldrx
from classical.coding import TurboCode, TurboDecoder
from classical.errors import InputError
from classical.kernels.dispatch import torch_path

either_end = pytest.mark.parametrize("terminated", [True, False])
either_rule = pytest.mark.parametrize("exact", [True, False])


def noisy(code, frames, generator, mean=1.6):
    words = code.encode(torch.randint(2, (frames, code.k), generator=generator))
    return mean * (1 - 2 * words) + (2 * mean) ** 0.5 * torch.randn(
        words.shape, generator=generator
    )


def with_sionna(terminated):
    from sionna.phy.fec.turbo import TurboEncoder

    encoder = TurboEncoder(("1011", "1101"), rate=1 / 3, terminate=terminated)
    order = encoder.internal_interleaver(torch.arange(40.0).unsqueeze(0))[0].long().numpy()
    return TurboCode([13, 15], 40, interleaver=order, terminated=terminated), encoder


@either_end
def test_the_encoder_equals_sionnas(terminated, generator):
    code, theirs = with_sionna(terminated)
    bits = torch.randint(2, (5, 40), generator=generator).float()
    assert torch.equal(code.encode(bits), theirs(bits))


@either_end
@either_rule
@pytest.mark.parametrize("path", [nullcontext, torch_path])
def test_the_decoder_agrees_with_sionnas(terminated, exact, path, generator):
    from sionna.phy.fec.turbo import TurboDecoder as Theirs

    code, encoder = with_sionna(terminated)
    llr = noisy(code, 20, generator, mean=0.8)  # Noisy enough to stay under Sionna's limit of 20.
    theirs = Theirs(encoder, num_iter=3, hard_out=False, algorithm="log" if exact else "maxlog")
    with path():
        ours = TurboDecoder(code, 3, exact=exact).information_llr(llr)
    assert_close(ours, -theirs(-llr), atol=2e-3, rtol=0)


@either_end
@either_rule
@pytest.mark.parametrize("early_stop", [True, False])
def test_the_kernel_equals_the_torch_path(terminated, exact, early_stop, generator):
    code = TurboCode([15, 13, 17], 33, terminated=terminated)
    decoder = TurboDecoder(code, 4, exact=exact, early_stop=early_stop)
    decoder.scale.value.uniform_(0.6, 1, generator=generator)
    llr = noisy(code, 50, generator, mean=0.9)
    llr[0], llr[1] = 0, llr[1].sign() * torch.inf
    fast = decoder.decode(llr)
    with torch_path():
        assert_close(fast[:4], decoder.decode(llr)[:4], atol=5e-3, rtol=1e-4)
    assert torch.equal(decoder.information_llr(llr), fast.information)


def test_each_frame_stops_at_an_iteration_of_its_own(generator):
    code = TurboCode([7, 5], 80)
    llr = noisy(code, 100, generator)
    stopped = TurboDecoder(code, 6, early_stop=True).information_llr(llr)
    runs = torch.stack([TurboDecoder(code, count).information_llr(llr) for count in range(1, 7)])
    equal = (runs == stopped).all(2)
    assert equal.any(0).all() and equal.any(1).sum() >= 4


def test_a_warm_start_continues_the_iterations_and_their_scales(generator):
    code = TurboCode([7, 5], 20)
    half, whole, llr = (
        TurboDecoder(code, 2, calls=2),
        TurboDecoder(code, 4),
        noisy(code, 3, generator),
    )
    whole.scale.value.copy_(half.scale.value.uniform_(0.5, 1, generator=generator))
    assert_close(half.decode(llr, half.decode(llr).state).posterior, whole(llr))


def test_puncturing_spares_the_tails():
    code = TurboCode([7, 5], 4, puncturing=[[1, 1], [1, 0], [0, 1]])
    assert code.transmitted.tolist() == [0, 1, 3, 5, 6, 7, 9, 11, *range(12, 20)]


@pytest.mark.parametrize(
    "text",
    ["2 0 3 1", "3,1,4,2\r\n", "% MATLAB\n3.0e+00\n1.0e+00\n4.0e+00\n2.0e+00\n", "[2; 0; 3; 1]"],
)
def test_an_interleaver_file_counts_from_0_or_1(text, tmp_path):
    (tmp_path / "order.txt").write_text(text, encoding="utf-8-sig")
    settings = {"link.code": {"k": 4, "file": str(tmp_path / "order.txt")}}
    assert unfoldrx.load("turbo", settings).build_link().code.interleaver.tolist() == [2, 0, 3, 1]


@pytest.mark.parametrize("order", [[0, 1, 1], [0, 1, 3], [0, 1, 1.5], [-1, 0, 1], [0, 1, np.nan]])
def test_an_interleaver_must_be_a_permutation(order):
    with pytest.raises(InputError, match="not a permutation"):
        TurboCode([7, 5], 3, interleaver=order)
