"""Deep-unfolded wireless receivers: compare, train and tune any link and receiver."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any

from unfoldrx import own_packages

# isort: split
from classical.errors import InputError, InputWarning

if TYPE_CHECKING:
    from classical.adapters.recording import Recording
    from classical.graphs.exporting import export, export_onnx
    from train import UnfoldedModule
    from unfoldrx.experiments.experiment import Experiment
    from unfoldrx.files.frame_files import decode_file, load_recording, save_frames
    from unfoldrx.files.wifi import decode_wifi, read_wifi, replay_wifi
    from unfoldrx.results.results import Results
    from unfoldrx.results.stored import load_results
    from unfoldrx.simulation.comparing import compare
    from unfoldrx.simulation.fitting import fit
    from unfoldrx.simulation.tuning import tune

__all__ = [
    "Experiment",
    "InputError",
    "InputWarning",
    "Recording",
    "Results",
    "UnfoldedModule",
    "compare",
    "decode_file",
    "decode_wifi",
    "export",
    "export_onnx",
    "fit",
    "load",
    "load_checkpoint",
    "load_recording",
    "load_results",
    "read_wifi",
    "replay_wifi",
    "save_frames",
    "tune",
]

# Imported on first use, so that the command line starts without torch.
_HOMES = {
    "Experiment": "unfoldrx.experiments.experiment",
    "Recording": "classical.adapters.recording",
    "Results": "unfoldrx.results.results",
    "compare": "unfoldrx.simulation.comparing",
    "decode_file": "unfoldrx.files.frame_files",
    "save_frames": "unfoldrx.files.frame_files",
    "decode_wifi": "unfoldrx.files.wifi",
    "read_wifi": "unfoldrx.files.wifi",
    "replay_wifi": "unfoldrx.files.wifi",
    "export": "classical.graphs.exporting",
    "export_onnx": "classical.graphs.exporting",
    "fit": "unfoldrx.simulation.fitting",
    "load_recording": "unfoldrx.files.frame_files",
    "load_results": "unfoldrx.results.stored",
    "tune": "unfoldrx.simulation.tuning",
}


def __getattr__(name: str) -> Any:
    if name == "UnfoldedModule":
        return own_packages.training().UnfoldedModule
    if name not in _HOMES:
        raise AttributeError(f"module 'unfoldrx' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__


def load(config: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> "Experiment":
    """The experiment of a shipped name or a YAML file, with overrides by dotted key.

    >>> load("uncoded", {"link.bits": 64}).build_link().k
    64
    """
    return __getattr__("Experiment").from_config(config, overrides or {})


def load_checkpoint(
    checkpoint: str | PathLike[str], overrides: Mapping[str, Any] | None = None
) -> "Experiment":
    """The experiment stored in a checkpoint. Its receiver `unfolded` is the trained one."""
    return __getattr__("Experiment").from_checkpoint(checkpoint, overrides or {})
