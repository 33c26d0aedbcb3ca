"""BCJR and turbo decoding against Sionna and AFF3CT, without early stopping."""

import tempfile
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any

import aff3ct
import torch
from harness import DEVICE, hardware, prepare, print_table, ratio, time_in_turn
from race import Contender, Lap, decoding, fastest, prepare_sionna, race
from sionna.phy.fec import conv, turbo
from torch import Tensor

import unfoldrx
from classical.coding import BcjrDecoder, ConvolutionalCode, TurboCode, TurboDecoder
from classical.coding.code import Code
from classical.kernels.dispatch import torch_path

EBN0_DB = 2.0


def draw(code: Code, frames: int) -> tuple[Tensor, Tensor]:
    """LLRs after BPSK over AWGN, and the bits."""
    generator, variance = (
        torch.Generator().manual_seed(0),
        code.n / code.k / 2 / 10 ** (EBN0_DB / 10),
    )
    bits = torch.randint(2, (frames, code.k), generator=generator)
    noise = variance**0.5 * torch.randn(frames, code.n, generator=generator)
    return 2 * (1 - 2 * code.encode(bits) + noise) / variance, bits


def ours(decoder: Any, llr: Tensor, bits: Tensor, in_torch: bool = False) -> Callable[[], Lap]:
    if in_torch:
        decode = torch_path()(deepcopy(decoder).to(DEVICE).information_llr)
        return decoding(decode, llr.to(DEVICE), bits, len(llr))
    return decoding(decoder.information_llr, llr, bits, len(llr))


def sionna(build: Callable[..., Any], llr: Tensor, bits: Tensor) -> dict[str, Contender]:
    """Sionna excludes these decoders from `torch.compile`."""

    def lap(algorithm: str, batch: int) -> Callable[[], Lap]:
        decoder = build(hard_out=False, algorithm=algorithm)
        return decoding(lambda part: -decoder(-part), llr.to(DEVICE), bits, batch)

    batches = len(llr) // 2, len(llr)
    laps = {f"Sionna {x}, batches of {n}": lap(x, n) for x in ("map", "log") for n in batches}
    name, best = fastest(laps)
    return {name: Contender("exact", best)}


def bcjr(with_aff3ct: bool) -> None:
    print(f"BCJR on the terminated recursive code (133, 171): 64 states, k = 1024, {EBN0_DB} dB\n")
    code = ConvolutionalCode([133, 171], 1024, recursive=True)
    frames = draw(code, 256)
    peer = partial(conv.BCJRDecoder, gen_poly=("1011011", "1111001"), rsc=True, terminate=True)
    contenders = {
        "exact, kernel": Contender("exact", ours(BcjrDecoder(code), *frames)),
        "exact, torch": Contender("exact", ours(BcjrDecoder(code), *frames, in_torch=True)),
        "max-log, kernel": Contender("max-log", ours(BcjrDecoder(code, exact=False), *frames)),
    } | sionna(peer, *frames)
    for algorithm, rule, count in (("max-log", "MAX", 256), ("exact", "MAXS", 64)) * with_aff3ct:
        options = f"-C RSC -K 1024 --enc-poly {{133,171}} --dec-max {rule}".split()
        lap = aff3ct.simulation(options, EBN0_DB, count)
        contenders[f"AFF3CT {algorithm}"] = Contender(algorithm, lap)
    peers = ("Sionna", "AFF3CT max-log", "AFF3CT exact")
    race(code.k, contenders, [*(("exact, kernel", x) for x in peers), ("exact, torch", "Sionna")])


def turbo_against_aff3ct(folder: Path, order: Any) -> dict[str, Contender]:
    """AFF3CT always terminates its trellises, so these do too."""
    (folder / "interleaver").write_text(f"1\n\n80\n\n{' '.join(map(str, order))}\n")
    fixed = ["-C", "TURBO", "-K", "80", "-i", "8", "--itl-type", "USER"]
    fixed += ["--itl-path", str(folder / "interleaver")]
    contenders = {}
    for label, generators, exact, options in (
        ("terminated log-MAP", [7, 5], True, "--enc-sub-poly {7,5} --dec-sub-max MAXS"),
        ("terminated max-log", [7, 5], False, "--enc-sub-poly {7,5} --dec-sub-max MAX"),
        (
            "LTE max-log",
            [13, 15],
            False,
            "--dec-implem FAST --dec-sub-implem VERY_FAST --dec-sub-simd INTER --dec-sub-max MAX",
        ),
    ):
        code = TurboCode(generators, 80, interleaver=order)
        lap = aff3ct.simulation(fixed + options.split(), EBN0_DB, 1024 if exact else 4096)
        own = ours(TurboDecoder(code, 8, exact=exact), *draw(code, 4096))
        contenders |= {label: Contender(label, own), f"AFF3CT {label}": Contender(label, lap)}
    for bits in (16, 8):  # The last of those decoders, in fixed point.
        lap = aff3ct.simulation([*fixed, *options.split(), "-p", str(bits)], EBN0_DB, 4096)
        contenders[f"AFF3CT in {bits} bits"] = Contender(f"{bits} bits", lap)
    return contenders


def short_turbo(with_aff3ct: bool) -> None:
    print(f"Turbo on (7, 5), or LTE's (13, 15): k = 80, 8 iterations, {EBN0_DB} dB\n")
    encoder = turbo.TurboEncoder(("111", "101"), rate=1 / 3, terminate=False)
    order = encoder.internal_interleaver(torch.arange(80.0).unsqueeze(0))[0].long().cpu().numpy()
    code = TurboCode([7, 5], 80, interleaver=order, terminated=False)
    frames = draw(code, 2048)
    contenders = {
        "log-MAP, kernel": Contender("exact", ours(TurboDecoder(code, 8), *frames)),
        "log-MAP, torch": Contender("exact", ours(TurboDecoder(code, 8), *frames, in_torch=True)),
    } | sionna(partial(turbo.TurboDecoder, encoder, num_iter=8), *frames)
    kinds = ("terminated log-MAP", "terminated max-log", "LTE max-log")
    pairs = [("log-MAP, kernel", "Sionna"), ("log-MAP, torch", "Sionna")]
    pairs += [*((x, f"AFF3CT {x}") for x in kinds), (kinds[0], f"AFF3CT {kinds[1]}")]
    pairs += [(kinds[2], f"AFF3CT in {bits}") for bits in (16, 8)]
    with tempfile.TemporaryDirectory() as folder:
        contenders |= turbo_against_aff3ct(Path(folder), order) if with_aff3ct else {}
        race(code.k, contenders, pairs)


def link_against_receiver() -> None:
    experiment, generator = unfoldrx.load("iq-index"), torch.Generator().manual_seed(0)
    link, receiver, rows = experiment.build_link(), experiment.build_receiver("published"), []
    for ebn0_db in (4.0, 8.0, 12.0):
        frames = partial(link, experiment.config.sweep.block_size, ebn0_db, generator)
        jobs = {"link": frames, "receiver": partial(receiver.receive, frames())}
        time_in_turn(jobs, 1)
        rows.append([ebn0_db, ratio(*time_in_turn(jobs, 31).values())])
    print_table(["Eb/N0 (dB)", "Time of the `iq-index` link over `published`"], rows)


def main() -> None:
    prepare()
    prepare_sionna()
    print(f"## Trellis codes\n\n{hardware()}\n")
    with_aff3ct = aff3ct.is_present()
    bcjr(with_aff3ct)
    short_turbo(with_aff3ct)
    link_against_receiver()


if __name__ == "__main__":
    main()
