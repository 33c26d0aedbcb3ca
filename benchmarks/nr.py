"""The 5G NR code (8448, 4224): the fixed-point decoder, and the whole link.

AFF3CT 3.0.2 has no 5G code, so it reads our lifted matrix from a file.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import aff3ct
import torch
from harness import hardware, now, prepare, print_table
from race import Contender, Lap, counting, decoding, fastest, if_it_compiles, prepare_sionna, race
from sionna.phy import channel, mapping
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder

import unfoldrx
from classical.coding import FixedPointDecoder, NrLdpcCode
from classical.coding.ldpc.formats import format_alist

K, N = 4224, 8448
DECODER_DB, LINK_DB = 1.1, 1.3
SIONNA_BATCH = 16
SIZES = {"link.code.k": K, "link.code.n": N}


def peers(
    matrix: Path, ebn0_db: float, frames: int, whole_link: bool
) -> dict[str, Callable[[], Lap]]:
    """The same quantisation and offset. It sends the all-zero word, which spares it the encoder."""
    sent = ",".join("00" + "1" * 44)
    fixed = f"-C LDPC --enc-type AZCW --src-type AZCW -N {N} --pct-type LDPC --pct-pattern {sent}"
    fixed += " -i 20 --dec-implem OMS --dec-off 2 --dec-simd INTER --qnt-bits 6 --qnt-dec 2"
    options = [*fixed.split(), "--dec-h-path", str(matrix), *["--dec-no-synd"] * (not whole_link)]
    laps = {
        f"AFF3CT {bits} bits, {kind}": aff3ct.simulation(
            [*options, "-p", str(bits), "--dec-type", f"BP_{kind}"],
            ebn0_db,
            frames,
            whole_link=whole_link,
        )
        for bits in (8, 16)
        for kind in ("HORIZONTAL_LAYERED", "HORIZONTAL_LAYERED_LEGACY")
    }
    return aff3ct.working(laps)


def decoders(code: NrLdpcCode, matrix: Path | None) -> None:
    print(f"20 layered iterations of offset min-sum without early stopping, at {DECODER_DB} dB\n")
    generator, variance = torch.Generator().manual_seed(0), 10 ** (-DECODER_DB / 10)
    bits = torch.randint(2, (1024, K), generator=generator)
    noise = variance**0.5 * torch.randn(len(bits), N, generator=generator)
    llr = 2 * (1 - 2 * code.encode(bits) + noise) / variance
    decode = FixedPointDecoder(code, early_stop=False).information_llr
    contenders = {
        "batches of 256": Contender("OMS", decoding(decode, llr, bits, 256)),
        "single frames": Contender("OMS", decoding(decode, llr, bits, 1)),
    }
    if matrix:
        name, lap = fastest(peers(matrix, DECODER_DB, 1024, False))
        contenders[name] = Contender("OMS", lap)
    race(K, contenders, [("batches", "AFF3CT"), ("single", "batches"), ("single", "AFF3CT")])


def against_floats() -> None:
    sweep = {"ebn0_db": "1:0.1:1.3", "max_frames": 20_000, "target_fer": 1e-2}
    sweep |= {"receivers": ["offset-min-sum", "fixed-point"]}
    changes = SIZES | {"sweep": sweep, "receivers.offset-min-sum.schedule": "layered"}
    results = unfoldrx.load("nr-ldpc", changes).run(progress=False)
    gain = results.gain("fixed-point", "offset-min-sum", fer=1e-2)
    cell = f"{gain.db:.3f} ({gain.low:.3f} to {gain.high:.3f})"
    print_table(["Gain of 8 bits on floats at a FER of 0.01, in dB"], [[cell]])


def sionna_links() -> dict[str, Callable[[], Lap]]:
    """The same algorithm, and its default decoder, which is faster there."""
    source, awgn, noise = mapping.BinarySource(), channel.AWGN(), 2 * 10 ** (-LINK_DB / 10)
    mapper, demapper = mapping.Mapper("pam", 1), mapping.Demapper("app", "pam", 1)
    encoder = LDPC5GEncoder(K, N)

    def link(decoder: Callable[[torch.Tensor], torch.Tensor]) -> Callable[[], Lap]:
        def lap() -> Lap:
            start, bits = now(), source([SIONNA_BATCH, K])
            found = decoder(demapper(awgn(mapper(encoder(bits)), noise), noise))
            wrong = int((found != bits).any(1).sum())
            return Lap(now() - start, SIONNA_BATCH, wrong)

        return lap

    kinds = {"layered offset min-sum": {"cn_update": "offset-minsum", "cn_schedule": "layered"}}
    kinds["flooding sum-product"] = {"cn_update": "boxplus"}
    laps = {f"Sionna {x}": link(LDPC5GDecoder(encoder, **y)) for x, y in kinds.items()}
    compiled = torch.compile(LDPC5GDecoder(encoder, cn_update="boxplus"))
    return laps | if_it_compiles("Sionna flooding sum-product, compiled", link(compiled))


def links(matrix: Path | None) -> None:
    print(f"The whole link at {LINK_DB} dB, to 100 wrong blocks. Sionna runs a few blocks only\n")
    sweep = {"ebn0_db": LINK_DB, "receivers": "fixed-point", "max_frames": 10**6}
    whole = counting(unfoldrx.load("nr-ldpc", SIZES | {"sweep": sweep}))()
    print_table(
        ["Frames", "Wrong", "Seconds"], [[whole.frames, whole.wrong_frames, f"{whole.seconds:.0f}"]]
    )
    part = unfoldrx.load("nr-ldpc", SIZES | {"sweep": sweep | {"max_frames": 8192}})
    contenders = {"the link `nr-ldpc`": Contender("OMS", counting(part))}
    name, lap = fastest(sionna_links())
    contenders[name] = Contender("OMS", lap)
    if matrix:
        name, lap = fastest(peers(matrix, LINK_DB, 4096, True))
        contenders[name] = Contender("OMS", lap)
    race(K, contenders, [("the link", "Sionna"), ("the link", "AFF3CT")], rounds=3)


def main() -> None:
    prepare()
    prepare_sionna()
    print(f"## 5G NR\n\n{hardware()}\n")
    code = NrLdpcCode(K, N)
    with tempfile.TemporaryDirectory() as folder:
        matrix = Path(folder, "code.alist") if aff3ct.is_present() else None
        if matrix:
            matrix.write_text(format_alist(code.graph.checks))
        decoders(code, matrix)
        against_floats()
        links(matrix)


if __name__ == "__main__":
    main()
