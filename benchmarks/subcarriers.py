"""The phase-noise equalisers' time for each subcarrier, as the OFDM symbol grows."""

from functools import partial
from statistics import median

import torch
from harness import hardware, prepare, print_table, ratio, time_in_turn

import unfoldrx

SIZES, FRAMES, ITERATIONS, ROUNDS = (64, 256, 1024), 32, 5, 7


@torch.inference_mode()
def equalise(equaliser, frames) -> None:
    """Without the decoder, whose cost does not depend on the subcarriers."""
    prior = 1.0 - 2 * frames.truth.coded_bits
    state = equaliser.start(frames.observation, None)
    for iteration in range(ITERATIONS):
        state = equaliser(frames.observation, state, prior, iteration).state


def row(name: str) -> list[str]:
    jobs, subcarriers = {}, {}
    for size in SIZES:
        experiment = unfoldrx.load("phase-noise", {"link.subcarriers": size})
        frames = experiment.build_link()(FRAMES, 5.0, torch.Generator().manual_seed(0))
        jobs[size] = partial(equalise, experiment.build_receiver(name).equaliser, frames)
        subcarriers[size] = ITERATIONS * frames.observation.received.numel()
        jobs[size]()
    seconds = time_in_turn(jobs, ROUNDS)
    each = [[1e9 * spent / subcarriers[size] for spent in seconds[size]] for size in SIZES]
    return [f"`{name}`", *(f"{median(times):.0f}" for times in each), ratio(each[-1], each[0])]


if __name__ == "__main__":
    prepare()
    print(f"## Subcarriers\n\nNanoseconds for each subcarrier and turbo iteration. {hardware()}\n")
    print_table(["Receiver", *SIZES, "1024 over 64"], map(row, ("gamp-wiener", "gamp-dct")))
