"""Receivers as graphs: compiled, and exported."""

from contextlib import AbstractContextManager, nullcontext

import torch

from classical.regions import compiled_by


def compiling(wanted: bool, device: torch.device) -> AbstractContextManager[None]:
    """Inside, torch's compiler takes the steps of every receiver."""
    if not wanted:
        return nullcontext()
    from classical.graphs.inductor import backend, require_compiler  # Seconds to import.

    if device.type == "cpu":
        require_compiler()
    return compiled_by(backend)
