"""`resume.safetensors`: all that a training needs to go on. Nothing in it is pickled."""

import math
from pathlib import Path
from typing import Any, NamedTuple, Self

import torch
from pydantic import BaseModel, Field, ValidationError
from torch import Tensor, nn

from classical.errors import InputError
from unfold import Checkpoint
from unfold.storing import weights_of

STATE_FILE = "resume.safetensors"
_BUFFER, _INITIAL = "buffer/", "initial/"
_FIX = "Restore it, or choose another folder."
_ADAM = ("step", "exp_avg", "exp_avg_sq")


class Progress(BaseModel):
    """`least` is the bit errors and the loss of the best validation.

    `identity` and the digests in `files` say what is being trained, so that nothing else resumes.
    """

    steps_done: int = Field(0, ge=0)
    skipped_steps: list[int] = []
    seconds: float = 0.0
    least: tuple[float, float] = (math.inf, math.inf)
    untrained_loss: float = math.inf
    processes: int = 1
    files: dict[str, str] = {}
    identity: dict[str, Any] = {}


class TrainingState(NamedTuple):
    """`tensors` are the unconstrained parameters, Adam's moments of each, and the buffers.

    `initial` are the weights that the training began with.
    """

    tensors: dict[str, Tensor]
    config: dict[str, Any]
    progress: Progress
    initial: dict[str, Tensor] = {}  # noqa: RUF012

    def advanced(self, module: nn.Module, adam: torch.optim.Optimizer) -> Self:
        tensors = _buffers(module)
        for name, parameter in module.named_parameters():
            tensors[name] = parameter
            tensors |= {f"{name}/{key}": x for key, x in adam.state.get(parameter, {}).items()}
        return self._replace(tensors={x: y.detach().cpu().clone() for x, y in tensors.items()})

    def check_fit(self, module: nn.Module, path: Path) -> None:
        """A training that has made no step yet has no tensors."""
        for name, parameter in module.named_parameters() if self.tensors else ():
            keys = (name, *(f"{name}/{key}" for key in _ADAM))
            shapes = [getattr(self.tensors.get(key), "shape", None) for key in keys]
            whole = parameter.shape
            if shapes not in ([whole, (), whole, whole], [whole, None, None, None]):
                raise InputError(f"{path}: does not fit {name}. {_FIX}")

    def restore(self, module: nn.Module, adam: torch.optim.Optimizer) -> None:
        moments = {}
        for index, (name, parameter) in enumerate(
            module.named_parameters() if self.tensors else ()
        ):
            parameter.detach().copy_(self.tensors[name])
            if f"{name}/step" in self.tensors:
                moments[index] = {key: self.tensors[f"{name}/{key}"] for key in _ADAM}
        for name, buffer in _buffers(module).items():
            buffer.copy_(self.tensors.get(name, buffer))
        adam.load_state_dict(adam.state_dict() | {"state": moments})

    def save(self, path: Path) -> None:
        buffers = {name: x for name, x in self.tensors.items() if name.startswith(_BUFFER)}
        trained = {name: x for name, x in self.tensors.items() if name not in buffers}
        others = buffers | {_INITIAL + name: x for name, x in self.initial.items()}
        Checkpoint(trained, self.config, {"progress": self.progress.model_dump()}, others).save(
            path
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = Checkpoint.load(path, _FIX)
        tensors = stored.knobs | (stored.weights or {})
        first = [name for name in tensors if name.startswith(_INITIAL)]
        initial = {name.removeprefix(_INITIAL): tensors.pop(name) for name in first}
        try:
            progress = Progress.model_validate(stored.record.get("progress"))
        except ValidationError:
            raise InputError(f"{path}: is damaged. {_FIX}") from None
        return cls(tensors, stored.config, progress, initial)


def _buffers(module: nn.Module) -> dict[str, Tensor]:
    weights = weights_of(module).items()
    return {_BUFFER + name: x for name, x in weights if not isinstance(x, nn.Parameter)}
