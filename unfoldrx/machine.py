"""What this machine offers: devices, cores and its memory allocator."""

import ctypes
import os
import platform

import torch

from classical.errors import InputError

_MOST_DEFAULT_WORKERS = 8  # Each one holds its own copy of torch.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def find_device(name: str, present: bool = True) -> torch.device:
    """Unless it must be `present`, it may be another machine's."""
    try:
        device = torch.device(name.lower())
    except RuntimeError:
        raise InputError(f"--device {name}: unknown device. Use cpu, cuda or cuda:N.") from None
    if device.type == "cpu" or not present:
        return device
    found = torch.accelerator.current_accelerator(check_available=True)
    count = torch.accelerator.device_count() if found and found.type == device.type else 0
    if (device.index or 0) >= count:
        raise InputError(
            f"--device {name}: PyTorch {torch.__version__} finds {count or 'no'} such GPUs here. "
            "Use --device cpu, or install a GPU build of PyTorch on a machine with a GPU."
        )
    return device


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
