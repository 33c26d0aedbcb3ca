"""Our top-level packages have common names, which a user's `train.py` must not take over."""

import sys
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parent.parent


class _Finder:
    """Imports these packages from beside this one, whatever `sys.path` holds."""

    def __init__(self, *names: str) -> None:
        self.names = names

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in self.names else None


def _is_ours(spec: ModuleSpec | None) -> bool:
    return bool(spec and spec.origin and Path(spec.origin).parent == _ROOT / "train")


@cache
def training() -> Any:
    """Our package `train`. A user's own module of that name keeps it, before and after."""
    present = sys.modules.get("train")
    spec = PathFinder.find_spec("train") if present is None else present.__spec__
    if _is_ours(spec):
        return import_module("train")

    def take_out() -> dict[str, Any]:
        names = [name for name in sys.modules if name.partition(".")[0] == "train"]
        return {name: sys.modules.pop(name) for name in names}

    theirs = take_out()
    sys.meta_path.insert(0, finder := _Finder("train"))
    try:
        return import_module("train")
    finally:
        sys.meta_path.remove(finder)
        take_out()
        sys.modules.update(theirs)


sys.meta_path.insert(0, _Finder("classical", "unfold"))
