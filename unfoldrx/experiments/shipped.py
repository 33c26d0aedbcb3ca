"""The configs and checkpoints that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def _files(folder: str, suffix: str) -> dict[str, Path]:
    """A wheel has them inside the package, a checkout beside it."""
    root = _PACKAGE if (_PACKAGE / folder).is_dir() else _PACKAGE.parent
    return {path.stem: path for path in sorted((root / folder).glob(f"*{suffix}"))}


def shipped_configs() -> dict[str, Path]:
    return _files("configs", ".yaml")


def shipped_checkpoints() -> dict[str, Path]:
    return _files("checkpoints", ".safetensors")


def shipped_figures() -> dict[str, Path]:
    """By paper, then by number."""
    found = _files("configs/figures", ".yaml")
    return {name: found[name] for name in sorted(found, key=lambda x: (x.split("-")[0], len(x), x))}
