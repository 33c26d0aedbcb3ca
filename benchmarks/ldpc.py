"""LDPC decoding, and the whole `ldpc` link, against Sionna and AFF3CT.

The code is MacKay's (8000, 4000) from $UNFOLDRX_REFERENCE_DIR, or else a random one of its shape.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import aff3ct
import torch
from harness import DEVICE, hardware, now, prepare
from race import Contender, Lap, counting, decoding, fastest, if_it_compiles, prepare_sionna, race
from scipy.sparse import csr_matrix
from sionna.phy import channel, mapping
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.fec.linear import LinearEncoder
from torch import Tensor

import unfoldrx
from classical.coding import LdpcCode, LdpcDecoder
from classical.kernels.dispatch import torch_path

EBN0_DB, FEW, MANY = 1.6, 32, 512
SIONNA_BATCH = 16 if DEVICE.type == "cpu" else FEW
Decode = Callable[[Tensor], Tensor]


def aff3ct_options(matrix: Path, algorithm: str, lanes: str) -> list[str]:
    """It sends the all-zero word, which spares it the source and the encoder."""
    fixed = "-C LDPC --enc-type AZCW --src-type AZCW --dec-type BP_FLOODING -i 20 --dec-norm 0.75"
    return [
        *fixed.split(),
        "--dec-h-path",
        str(matrix),
        "--dec-implem",
        algorithm,
        "--dec-simd",
        lanes,
    ]


def fastest_sionna(code: LdpcCode, llr: Tensor, words: Tensor) -> tuple[str, Decode]:
    def build(rule: str) -> Decode:
        decoder = LDPCBPDecoder(csr_matrix(code.checks), rule, hard_out=False, num_iter=20)
        return lambda part: -decoder(-part)

    modes = {f"Sionna {rule}, eager": build(rule) for rule in ("boxplus", "boxplus-phi")}
    laps = {name: decoding(mode, llr, words, SIONNA_BATCH) for name, mode in modes.items()}
    name = "Sionna boxplus, compiled"
    modes[name] = torch.compile(build("boxplus"))
    laps |= if_it_compiles(name, decoding(modes[name], llr, words, SIONNA_BATCH))
    best, _ = fastest(laps)
    return best, modes[best]


def decoders(code: LdpcCode, matrix: Path, with_aff3ct: bool) -> tuple[str, Decode]:
    print(f"20 flooding iterations without early stopping, at {EBN0_DB} dB\n")
    generator, variance = torch.Generator().manual_seed(0), 10 ** (-EBN0_DB / 10)
    words = code.encode(torch.randint(2, (MANY, code.k), generator=generator))
    llr = 2 * (1 - 2 * words + variance**0.5 * torch.randn(words.shape, generator=generator))
    llr = llr / variance
    few = llr[:FEW].to(DEVICE), words[:FEW]
    exact, min_sum = (
        LdpcDecoder(code, early_stop=False, rule=x) for x in ("sum-product", "min-sum")
    )
    in_torch = torch_path()(LdpcDecoder(code, early_stop=False).to(DEVICE).forward)
    name, sionna = fastest_sionna(code, *few)
    contenders = {
        "sum-product, kernel": Contender("SPA", decoding(exact, llr, words, 128)),
        "sum-product, torch": Contender("SPA", decoding(in_torch, *few, SIONNA_BATCH)),
        "min-sum, kernel": Contender("NMS", decoding(min_sum, llr, words, 128)),
        name: Contender("SPA", decoding(sionna, *few, SIONNA_BATCH)),
    }
    for algorithm in ("SPA", "NMS") * with_aff3ct:
        laps = {
            f"AFF3CT {algorithm} {lanes}": aff3ct.simulation(
                [*aff3ct_options(matrix, algorithm, lanes), "--dec-no-synd"], EBN0_DB, 192
            )
            for lanes in (("INTRA", "INTER") if algorithm == "SPA" else ("INTER",))
        }
        label, lap = fastest(laps) if len(laps) > 1 else laps.popitem()
        contenders[label] = Contender(algorithm, lap)
    pairs = [
        ("sum-product, kernel", "Sionna"),
        ("sum-product, kernel", "AFF3CT SPA"),
        ("min-sum, kernel", "AFF3CT NMS"),
        ("sum-product, torch", "Sionna"),
    ]
    race(code.k, contenders, pairs)
    return name, sionna


def our_link(matrix: Path) -> Callable[[], Lap]:
    sweep = {"ebn0_db": EBN0_DB, "receivers": "spa", "max_frames": 1024, "min_frame_errors": 1024}
    experiment = unfoldrx.load("ldpc", {"link.code.file": str(matrix), "sweep": sweep})
    return counting(experiment)


def sionna_link(code: LdpcCode, decode: Decode) -> Callable[[], Lap]:
    source, awgn, noise = mapping.BinarySource(), channel.AWGN(), 2 * 10 ** (-EBN0_DB / 10)
    mapper, demapper = mapping.Mapper("pam", 1), mapping.Demapper("app", "pam", 1)
    encoder = LinearEncoder(code.encode(torch.eye(code.k)).numpy())

    def lap() -> Lap:
        start, wrong = now(), 0
        for _ in range(FEW // SIONNA_BATCH):
            bits = source([SIONNA_BATCH, code.k])
            llr = decode(-demapper(awgn(mapper(encoder(bits)), noise), noise))
            wrong += int(((llr[:, code.information] < 0) != bits).any(1).sum())
        return Lap(now() - start, FEW, wrong)

    return lap


def links(code: LdpcCode, matrix: Path, with_aff3ct: bool, name: str, sionna: Decode) -> None:
    print(f"The whole link at {EBN0_DB} dB, with early stopping where there is one\n")
    contenders = {
        "the link `ldpc`": Contender("SPA", our_link(matrix)),
        name: Contender("SPA", sionna_link(code, sionna)),
    }
    if with_aff3ct:
        label, lap = fastest(
            {
                f"AFF3CT SPA {lanes}": aff3ct.simulation(
                    aff3ct_options(matrix, "SPA", lanes), EBN0_DB, 256, whole_link=True
                )
                for lanes in ("INTRA", "INTER")
            }
        )
        contenders[label] = Contender("SPA", lap)
    race(code.k, contenders, [("the link", "Sionna"), ("the link", "AFF3CT")])


def main() -> None:
    prepare()
    prepare_sionna()
    if folder := os.environ.get("UNFOLDRX_REFERENCE_DIR"):
        name, code = "MacKay's", LdpcCode.from_file(Path(folder, "matrices/MACKAY_4000_8000.alist"))
    else:
        name, code = "A random", LdpcCode.random(8000, 4000)
    print(f"## LDPC\n\n{name} (8000, 4000) code. {hardware()}\n")
    with tempfile.TemporaryDirectory() as folder:
        code.write_alist(matrix := Path(folder, "code.alist"))
        shared = code, matrix, aff3ct.is_present()
        links(*shared, *decoders(*shared))


if __name__ == "__main__":
    main()
