"""BCJR and turbo decoding against Sionna on the same LLRs, without early stopping.

The last table sets the `iq-index` link's time beside its receiver's.
"""

from functools import partial
from statistics import median

import torch
from harness import hardware, prepare, print_table, ratio, time_in_turn
from sionna.phy.fec import conv, turbo

import unfoldrx
from classical.coding import BcjrDecoder, ConvolutionalCode, TurboCode, TurboDecoder
from classical.kernels.dispatch import torch_path

ROUNDS = 5


def compare(title, code, frames, ebn0_db, ours, theirs, batches) -> None:
    generator, variance = (
        torch.Generator().manual_seed(0),
        code.n / code.k / 2 / 10 ** (ebn0_db / 10),
    )
    bits = torch.randint(2, (frames, code.k), generator=generator)
    noise = variance**0.5 * torch.randn(frames, code.n, generator=generator)
    llr = 2 * (1 - 2 * code.encode(bits) + noise) / variance

    def sionna(algorithm, batch):
        decoder = theirs(hard_out=False, algorithm=algorithm)
        return lambda: torch.cat([-decoder(-part) for part in llr.split(batch)])

    peers = {
        f"Sionna {algorithm}, batches of {batch}": sionna(algorithm, batch)
        for algorithm in ("map", "log")
        for batch in batches
    }
    exact, max_log = (partial(ours(exact=x).information_llr, llr) for x in (True, False))
    jobs = peers | {
        "exact, torch path": torch_path()(exact),
        "exact, kernel": exact,
        "max-log, kernel": max_log,
    }
    wrong = {label: int(((job() < 0) != bits).sum()) for label, job in jobs.items()}
    seconds = time_in_turn(jobs, ROUNDS)
    fastest = min((seconds[label] for label in peers), key=median)
    print(f"{title}: {frames} frames at {ebn0_db} dB\n")
    print_table(
        ["Decoder", "Information Mb/s", "Times the fastest Sionna", "Wrong bits"],
        (
            [label, f"{bits.numel() / median(own) / 1e6:.3g}", ratio(fastest, own), wrong[label]]
            for label, own in seconds.items()
        ),
    )


def link_against_receiver() -> None:
    experiment, generator = unfoldrx.load("iq-index"), torch.Generator().manual_seed(0)
    link, receiver, rows = experiment.build_link(), experiment.build_receiver("published"), []
    for ebn0_db in (4.0, 8.0, 12.0):
        draw = partial(link, experiment.config.sweep.block_size, ebn0_db, generator)
        jobs = {"link": draw, "receiver": partial(receiver.receive, draw())}
        time_in_turn(jobs, 1)
        rows.append([ebn0_db, ratio(*time_in_turn(jobs, 31).values())])
    print_table(["Eb/N0 (dB)", "Time of the `iq-index` link over `published`"], rows)


def main() -> None:
    prepare()
    print(hardware(), end="\n\n")
    code = ConvolutionalCode([133, 171], 1024)
    peer = partial(conv.BCJRDecoder, gen_poly=("1011011", "1111001"), terminate=True)
    compare(
        "BCJR, 64 states, k = 1024", code, 256, 2.0, partial(BcjrDecoder, code), peer, (64, 256)
    )

    encoder = turbo.TurboEncoder(("111", "101"), rate=1 / 3, terminate=False)
    order = encoder.internal_interleaver(torch.arange(80.0).unsqueeze(0))[0].long().numpy()
    short = TurboCode([7, 5], 80, interleaver=order, terminated=False)
    ours, peer = partial(TurboDecoder, short, 8), partial(turbo.TurboDecoder, encoder, num_iter=8)
    compare("Turbo, 4 states, k = 80, 8 iterations", short, 2048, 2.0, ours, peer, (512, 2048))
    link_against_receiver()


if __name__ == "__main__":
    main()
