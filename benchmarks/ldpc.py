"""LDPC decoding against Sionna: 20 flooding iterations, no early stopping, the same LLRs.

The code is MacKay's (8000, 4000) from $UNFOLDRX_REFERENCE_DIR, or else a random one of its shape.
"""

import os
from functools import partial
from pathlib import Path
from statistics import median

import torch
from harness import hardware, prepare, print_table, ratio, time_in_turn
from scipy.sparse import csr_matrix
from sionna.phy.fec.ldpc import LDPCBPDecoder

from classical.coding import LdpcCode, LdpcDecoder
from classical.kernels.dispatch import torch_path

FRAMES, ROUNDS, EBN0_DB = 64, 5, 1.5


def main() -> None:
    prepare()
    if folder := os.environ.get("UNFOLDRX_REFERENCE_DIR"):
        name, code = "MacKay's", LdpcCode.from_file(Path(folder, "matrices/MACKAY_4000_8000.alist"))
    else:
        name, code = "A random", LdpcCode.random(8000, 4000)
    generator, variance = torch.Generator().manual_seed(0), 10 ** (-EBN0_DB / 10)
    words = code.encode(torch.randint(2, (FRAMES, code.k), generator=generator))
    noise = variance**0.5 * torch.randn(words.shape, generator=generator)
    llr = 2 * (1 - 2 * words + noise) / variance

    def ours(**options):
        return partial(LdpcDecoder(code, 20, early_stop=False, **options), llr)

    def sionna(rule, batch):
        decoder = LDPCBPDecoder(csr_matrix(code.checks), rule, hard_out=False, num_iter=20)
        return lambda: torch.cat([-decoder(-part) for part in llr.split(batch)])

    peers = {
        f"Sionna {rule}, batches of {batch}": sionna(rule, batch)
        for rule in ("boxplus", "boxplus-phi")
        for batch in (8, FRAMES)
    }
    jobs = peers | {
        "sum-product, torch path": torch_path()(ours()),
        "sum-product, kernel": ours(),
        "min-sum, kernel": ours(rule="min-sum"),
    }
    wrong = {label: int(((job() < 0) != words).any(1).sum()) for label, job in jobs.items()}
    seconds = time_in_turn(jobs, ROUNDS)
    fastest = min((seconds[label] for label in peers), key=median)
    print(f"{name} (8000, 4000) code at {EBN0_DB} dB. {hardware()}\n")
    print_table(
        ["Decoder", "Information Mb/s", "Times the fastest Sionna", f"Wrong frames of {FRAMES}"],
        (
            [label, f"{FRAMES * code.k / median(own) / 1e6:.3g}", ratio(fastest, own), wrong[label]]
            for label, own in seconds.items()
        ),
    )


if __name__ == "__main__":
    main()
