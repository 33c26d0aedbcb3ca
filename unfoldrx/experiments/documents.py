"""Configs as plain nested dictionaries: layering over the shipped ones, dotted keys."""

import os
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from classical.errors import InputError, suggest
from unfoldrx.experiments import plugins
from unfoldrx.experiments.shipped import shipped_configs
from unfoldrx.experiments.yaml_files import parse_yaml, read_yaml

Document = dict[str, Any]


def read_shipped(name: str) -> Document:
    """The config that comes with an experiment, from us or from the package that adds it."""
    path = shipped_configs().get(name) or plugins.config_file(name)
    own = {} if path is None else read_yaml(path)
    if not isinstance(own, dict):
        raise InputError(
            f"{path}: is not a config. Give it the sections link, receivers and sweep."
        )
    receivers = own.get("receivers") or dict.fromkeys(plugins.system_of(name).receivers)
    sweep = {"ebn0_db": "0:2:10", "receivers": [x for x in receivers if x != "unfolded"]}
    return _merged({"experiment": name, "receivers": receivers, "sweep": sweep}, own)


def read_config(source: str) -> Document:
    """A shipped config, or a user's file laid over the shipped config of its experiment."""
    names = plugins.experiment_names()
    if source in names:
        return read_shipped(source)
    path = Path(source).expanduser()
    if not os.path.exists(path):  # noqa: PTH110  (a name that is too long is no error here)
        raise InputError(f"{source}: no such config file or experiment. {suggest(source, names)}")
    own = read_yaml(path)
    if not isinstance(own, dict) or "experiment" not in own:
        raise InputError(
            f"{path}: has no key 'experiment'. Add a line such as `experiment: ldpc`, or start "
            "from the output of `unfoldrx show ldpc`."
        )
    if "\N{REPLACEMENT CHARACTER}" in str(own.get("description")):
        raise InputError(f"{path}: the description is not UTF-8. Save the file as UTF-8.")
    name = str(own["experiment"])
    if name not in names:
        raise InputError(f"{path}: unknown experiment {name!r}. {suggest(name, names)}")
    base = read_shipped(name)
    if own.get("receivers") and isinstance(own["receivers"], dict):
        base["sweep"]["receivers"] = list(own["receivers"])
    return _merged(base, _with_files_beside(own, path.parent))


def _with_files_beside(value: Any, folder: Path, depth: int = 0) -> Any:
    """Make each relative `file` absolute if it lies beside the config."""
    if not isinstance(value, dict) or depth > 4:
        return value
    result = {key: _with_files_beside(item, folder, depth + 1) for key, item in value.items()}
    if isinstance(name := result.get("file"), str) and os.path.isfile(folder / name):  # noqa: PTH113
        result["file"] = str((folder / name).resolve())
    return result


def _merged(base: Any, own: Any) -> Any:
    """Sections merge key by key, and an empty one changes nothing. Other values replace."""
    if not isinstance(base, dict) or not all(isinstance(key, str) for key in base):
        return own
    if not isinstance(own, dict):
        return base if own is None else own
    return base | {key: _merged(base.get(key), value) for key, value in own.items()}


def overridden(document: Document, overrides: Mapping[str, Any]) -> Document:
    result = deepcopy(document)
    for key, value in overrides.items():
        *parents, last = key.split(".", 32)
        section = result
        for parent in parents:
            if section.get(parent) is None:
                section[parent] = {}
            section = section[parent]
            if not isinstance(section, dict):
                raise InputError(f"{key}: {parent!r} is a value, not a section. Set it as a whole.")
        section[last] = value
    return result


def parse_assignment(text: str) -> tuple[str, Any]:
    """`--set`'s argument as a dotted key and a value."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: expected KEY=VALUE, such as link.pilots=192.")
    return key.strip(), parse_yaml(value, f"--set {key}")
