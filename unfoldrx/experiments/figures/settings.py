"""A figure's YAML file."""

import os
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from classical.errors import InputError, suggest, within
from classical.files import check_format
from classical.settings import Count, Settings, checked
from unfoldrx.experiments.shipped import shipped_figures
from unfoldrx.experiments.yaml_files import read_yaml

FORMAT = 1

Quantity = Literal["ber", "fer", "channel_error", "iterations", "seconds", "seconds_per_iteration"]
Overrides = dict[str, Any]


class Line(Settings):
    name: str | None = Field(None, description="In the legend; by default the receiver's")
    experiment: str | None = Field(None, description="If not the figure's")
    receiver: str
    set: Overrides = Field({}, description="Dotted keys; `receiver.` is this curve's receiver")
    iteration: Count | None = Field(None, description="Read after this one, and not at the end")
    bit_class: str | None = Field(None, description="Count only these bits")

    @property
    def label(self) -> str:
        return self.name or self.receiver


class Cost(Settings):
    quick_minutes: float
    full_hours: float


class Figure(Settings):
    format: int = FORMAT
    experiment: str = Field(description="A name, a YAML file or a checkpoint")
    title: str = ""
    x: str = Field("ebn0_db", description="`ebn0_db`, `iteration`, or the dotted key to vary")
    values: tuple[int | float, ...] = Field((), max_length=1000, description="Of that key")
    y: tuple[Quantity, ...] = Field(("ber",), min_length=1, description="One panel each")
    paper_axis: bool = Field(False, description="Eb/N0 is given and drawn as the paper counts it")
    also_against: Literal["esn0", "snr"] | None = Field(
        None, description="Draws each panel against Eb/N0 once more, on this axis"
    )
    set: Overrides = Field({}, description="For all curves")
    curves: tuple[Line, ...] = Field((), max_length=100)
    statistic: str | None = Field(None, description="Of the link alone, in place of curves")
    quick: Overrides = Field({}, description="Keys of `sweep`, by default")
    full: Overrides = Field({}, description="Keys of `sweep`, with --full")
    cost: Cost | None = Field(None, description="An estimate, on one core")

    @property
    def varies(self) -> bool:
        return self.x not in ("ebn0_db", "iteration")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.varies != bool(self.values):
            raise ValueError("`values` and a dotted key as `x` go together. Give both, or neither")
        if self.also_against and self.x != "ebn0_db":
            raise ValueError("`also_against` needs `x: ebn0_db`. Remove one of the two")
        if bool(self.curves) == bool(self.statistic):
            raise ValueError(
                "needs either `curves` or a `statistic`. Add one, such as `- receiver: spa`"
            )
        if len({line.label for line in self.curves}) < len(self.curves):
            raise ValueError("two curves have one name. Give each a `name` of its own")
        return self


def read_figure(source: str) -> tuple[str, Figure]:
    """A shipped name or a path, as the stem of its files and its settings."""
    names = shipped_figures()
    path = names.get(source, Path(source).expanduser())
    if not os.access(path, os.F_OK):
        raise InputError(f"{source}: no such figure or file. {suggest(source, names)}")
    document = read_yaml(path)
    if isinstance(document, dict):
        check_format(path, document.get("format", FORMAT), FORMAT)
    with within(source):
        figure = checked(Figure, "figure", document)
    beside = path.parent / figure.experiment
    if os.access(beside, os.F_OK) and source not in names and not beside.is_dir():
        figure = figure.model_copy(update={"experiment": str(beside)})
    return path.stem, figure
