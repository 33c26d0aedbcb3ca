"""Links and receivers as batched torch modules, with their published parameters."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from classical.errors import InputError

if TYPE_CHECKING:
    from classical.knob import Interval, Knob, Positive, Simplex
    from classical.link import Frames, Link
    from classical.receiver import Receiver, Reception
    from classical.statistics import Statistics
    from classical.turbo import Equalised, Equaliser, TurboReceiver

__all__ = [
    "Equalised",
    "Equaliser",
    "Frames",
    "InputError",
    "Interval",
    "Knob",
    "Link",
    "Positive",
    "Receiver",
    "Reception",
    "Simplex",
    "Statistics",
    "TurboReceiver",
]

# Imported on first use, so that the command line starts without torch.
_HOMES = {
    "Equalised": "turbo",
    "Equaliser": "turbo",
    "TurboReceiver": "turbo",
    "Frames": "link",
    "Interval": "knob",
    "Knob": "knob",
    "Positive": "knob",
    "Simplex": "knob",
    "Statistics": "statistics",
    "Link": "link",
    "Receiver": "receiver",
    "Reception": "receiver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'classical' has no attribute {name!r}")
    return getattr(import_module(f"classical.{_HOMES[name]}"), name)
