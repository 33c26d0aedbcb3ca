"""Our top-level packages have common names, which a user's `train.py` must not take over."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_ROOT = str(Path(__file__).parent.parent)


class _Finder:
    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_ROOT]) if name in self.names else None


def prefer(*names: str) -> None:
    """From now on, import these packages from beside this one, whatever `sys.path` holds."""
    if not any(getattr(finder, "names", None) == names for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder(names))


prefer("classical", "unfold")  # `train` is claimed only by the commands that need it.
