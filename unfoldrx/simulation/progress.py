"""Progress, as a bar in a terminal or a notebook, and as lines anywhere."""

import sys
import time
from html import escape
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_FRAMES = 0.25


class _Html(str):
    def _repr_html_(self) -> str:
        return str(self)


class Meter:
    """One bar, which is gone at the end, below the lines that are said."""

    def __init__(self, shown: bool) -> None:
        self.shown, self.due, console = shown, 0.0, Console(stderr=True)
        self.in_notebook, self.cell = console.is_jupyter, None
        live = shown and console.is_terminal and not self.in_notebook
        label = TextColumn("{task.description}", markup=False)
        columns = label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        self.bar = Progress(*columns, console=console, transient=True) if live else None

    def __enter__(self) -> Self:
        if self.bar is not None:
            self.task = self.bar.add_task("", total=1)
            self.bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.stop()
        if self.cell is not None:
            self.cell.update(_Html())

    def say(self, line: str) -> None:
        if self.shown:
            print(line, file=sys.stdout if self.in_notebook else sys.stderr, flush=True)

    def log(self, line: str) -> None:
        """A line that stands in for the bar where there is none."""
        if self.bar is None and not self.in_notebook:
            self.say(line)

    def show(self, label: str, share: float) -> None:
        if self.bar is not None:
            self.bar.update(self.task, description=label, completed=share)
        elif self.shown and self.in_notebook and time.monotonic() > self.due:
            self.due = time.monotonic() + _SECONDS_BETWEEN_FRAMES
            html = _Html(f'{escape(label)} <progress value="{share:.3f}"></progress> {share:.0%}')
            display: Any = sys.modules["IPython.display"].display
            self.cell = self.cell or display(_Html(), display_id=True)
            self.cell.update(html)
