"""Deep-unfolded wireless receivers: experiments, Monte-Carlo runs and the command line."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from unfoldrx import own_packages  # noqa: F401

# isort: split
from classical.errors import InputError

if TYPE_CHECKING:
    from unfoldrx.experiment import Experiment

__all__ = ["InputError", "load", "load_checkpoint"]


def load(config: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> "Experiment":
    """The experiment of a shipped name or a YAML file, with overrides by dotted key.

    >>> load("uncoded", {"link.bits": 64}).build_link().k
    64
    """
    from unfoldrx.experiment import Experiment

    return Experiment.from_config(config, overrides or {})


def load_checkpoint(
    checkpoint: str | PathLike[str], overrides: Mapping[str, Any] | None = None
) -> "Experiment":
    """The experiment stored in a checkpoint. Its receiver `unfolded` has the trained knobs."""
    from unfoldrx.experiment import Experiment

    return Experiment.from_checkpoint(checkpoint, overrides or {})
