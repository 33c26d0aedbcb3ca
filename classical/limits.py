"""Refusing work that cannot fit in memory, before it is allocated."""

import math
import os
from contextlib import suppress
from pathlib import Path

from classical.errors import InputError

MOST_BYTES = 4e9
"""For one frame, or one table that all frames share."""


def machine_memory() -> float:
    """The least of the machine's memory and the caps on this process, where they can be read."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        limits += [resource.getrlimit(cap)[0] for cap in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def require_memory(size: float, what: str, fix: str, most: float = MOST_BYTES) -> None:
    """`what` needs at least `size` bytes."""
    if size > (limit := min(most, machine_memory())):
        raise InputError(
            f"{what} needs {size / 1e9:,.1f} GB, and the limit is {limit / 1e9:.1f} GB. {fix}."
        )
