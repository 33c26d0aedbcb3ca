"""Configs as plain nested dictionaries: YAML, layering over the shipped ones, dotted keys."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import YAMLError

from classical.errors import InputError, suggest
from classical.files import read_text
from unfoldrx.shipped import shipped_configs

Document = dict[str, Any]


class _Octal(int):
    """A number written as `0o133`. It prints so too, which tells a generator from decimal 91."""

    def __repr__(self) -> str:
        return oct(self)


class _Constructor(SafeConstructor):
    def construct_yaml_int(self, node: Any) -> int:
        number = super().construct_yaml_int(node)
        return _Octal(number) if node.value.startswith("0o") else number


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.construct_yaml_int)


def parse_yaml(text: str, source: object) -> Any:
    """YAML 1.2, in which `1e-4` is a number and `8:1:10` is text."""
    reader = YAML(typ="safe", pure=True)
    reader.Constructor = _Constructor
    try:
        return reader.load(text.expandtabs(2))
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f" in line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(
            f"{source}: is not valid YAML{place}: {problem}. Check the indentation and brackets."
        ) from None


def read_shipped(name: str) -> Document:
    path = shipped_configs()[name]
    return parse_yaml(read_text(path), path)


def read_config(source: str) -> Document:
    """A shipped config, or a user's file laid over the shipped config of its experiment."""
    names = shipped_configs()
    if source in names:
        return read_shipped(source)
    path = Path(source).expanduser()
    if not path.exists():
        raise InputError(f"{source}: no such config file or experiment. {suggest(source, names)}")
    own = parse_yaml(read_text(path), path)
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
    if isinstance(name := result.get("file"), str) and (folder / name).is_file():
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
        *parents, last = key.split(".")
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
