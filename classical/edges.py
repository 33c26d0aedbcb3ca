"""What a public block accepts, and what it refuses.

It takes tensors, NumPy's arrays, lists and numbers, with any leading axes. It works in its module's
precision, or in double for a tensor that is double. Values are checked once: not again inside a
loop that was checked at its own edge, and never while torch traces or transforms a function.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from classical.batches import Tree, map_tensors, tensors_of
from classical.devices import transformed
from classical.errors import InputError, warn

_trusted = ContextVar("values_trusted", default=False)


@contextmanager
def trusted() -> Iterator[None]:
    """Blocks that are called inside do not look at their inputs' values."""
    if torch.compiler.is_compiling():
        yield
        return
    token = _trusted.set(True)
    try:
        yield
    finally:
        _trusted.reset(token)


def _to_check(tensor: Tensor) -> bool:
    return not (
        transformed()
        or _trusted.get()
        or torch._C._len_torch_dispatch_stack() > 0
        or type(tensor) not in (Tensor, nn.Parameter)
        or tensor.is_meta
        or tensor.numel() == 0
    )


def real_type(dtype: torch.dtype) -> torch.dtype:
    """`dtype.to_real()`, which the compiler cannot trace."""
    return {torch.complex64: torch.float32, torch.complex128: torch.float64}.get(dtype, dtype)


def complex_type(dtype: torch.dtype) -> torch.dtype:
    return torch.complex128 if real_type(dtype) == torch.float64 else torch.complex64


def as_tensor(values: Any, name: str, like: Tensor | None = None) -> Tensor:
    """With the type of its entries. What is no tensor yet goes to the device of `like`."""
    if isinstance(values, Tensor):
        return values
    try:
        plain = np.asarray(values)
        native = plain.astype(plain.dtype.newbyteorder("="), order="C")
        return torch.from_numpy(native).to(None if like is None else like.device)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {values!r:.60} is no array of numbers. Give one.") from None


def as_floats(
    values: Any, name: str, like: Tensor | None = None, *, exactly: bool = False
) -> Tensor:
    """Real or complex, in the precision of `like`. Unless `exactly`, a double tensor stays so."""
    precision = torch.get_default_dtype() if like is None else real_type(like.dtype)
    double = isinstance(values, Tensor) and values.dtype in (torch.float64, torch.complex128)
    if double and not exactly:
        return values
    tensor = as_tensor(values, name, like)
    precision = precision if precision == torch.float64 else torch.float32
    return tensor.to(complex_type(precision) if tensor.is_complex() else precision)


def as_samples(
    values: Any, name: str, like: Tensor | None = None, *, exactly: bool = False
) -> Tensor:
    """Finite and complex."""
    samples = as_floats(values, name, like, exactly=exactly)
    require_finite(samples, name)
    return samples.to(complex_type(samples.dtype))


def require_finite(values: Tensor, name: str) -> None:
    if _to_check(values) and not values.detach().sum().isfinite() and not values.isfinite().all():
        raise InputError(f"{name}: holds NaN or infinity. Correct or remove those frames.")


def as_llrs(values: Any, name: str, like: Tensor | None = None, *, exactly: bool = False) -> Tensor:
    """Real and without NaN. Infinity is a known bit."""
    llr = as_floats(values, name, like, exactly=exactly)
    if llr.is_complex():
        raise InputError(f"{name}: is complex, but LLRs are real. Demap the symbols first.")
    if _to_check(llr) and llr.detach().sum().isnan() and llr.isnan().any():
        raise InputError(
            f"{name}: holds NaN. Look for 0 / 0 or an overflow where the LLRs are made, and give a "
            "bit about which nothing is known an LLR of 0."
        )
    return llr


def as_bits(values: Any, name: str = "bits", like: Tensor | None = None) -> Tensor:
    """Zeros and ones, of any type."""
    bits = as_tensor(values, name, like)
    if bits.dtype != torch.bool and _to_check(bits):
        wrong = bits.max() > 1 if bits.dtype == torch.uint8 else ((bits != 0) & (bits != 1)).any()
        if wrong:
            raise InputError(
                f"{name}: holds values other than 0 and 1. Give bits: for symbols ±1 or for LLRs, "
                "those are `values < 0`."
            )
    return bits


def as_variance(
    values: Any, signal: Tensor, name: str = "noise_variance", *, zero: bool = False
) -> Tensor:
    """One number, one for each frame, or one for each sample, with as many axes as `signal`.

    An array with fewer axes belongs to the signal's first ones if it fits there, else to its last.
    """
    variance = as_floats(values, name, signal, exactly=True)
    variance = variance.to(signal.device) if variance.ndim == 0 else variance
    spare = (1,) * (signal.ndim - variance.ndim)
    shapes = [
        shape
        for shape in ((*variance.shape, *spare), (*spare, *variance.shape))
        if len(shape) == signal.ndim
        and all(x in (1, y) for x, y in zip(shape, signal.shape, strict=True))
    ]
    if shapes:
        require_positive(variance, name, zero)
        if shapes[0] != shapes[-1] and _to_check(variance) and variance.min() < variance.max():
            warn(
                f"{name}: the shape {list(variance.shape)} fits both the frames and the samples, "
                f"and is read as one for each frame. Give it as {list(shapes[0])} for that, or as "
                f"{list(shapes[1])} for each sample."
            )
        return variance.reshape(shapes[0])
    raise InputError(
        f"{name}: has the shape {list(variance.shape)}, beside samples of shape "
        f"{list(signal.shape)}. Give one number, one for each frame or one for each sample."
    )


def require_positive(variance: Tensor, name: str, zero: bool = False) -> None:
    if variance.is_complex() or (
        _to_check(variance)
        and not (((variance >= 0) if zero else (variance > 0)) & (variance < math.inf)).all()
    ):
        raise InputError(
            f"{name}: should be real, finite and {'at least' if zero else 'above'} 0. Give the "
            "variance itself, not decibels; for nearly no noise, 1e-6."
        )


def fitting(values: Tensor, shape: tuple[int, ...], name: str) -> Tensor:
    """Broadcast to `shape`."""
    pairs = zip(values.shape[::-1], shape[::-1], strict=False)
    if values.ndim > len(shape) or any(own not in (1, size) for own, size in pairs):
        raise InputError(f"{name}: has the shape {list(values.shape)}. Give {list(shape)}.")
    return values.expand(shape)


def checked_observation(observation: Tree, like: Tensor | None = None) -> Tree:
    """Finite tensors. A field `noise_variance` is positive, and a single one serves all frames."""
    given: Any = observation
    if isinstance(given, np.ndarray | Tensor):
        tensor = as_tensor(given, "observation", like)
        if tensor.is_floating_point() or tensor.is_complex():
            require_finite(tensor := as_floats(given, "observation", like), "observation")
        given = tensor
    elif isinstance(given, tuple):
        given = getattr(given, "_make", tuple)(checked_observation(x, like) for x in given)
        if "noise_variance" in getattr(given, "_fields", ()) and tensors_of(given):
            first = tensors_of(given)[0]
            noise = as_floats(given.noise_variance, "noise_variance", first, exactly=True)
            require_positive(noise, "noise_variance")
            single = noise.numel() == 1
            given = given._replace(
                noise_variance=noise.reshape(1).expand(len(first)) if single else noise
            )
    return given


def as_rows(tensor: Tensor, axes: int = 1) -> Tensor:
    """With one leading axis before its last `axes`."""
    lead = tensor.ndim - axes
    return (
        tensor
        if lead == 1
        else tensor.reshape(math.prod(tensor.shape[:lead]), *tensor.shape[lead:])
    )


def from_rows(tree: Tree, leading: tuple[int, ...]) -> Tree:
    """Undoes `as_rows`."""
    if len(leading) == 1:
        return tree
    return map_tensors(lambda tensor: tensor.reshape((*leading, *tensor.shape[1:])), tree)


def tables_of(module: nn.Module) -> Tensor:
    """A tensor with the module's device and precision."""
    own = [*module.buffers(), *module.parameters()]
    real = next((x for x in own if x.is_floating_point()), None)
    return torch.empty(0, device=own[0].device if own else None) if real is None else real
