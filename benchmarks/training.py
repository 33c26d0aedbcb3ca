"""A training step beside the fused forward pass, at each shipped config's settings. Linux only.

Usage: training.py [EXPERIMENT]...
"""

import sys
from collections.abc import Callable
from statistics import median

import torch
from harness import (
    hardware,
    in_a_new_process,
    kilobytes,
    prepare,
    print_table,
    ratio,
    time_in_turn,
)
from torch.nn.utils import parametrize

import unfold
import unfoldrx
from classical.adapters.receivers import receive
from classical.edges import trusted
from classical.link import Frames
from train.module import UnfoldedModule
from unfold.adaptive import make_adaptive
from unfoldrx.experiments.shipped import shipped_checkpoints, shipped_configs

ROUNDS = 7


def passes(name: str) -> tuple[Frames, dict[str, Callable[[], object]]]:
    """Both run the untrained receiver on the same frames, for the same steps."""
    experiment = unfoldrx.load(name)
    settings = experiment.config.training.model_copy(update={"also": None})
    experiment = experiment.overridden({f"link.{key}": x for key, x in settings.link.items()})
    plain = experiment.build_receiver("unfolded", trained=False)
    plain.outer_iterations = settings.outer_iterations or plain.outer_iterations
    receiver = unfold.unfold(plain, settings.groups, settings.adaptive)
    make_adaptive(plain, unfold.adaptive.adaptations(receiver))
    module = UnfoldedModule(receiver, experiment.build_link(), settings)
    optimiser, frames = module.configure_optimizers(), next(iter(module.stream(range(1), 0))).frames
    optimiser.param_groups[0]["lr"] = 0

    @torch.enable_grad()
    def step() -> None:
        optimiser.zero_grad()
        with parametrize.cached(), trusted():
            module.loss(receive(receiver, frames), frames).backward()
        torch.nn.utils.clip_grad_norm_(module.parameters(), settings.gradient_clip)
        optimiser.step()

    return frames, {"step": step, "forward": lambda: receive(plain, frames)}


def row(name: str) -> list[object]:
    prepare()
    frames, jobs = passes(name)
    time_in_turn(jobs, 2)
    steps, forwards = time_in_turn(jobs, ROUNDS).values()
    times = f"{1e3 * median(steps):.3g}", ratio(steps, forwards)
    return [f"`{name}`", len(frames.bits), *times, kilobytes("VmHWM") // 1024]


if __name__ == "__main__":
    prepare()
    print(f"## Training\n\n{hardware()}\n")
    names = sys.argv[1:] or [x for x in shipped_configs() if x in shipped_checkpoints()]
    print_table(
        ["Experiment", "Frames", "ms a step", "Over the fused forward pass", "Peak MB"],
        (in_a_new_process(row, x) for x in names),
    )
