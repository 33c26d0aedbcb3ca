"""A trained receiver as one `.safetensors` file. Loading it runs no code."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self

import safetensors
import safetensors.torch
from pydantic import BaseModel, JsonValue, TypeAdapter
from torch import Tensor

from classical.errors import InputError
from classical.files import MOST_FILE_BYTES, check_format, write_atomically

FORMAT = 1
FILE_NAME = "receiver.safetensors"
_KEY = "unfoldrx"
_FIX = f"Give the {FILE_NAME} that `unfoldrx train` wrote."
_FILES = TypeAdapter(dict[str, str])


class _Metadata(BaseModel):
    config: dict[str, JsonValue]
    record: dict[str, JsonValue]


class Checkpoint(NamedTuple):
    """The knobs' values, the whole config that they were trained with, and how training went."""

    knobs: dict[str, Tensor]
    config: dict[str, Any]
    record: dict[str, Any]

    def save(self, path: str | PathLike[str]) -> None:
        if broken := [name for name, value in self.knobs.items() if not value.isfinite().all()]:
            raise InputError(
                f"{path}: not written, because the knob {broken[0]!r} is not finite. "
                "Train again with a lower learning rate."
            )
        metadata = json.dumps({"format": FORMAT, "config": self.config, "record": self.record})
        tensors = {name: value.contiguous() for name, value in self.knobs.items()}
        write_atomically(Path(path), safetensors.torch.save(tensors, {_KEY: metadata}))

    @classmethod
    def load(cls, path: str | PathLike[str], fix: str = _FIX) -> Self:
        if not Path(path).is_file():
            raise InputError(f"{path}: no such checkpoint file. {fix}")
        if Path(path).stat().st_size > MOST_FILE_BYTES:
            raise InputError(f"{path}: is larger than a checkpoint's limit of 1024 MB. {fix}")
        try:
            with safetensors.safe_open(path, "pt") as file:
                metadata = json.loads((file.metadata() or {})[_KEY])
                check_format(path, metadata["format"], FORMAT)
                knobs = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118
                stored = _Metadata.model_validate(metadata)
                _FILES.validate_python(stored.record.get("files", {}))
                return cls(knobs, stored.config, stored.record)
        except InputError:
            raise
        except (safetensors.SafetensorError, OSError) as error:
            cause = f"it is truncated or not a safetensors file ({error})"
        except (KeyError, TypeError, ValueError, RuntimeError):
            cause = "its unfoldrx metadata is missing or damaged"
        raise InputError(f"{path}: is not an unfoldrx checkpoint: {cause}. {fix}")
