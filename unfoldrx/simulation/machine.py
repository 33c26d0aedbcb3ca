"""What this machine offers: devices, cores and its memory allocator."""

import ctypes
import os
import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import torch

from classical.errors import InputError
from classical.kernels.compiling import SOURCES

_MOST_DEFAULT_WORKERS = 8  # Each one holds its own copy of torch.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def find_device(name: str, present: bool = True) -> torch.device:
    """Unless it must be `present`, it may be another machine's."""
    try:
        device = torch.device(name.lower())
    except RuntimeError:
        raise InputError(f"{name}: unknown device. Use cpu, cuda or cuda:N.") from None
    if device.type == "mps":
        raise InputError(
            "Apple's MPS lacks the complex solvers and the double precision that receivers use. "
            "Use the device cpu."
        )
    if device.type == "cpu" or not present:
        return device
    found = torch.accelerator.current_accelerator(check_available=True)
    count = torch.accelerator.device_count() if found and found.type == device.type else 0
    if (device.index or 0) >= count:
        raise InputError(
            f"The device {name}: PyTorch {torch.__version__} finds {count or 'no'} such GPUs here. "
            "Use the device cpu, or install a GPU build of PyTorch on a machine with a GPU."
        )
    return device


@cache
def _cpu() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def name_of(device: torch.device) -> str:
    return (
        _cpu() if device.type == "cpu" else torch.get_device_module(device).get_device_name(device)
    )


@cache
def software_and_cpu() -> str:
    """All that decides how results are rounded."""
    kernels = os.environ.get("NUMBA_CPU_NAME", ""), SOURCES[:12]
    own = torch.__version__, torch.backends.cpu.get_cpu_capability()
    return " ".join(filter(None, (_cpu(), *own, *kernels)))


def default_workers(device: torch.device) -> int:
    if device.type != "cpu":
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


def keep_freed_memory() -> None:
    """Make glibc reuse freed tensors' memory. Faulting it in again costs up to a third of a run."""
    if platform.libc_ver()[0] == "glibc":
        allocator = ctypes.CDLL(None)
        allocator.mallopt(_M_TRIM_THRESHOLD, 2**29)
        allocator.mallopt(_M_MMAP_THRESHOLD, 2**25)
