"""How kernels are compiled, and kept on disk.

Inside a kernel, `np.diff`, `np.repeat` and the assignment of an array to a slice each add seconds
to a first run. Loops do not.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

_TEXTS = {path.stem: path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))}
SOURCES = hashlib.sha256(b"".join(_TEXTS.values())).hexdigest()


@cache
def _stamp(name: str) -> str:
    """Of a file of this folder, and of those that it imports from."""
    text = _TEXTS.get(name, b"")
    others = re.findall(rb"^from (?:\w+\.)*(\w+) import", text, re.MULTILINE)
    return hashlib.sha256(text + "".join(_stamp(x.decode()) for x in others).encode()).hexdigest()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile at the first call. The copy on disk serves until its file or an imported one changes.

    Numba itself watches only the kernel's own file, and not those whose functions it calls.
    """
    compiled = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if hasattr(compiled, "_cache"):  # Not so under NUMBA_DISABLE_JIT.
        compiled._cache._cache_file._source_stamp = _stamp(Path(function.__code__.co_filename).stem)
    return compiled


inlined: Callable[..., Any] = njit(
    forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
)
