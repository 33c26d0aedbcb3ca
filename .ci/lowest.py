"""Print each dependency at the lowest release that pyproject.toml allows, as pip's constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["matlab"], *extras["ray"]):
    print(re.sub(r">=([\d.]+).*", r"==\1", requirement))
