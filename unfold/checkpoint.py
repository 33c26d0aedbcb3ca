"""A trained receiver as one `.safetensors` file. Loading it runs no code."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self

import safetensors
import safetensors.torch
import torch
from pydantic import BaseModel, JsonValue, TypeAdapter
from torch import Tensor

from classical.errors import InputError
from classical.files import MOST_FILE_BYTES, check_format, write_atomically

FORMAT = 2
FILE_NAME = "receiver.safetensors"
_KEY = "unfoldrx"
_FIX = f"Give the {FILE_NAME} that a training wrote, or a file from `unfold.save`."
_FILES = TypeAdapter(dict[str, str])


class _Metadata(BaseModel):
    """The last two name tensors. Format 1 has neither, and holds only knobs."""

    config: dict[str, JsonValue]
    record: dict[str, JsonValue]
    weights: list[str] | None = None
    complex: list[str] = []


class _Fields(NamedTuple):
    knobs: dict[str, Tensor]
    config: dict[str, Any]
    record: dict[str, Any]


class Checkpoint(_Fields):
    """The content of a checkpoint file. It unpacks as `knobs, config, record`.

    Attributes:
        knobs: their values, by their path in the receiver.
        config: the whole config that they were trained with; empty if there was none.
        record: how the training went.
        weights: all other parameters and buffers, or None if the file does not cover them.
    """

    weights: dict[str, Tensor] | None = None

    def __new__(
        cls,
        knobs: dict[str, Tensor],
        config: dict[str, Any],
        record: dict[str, Any],
        weights: dict[str, Tensor] | None = None,
    ) -> Self:
        checkpoint = super().__new__(cls, knobs, config, record)
        checkpoint.weights = weights
        return checkpoint

    def _replace(self, **changes: Any) -> Self:
        fields: dict[str, Any] = {**self._asdict(), "weights": self.weights, **changes}
        return type(self)(**fields)

    def save(self, path: str | PathLike[str]) -> None:
        """Infinity may be a mask's value, so only a knob must be finite."""
        weights = self.weights or {}
        broken = [name for name, value in self.knobs.items() if not value.isfinite().all()]
        if broken := broken + [name for name, value in weights.items() if value.isnan().any()]:
            raise InputError(
                f"{path}: not written, because {broken[0]!r} is not finite. "
                "Train again with a lower learning rate."
            )
        tensors = self.knobs | weights
        split = [name for name, value in tensors.items() if value.is_complex()]
        tensors |= {name: torch.view_as_real(tensors[name].resolve_conj()) for name in split}
        metadata = {"format": FORMAT, "config": self.config, "record": self.record}
        metadata |= {"weights": None if self.weights is None else [*weights], "complex": split}
        packed = {name: value.contiguous() for name, value in tensors.items()}
        content = safetensors.torch.save(packed, {_KEY: json.dumps(metadata)})
        write_atomically(Path(path).expanduser(), content)

    @classmethod
    def load(cls, path: str | PathLike[str], fix: str = _FIX) -> Self:
        """From a file, or from a training's folder."""
        path = Path(path).expanduser()
        path = path / FILE_NAME if path.is_dir() else path
        if not path.is_file():
            raise InputError(f"{path}: no such checkpoint file. {fix}")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise InputError(f"{path}: is larger than a checkpoint's limit of 1024 MB. {fix}")
        try:
            with safetensors.safe_open(path, "pt") as file:
                metadata = json.loads((file.metadata() or {})[_KEY])
                check_format(path, metadata["format"], FORMAT)
                knobs = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118
                stored = _Metadata.model_validate(metadata)
                _FILES.validate_python(stored.record.get("files", {}))
                knobs |= {name: torch.view_as_complex(knobs[name]) for name in stored.complex}
                names = stored.weights
                weights = None if names is None else {name: knobs.pop(name) for name in names}
                return cls(knobs, stored.config, stored.record, weights)
        except InputError:
            raise
        except (safetensors.SafetensorError, OSError) as error:
            cause = f"it is truncated or not a safetensors file ({error})"
        except (KeyError, TypeError, ValueError, RuntimeError):
            cause = "its unfoldrx metadata is missing or damaged"
        raise InputError(f"{path}: is not an unfoldrx checkpoint: {cause}. {fix}")
