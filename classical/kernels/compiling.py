"""How kernels are compiled, and kept on disk.

Inside a kernel, `np.diff`, `np.repeat` and the assignment of an array to a slice each add seconds
to a first run. Loops do not.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile at the first call. The copy on disk serves until any file of this folder changes.

    Numba itself watches only the kernel's own file, and not those whose functions it calls.
    """
    compiled = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if hasattr(compiled, "_cache"):  # Not so under NUMBA_DISABLE_JIT.
        compiled._cache._cache_file._source_stamp = SOURCES
    return compiled


inlined: Callable[..., Any] = njit(
    forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
)
