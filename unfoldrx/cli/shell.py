"""Between the commands and the shell: errors, warnings, encodings and commands to copy."""

import gc
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from classical.errors import InputError, InputWarning

_OUT_OF_MEMORY = re.compile("can't allocate memory|out of memory|bad_alloc")


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def is_first_process() -> bool:
    """Under distributed training every process runs the command, and one speaks."""
    ranks = ("RANK", "LOCAL_RANK", "NODE_RANK")
    several = ("SLURM_PROCID",) * (os.environ.get("SLURM_NTASKS", "1") != "1")
    return all(os.environ.get(name, "0") == "0" for name in ranks + several)


def shell_command(program: str, *arguments: object) -> str:
    """A command line that works whether or not the environment is activated."""
    beside = shutil.which(program, path=Path(sys.executable).parent)
    if beside and shutil.which(program) != beside:
        path, here = Path(beside), Path.cwd()
        program = str(path.relative_to(here) if path.is_relative_to(here) else path)
    words = [program, *map(str, arguments)]
    if sys.platform != "win32":
        return shlex.join(words)
    special = re.compile(r"[&|<>^();,]")  # cmd.exe acts on these unless they are in quotes.
    quoted = (subprocess.list2cmdline([word]) for word in words)
    return " ".join(f'"{x}"' if special.search(x) and x[0] != '"' else x for x in quoted)


def _plain_warnings() -> None:
    """Print each `InputWarning` once, as a line without a place in our code."""
    usual, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *place)
        elif str(message) not in shown:
            shown.add(str(message))
            note(f"Warning: {message}")

    warnings.showwarning = show  # type: ignore[assignment]


def _write_any_letter() -> None:
    """On Windows, redirected output is in a code page that has no τ."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure") and not stream.encoding.lower().startswith("utf"):
            asked = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if asked else "utf-8", errors="backslashreplace")


@contextmanager
def _ending_in_order() -> Iterator[None]:
    """SIGTERM unwinds the stack, as Ctrl-C does, so that a run writes what it has."""
    main = threading.current_thread() is threading.main_thread()
    usual = (
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number)) if main else None
    )
    try:
        yield
    finally:
        if usual is not None:
            signal.signal(signal.SIGTERM, usual)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Imports make a million objects and no garbage. Searching them takes a fifth of the start."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def main() -> None:
    from unfoldrx.cli.commands import app

    _write_any_letter()
    try:
        with warnings.catch_warnings(), _ending_in_order():
            _plain_warnings()
            app()
    except InputError as error:
        note(f"Error: {error}")
        sys.exit(2)
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not _OUT_OF_MEMORY.search(str(error)):
            raise
        note(
            "Error: out of memory. Lower sweep.block_size, training.batch_size or --workers, or "
            "use a shorter frame."
        )
        sys.exit(2)
