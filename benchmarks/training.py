"""The time and peak memory of a training step, at each shipped config's settings. Linux only."""

from statistics import median

import torch
from harness import hardware, in_a_new_process, kilobytes, now, prepare, print_table
from torch.nn.utils import parametrize

import unfold
import unfoldrx
from train.losses import LOSSES
from train.module import UnfoldedModule
from unfoldrx.experiments.shipped import shipped_checkpoints, shipped_configs

STEPS = 4


def step(name: str) -> list[object]:
    prepare()
    torch.set_grad_enabled(True)
    experiment = unfoldrx.load(name)
    settings = experiment.config.training
    experiment = experiment.overridden({f"link.{key}": x for key, x in settings.link.items()})
    receiver = unfold.unfold(
        experiment.build_receiver("unfolded", trained=False), adaptive=settings.adaptive
    )
    module = UnfoldedModule(receiver, experiment.build_link(), settings)
    receiver.outer_iterations = settings.outer_iterations or receiver.outer_iterations
    seconds, start = [], now()
    for batch in module.stream(range(STEPS), 0):
        with parametrize.cached():
            LOSSES[settings.loss](receiver.receive(batch.frames), batch.frames).backward()
        seconds.append(now() - start)
        start = now()
    return [
        f"`{name}`",
        settings.batch_size,
        f"{median(seconds[1:]):.2f}",
        kilobytes("VmHWM") // 1024,
    ]


if __name__ == "__main__":
    prepare()
    print(f"## Training\n\n{hardware()}\n")
    names = [name for name in shipped_configs() if name in shipped_checkpoints()]
    print_table(
        ["Experiment", "Frames", "Seconds a step", "Peak MB"],
        (in_a_new_process(step, x) for x in names),
    )
