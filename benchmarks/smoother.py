"""The fused smoother against `torch.matmul`, and its cost at ten times the block length.

Memory is the growth of a fresh process's peak during one call. Linux only.
"""

from functools import partial
from statistics import median

import numpy as np
import torch
from harness import hardware, in_a_new_process, kilobytes, prepare, print_table, ratio, time_in_turn

from classical.channels.pulses import raised_cosine
from classical.inference.smoother import smooth
from classical.messages import Gaussian

FRAMES, SLOTS, SIZE, ROUNDS, SQUARE = 16, 1152, 4, 7, 1024
TAPS = {"multipath": 8, "pulse": 11}


def operations(layer: str) -> int:
    """Real operations in those products of one step that grow with the state.

    A complex multiplication and addition is 8, and one with a real factor is 4.
    """
    n = TAPS[layer] * SIZE
    m, triangle = n - SIZE, (n - SIZE) * (n - SIZE + 1) // 2
    shared = 8 * SIZE * (triangle + m * m) + 8 * SIZE**2 * (2 * n + 3 * m)
    if layer == "pulse":
        return shared + 4 * n * n + 8 * triangle
    return shared + 8 * SIZE * (m * m + 2 * triangle)


def job(layer: str, slots: int):
    draw = partial(torch.randn, dtype=torch.complex64, generator=torch.Generator().manual_seed(0))
    taps, delay, tail = draw(FRAMES, 8, SIZE, SIZE) / 8**0.5, 0, 7
    if layer == "pulse":
        taps, delay, tail = torch.tensor(raised_cosine(0.8 * np.arange(-5, 6), 0.8)).float(), 5, 0
    inputs = Gaussian(draw(FRAMES, slots, SIZE), torch.full((FRAMES, slots, SIZE), 0.25))
    outputs = Gaussian(draw(FRAMES, slots + tail, SIZE), torch.ones(FRAMES, 1, 1))
    return partial(smooth, taps, inputs, outputs, "inputs", delay)


def megabytes(layer: str, slots: int) -> float:
    job(layer, 16)()
    run = job(layer, slots)
    before = kilobytes("VmRSS")
    run()
    return (kilobytes("VmHWM") - before) / 1024


def main() -> None:
    prepare()
    print(f"## The smoother\n\n{hardware()}\n")
    square, rows = torch.randn(SQUARE, SQUARE), []
    for layer in TAPS:
        jobs = {
            "matmul": lambda: square @ square,
            "block": job(layer, SLOTS),
            "long": job(layer, 10 * SLOTS),
        }
        time_in_turn(jobs, 1)
        seconds = time_in_turn(jobs, ROUNDS)
        ours = [FRAMES * SLOTS * operations(layer) / x for x in seconds["block"]]
        theirs = [2 * SQUARE**3 / x for x in seconds["matmul"]]
        short, long = (in_a_new_process(megabytes, layer, n) for n in (SLOTS, 10 * SLOTS))
        speeds = (f"{median(x) / 1e9:.0f}" for x in (ours, theirs))
        scaling = ratio(seconds["long"], seconds["block"]), f"{long / short:.1f}"
        rows.append([layer, *speeds, ratio(ours, theirs), *scaling])
    header = ["Layer", "GFLOP/s", "matmul's", "Ratio", "Time at 10× the slots", "Memory at 10×"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
