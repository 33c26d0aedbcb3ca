"""Complex samples as radios save them: as I/Q pairs, and in a converter's units."""

import math
from collections.abc import Mapping

import numpy as np
from torch import Tensor

from classical.arrays.reading import ArrayFile
from classical.arrays.stored import Dense, Entry, core_shape, in_memory
from classical.errors import InputError, warn

CHANNELS = ("gain", "gains", "channel")
_HALVES = (("real", "imag"), ("re", "im"), ("i", "q"))


def _joined(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    return real.astype(np.float64) + 1j * imaginary.astype(np.float64)


def from_halves(file: ArrayFile, name: str) -> Dense | None:
    """From two arrays, such as `received_real` and `received_imag`, or `I` and `Q`."""
    prefixes = (f"{name}_", f"{name}.", *[""] * (name == "received"))
    for pair in ([file.get(x + half) for half in halves] for x in prefixes for halves in _HALVES):
        real, imaginary = pair
        if isinstance(real, Dense) and isinstance(imaginary, Dense) and real.core == imaginary.core:
            return _of_two(real, imaginary)
    return None


def _of_two(real: Dense, imaginary: Dense) -> Dense:
    return Dense(real.shape, lambda *span: _joined(real.rows(*span), imaginary.rows(*span)))


def from_pairs(entry: Entry | None, like: Tensor, source: str) -> Entry | None:
    """An array with a last axis of I and Q, or with them in turn, as a complex one."""
    each = core_shape(like.shape[1:])
    if not isinstance(entry, Dense) or not each or each in (entry.core, entry.core[1:]):
        return entry
    in_turn = (*each[:-1], 2 * each[-1])
    frames = [entry.core[:-n] for x in ((*each, 2), in_turn) if entry.core[-(n := len(x)) :] == x]
    if not frames or len(frames[0]) > 1 or np.iscomplexobj(entry.rows(0, 1)):
        return entry
    if entry.core[-1] != 2:
        warn(f"{source} has twice the link's length, and is read as I, Q, I, Q and so on.")

    def paired(values: np.ndarray) -> np.ndarray:
        return _joined(*np.moveaxis(values.reshape(-1, *each, 2), -1, 0))

    if not frames[0]:
        return in_memory(paired(entry.whole()))
    return Dense((*frames[0], *each), lambda *span: paired(entry.rows(*span)))


def check_scale(seen: Mapping[str, Tensor], quiet: Mapping[str, Tensor], source: object) -> None:
    """The receivers assume the link's signal power, which `quiet` shows without noise.

    Too little counts all the power as signal, so that no stated noise variance can cause it.
    """

    def power(parts: Mapping[str, Tensor], name: str) -> float:
        return float(parts[name].abs().double().square().mean())

    expected = power(quiet, "received")
    for name in (x for x in CHANNELS if x in seen):
        expected *= power(seen, name) / power(quiet, name)
    total, real = power(seen, "received"), not seen["received"].imag.any()
    noise = float(seen["noise_variance"].double().mean()) / (1 + real)
    chance = 6 * total / math.sqrt(seen["received"].numel())
    drowned = 1e3 * (total > 1e4 * expected)
    excess = max((total - noise - chance) / (expected or 1), expected / (total or 1e-300), drowned)
    if excess < 1.7:
        return
    scale = math.sqrt((total - noise if total - noise > chance else total) / (expected or 1))
    scale = float(f"{scale:.3g}")
    message = (
        f"{source}: the signal in `received` has about {scale:g} times the amplitude that this "
        f"link gives it. If it is in a converter's units, give that scale as --scale {scale:g}, "
        "with noise_variance in the same units. Otherwise check noise_variance; --scale 1 decodes "
        "the file as it is."
    )
    if excess > 4:
        raise InputError(message)
    warn(message)
