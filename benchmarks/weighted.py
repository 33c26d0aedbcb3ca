"""Training weighted belief propagation, against Sionna: frames a second and memory. Linux only.

Sum-product on the (2048, 1024) code of `ldpc`, with 10 iterations and a cross-entropy at the end.
Sionna has a weight for each edge. Ours has one for each edge and iteration.
"""

from collections.abc import Callable
from pathlib import Path
from statistics import median

import torch
from harness import hardware, in_a_new_process, kilobytes, prepare, print_table, ratio, time_in_turn
from scipy.sparse import csr_matrix

import unfold
from classical.coding import LdpcCode, LdpcDecoder

ITERATIONS, EBN0_DB, FRAMES = 10, 2.0, 128


def step_of(side: str, frames: int) -> Callable[[], float]:
    code, variance = LdpcCode.random(2048, 1024), 10 ** (-EBN0_DB / 10)
    noise = torch.randn(frames, code.n, generator=torch.Generator().manual_seed(0))
    llr = 2 * (1 + variance**0.5 * noise) / variance
    if side == "ours":
        trained = decode = unfold.unfold(
            LdpcDecoder(code, ITERATIONS, early_stop=False, weights="edge")
        )
    else:
        from sionna.phy.fec.ldpc import LDPCBPDecoder, WeightedBPCallback

        trained = WeightedBPCallback(code.checks.nnz, csr_matrix(code.checks), device="cpu")
        options = {"hard_out": False, "num_iter": ITERATIONS, "c2v_callbacks": [trained]}
        decoder = LDPCBPDecoder(csr_matrix(code.checks), side, device="cpu", **options)
        decode = lambda given: -decoder(-given)  # noqa: E731
    optimiser = torch.optim.Adam(trained.parameters(), 0.0)

    @torch.enable_grad()
    def step() -> float:
        optimiser.zero_grad()
        (loss := torch.nn.functional.softplus(-decode(llr)).mean()).backward()
        optimiser.step()
        return loss.item()

    return step


def megabytes(side: str) -> tuple[float, float]:
    """What a step adds to the process, and the whole peak."""
    torch.set_num_threads(1)
    step_of(side, 1)()
    step = step_of(side, FRAMES)
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
    before = kilobytes("VmRSS")
    step()
    return (kilobytes("VmHWM") - before) / 1024, kilobytes("VmHWM") / 1024


def main() -> None:
    prepare()
    print(f"## Weighted belief propagation\n\n{hardware()}\n")
    sizes = {("ours", FRAMES)} | {(x, n) for x in ("boxplus", "boxplus-phi") for n in (32, FRAMES)}
    steps = {key: step_of(*key) for key in sorted(sizes)}
    losses = {key: step() for key, step in steps.items()}
    each = {key: [x / key[1] for x in laps] for key, laps in time_in_turn(steps, 3).items()}
    ours = each.pop(("ours", FRAMES))
    best = min(each, key=lambda key: median(each[key]))
    if abs(losses[best[0], FRAMES] / losses["ours", FRAMES] - 1) > 0.01:
        raise SystemExit("The losses differ, so the race is void.")
    own, theirs = (in_a_new_process(megabytes, x) for x in ("ours", best[0]))
    print_table(
        ["", "Frames/s", f"MB that a step of {FRAMES} frames adds", "Peak MB of the process"],
        [
            ["Ours", f"{1 / median(ours):.0f}", *(f"{x:.0f}" for x in own)],
            [
                f"Sionna {best[0]}, {best[1]} frames",
                f"{1 / median(each[best]):.0f}",
                *(f"{x:.0f}" for x in theirs),
            ],
            [
                "Ratio",
                ratio(each[best], ours),
                *(f"{a / b:.3f}" for a, b in zip(own, theirs, strict=True)),
            ],
        ],
    )


if __name__ == "__main__":
    main()
