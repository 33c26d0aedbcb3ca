"""The folder that a run writes to: its name, and holding it against other runs."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from filelock import FileLock, Timeout

from classical.errors import InputError, warn
from classical.files import FileInUse, writing


def choose_folder(chosen: str | PathLike[str] | None, name: str) -> Path:
    """The user's folder, or a new name in `runs/`. It is not yet created."""
    if chosen is None:
        stem = Path("runs") / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
        folder, copy = stem, 1
        while folder.exists():
            copy += 1
            folder = stem.with_name(f"{stem.name}-{copy}")
        return folder
    folder = Path(chosen).expanduser()
    with writing(folder):
        if blocking := [path for path in (folder, *folder.parents) if path.is_file()]:
            raise InputError(f"{chosen}: {blocking[0]} is a file. Name a folder.")
    return folder


def refuse_strangers(folder: Path, record: str, files: Iterable[str]) -> None:
    """Without its `record`, nothing says how `files` came about, so they must not be replaced."""
    taken = [file for file in files if (folder / file).exists()]
    if taken and not (record and (folder / record).exists()):
        lacking = f", without the {record} that resuming needs" if record else ""
        raise InputError(
            f"{folder}: holds {taken[0]} from another run{lacking}. It is left untouched. Choose "
            "another folder, or delete this one."
        )


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """The system releases the lock when its process ends, however that happens."""
    lock = FileLock(folder / ".lock")
    try:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                raise InputError(
                    f"{folder}: is in use by another run. Wait for it to end, or choose "
                    "another folder."
                ) from None
            for draft in folder.glob(".*.*.[0-9]*.part"):  # Left by a kill.
                draft.unlink()
        yield
    finally:
        lock.release()


def newer(path: Path) -> Path:
    return path.with_suffix(f".newer{path.suffix}")


def write_or_sidestep(path: Path, write: Callable[[Path], None]) -> None:
    """A file that the user has open must not end a run."""
    try:
        write(path)
    except FileInUse:
        warn(f"{path} is open in another program, so {newer(path).name} has the latest results.")
        with suppress(FileInUse):
            write(newer(path))
    else:
        with suppress(OSError):
            newer(path).unlink()
