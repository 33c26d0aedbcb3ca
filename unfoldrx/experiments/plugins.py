"""Experiments and receivers: ours, and those that other packages add through entry points.

A package is imported only when one of its names is used, so a broken one harms nothing else.
"""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from classical.errors import InputError
from classical.systems import SYSTEMS, load_system

if TYPE_CHECKING:
    from classical.settings import ReceiverSettings, System


@cache
def _offered(kind: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"unfoldrx.{kind}")}


def _unusable(point: EntryPoint, cause: str) -> InputError:
    package = point.dist.name if point.dist else point.module
    return InputError(
        f"The entry point {point.name} = {point.value} {cause}. Correct or reinstall {package}."
    )


def _load(point: EntryPoint) -> Any:
    try:
        return point.load()
    except Exception as error:
        raise _unusable(point, f"fails to load ({type(error).__name__}: {error})") from None


def experiment_names() -> list[str]:
    return list(dict.fromkeys([*SYSTEMS, *_offered("experiments")]))


def system_of(experiment: str) -> "System":
    from classical.settings import System

    if experiment in SYSTEMS:
        return load_system(experiment)
    point = _offered("experiments")[experiment]
    if not isinstance(system := _load(point), System):
        raise _unusable(point, "is not a classical.settings.System")
    return system


def config_file(experiment: str) -> Path | None:
    """`EXPERIMENT.yaml` at the top of the package that adds it, if it has one."""
    spec = find_spec(_offered("experiments")[experiment].module.partition(".")[0])
    if spec is None:
        return None
    folders = spec.submodule_search_locations or [str(Path(spec.origin or "").parent)]
    paths = (Path(folder, f"{experiment}.yaml") for folder in folders)
    return next((path for path in paths if path.is_file()), None)


def added_receivers(experiment: str) -> list[str]:
    names = (name.partition(".") for name in _offered("receivers"))
    return [kind for owner, _, kind in names if owner == experiment]


def added_receiver(experiment: str, kind: str) -> "type[ReceiverSettings]":
    from classical.settings import ReceiverSettings

    point = _offered("receivers")[f"{experiment}.{kind}"]
    settings = _load(point)
    if not (isinstance(settings, type) and issubclass(settings, ReceiverSettings)):
        raise _unusable(point, "is not a subclass of classical.settings.ReceiverSettings")
    return settings
