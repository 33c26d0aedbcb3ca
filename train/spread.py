"""How each adaptive knob varies from frame to frame."""

from collections import defaultdict
from functools import partial
from typing import Any

import torch
from torch import Tensor, nn

from unfold.adaptive import adaptations


class Spread:
    """Records the values of a receiver's adaptive knobs until `finish`."""

    def __init__(self, receiver: nn.Module) -> None:
        self.values: dict[str, list[Tensor]] = defaultdict(list)
        networks = adaptations(receiver).items()
        self.hooks = [x.register_forward_hook(partial(self._note, name)) for name, x in networks]

    def _note(self, name: str, network: nn.Module, arguments: Any, values: Tensor) -> None:
        frames = arguments[2].shape[:-1].numel()
        self.values[name].append(values.detach().reshape(frames, -1).mean(1).cpu())

    def finish(self) -> dict[str, tuple[Tensor, float]]:
        """By knob: all its values, and their deviation between the frames of one step."""
        for hook in self.hooks:
            hook.remove()
        found = {}
        for name, steps in self.values.items():
            values, distances = torch.cat(steps), torch.cat([x - x.mean() for x in steps])
            if values.isfinite().all():
                found[name] = values, float(distances.square().mean().sqrt())
        return found
