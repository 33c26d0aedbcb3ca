"""`resume.safetensors`: all that a training needs to go on. Nothing in it is pickled."""

import math
from pathlib import Path
from typing import Any, NamedTuple, Self

import torch
from pydantic import BaseModel, Field, ValidationError
from torch import Tensor, nn

from classical.errors import InputError
from unfold import Checkpoint

STATE_FILE = "resume.safetensors"
_ADAM = ("step", "exp_avg", "exp_avg_sq")


class Progress(BaseModel):
    """`least` is the bit errors and the loss of the best validation. `files` has digests."""

    steps_done: int = Field(0, ge=0)
    skipped_steps: list[int] = []
    seconds: float = 0.0
    least: tuple[float, float] = (math.inf, math.inf)
    untrained_loss: float = math.inf
    processes: int = 1
    files: dict[str, str] = {}


class TrainingState(NamedTuple):
    """`tensors` are the unconstrained parameters, and Adam's moments of each."""

    tensors: dict[str, Tensor]
    config: dict[str, Any]
    progress: Progress

    @classmethod
    def capture(
        cls,
        module: nn.Module,
        adam: torch.optim.Optimizer,
        config: dict[str, Any],
        progress: Progress,
    ) -> Self:
        tensors: dict[str, Tensor] = {}
        for name, parameter in module.named_parameters():
            tensors[name] = parameter
            tensors |= {f"{name}/{key}": x for key, x in adam.state.get(parameter, {}).items()}
        return cls(
            {name: x.detach().cpu().clone() for name, x in tensors.items()}, config, progress
        )

    def check_fit(self, module: nn.Module, path: Path) -> None:
        """A training that has made no step yet has no tensors."""
        for name, parameter in module.named_parameters() if self.tensors else ():
            keys = (name, *(f"{name}/{key}" for key in _ADAM))
            shapes = [getattr(self.tensors.get(key), "shape", None) for key in keys]
            whole = parameter.shape
            if shapes not in ([whole, (), whole, whole], [whole, None, None, None]):
                raise InputError(
                    f"{path}: does not fit {name}. Restore it, or choose another --out."
                )

    def restore(self, module: nn.Module, adam: torch.optim.Optimizer) -> None:
        moments = {}
        for index, (name, parameter) in enumerate(
            module.named_parameters() if self.tensors else ()
        ):
            parameter.detach().copy_(self.tensors[name])
            if f"{name}/step" in self.tensors:
                moments[index] = {key: self.tensors[f"{name}/{key}"] for key in _ADAM}
        adam.load_state_dict(adam.state_dict() | {"state": moments})

    def save(self, path: Path) -> None:
        Checkpoint(self.tensors, self.config, {"progress": self.progress.model_dump()}).save(path)

    @classmethod
    def load(cls, path: Path) -> Self:
        tensors, config, record = Checkpoint.load(path, "Restore it, or choose another --out.")
        try:
            return cls(tensors, config, Progress.model_validate(record.get("progress")))
        except ValidationError:
            raise InputError(f"{path}: is damaged. Restore it, or choose another --out.") from None
