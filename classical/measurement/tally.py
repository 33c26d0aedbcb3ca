"""Error counts and their 95% intervals. The frame is the sample, since bit errors cluster."""

from dataclasses import astuple, dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy  # It loads a part at its first use, which spares the start of a run.

_TAIL = 0.025
_FEW_FRAME_ERRORS = 5


class Rate(NamedTuple):
    value: float
    low: float
    high: float


def _clopper_pearson(share: float, trials: float) -> Rate:
    hits, misses = share * trials, (1 - share) * trials
    low = scipy.special.betaincinv(hits, misses + 1, _TAIL) if hits > 0 else 0.0
    high = scipy.special.betaincinv(hits + 1, misses, 1 - _TAIL) if misses > 0 else 1.0
    return Rate(share, float(low), float(high))


@dataclass(frozen=True)
class Tally:
    """`squared_errors` sums the square of each frame's bit errors.

    >>> tally = Tally.of(np.array([0, 0, 7, 1]), k=100)
    >>> tally.fer.value, tally.ber.value
    (0.5, 0.02)
    """

    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    squared_errors: int = 0

    @classmethod
    def of(cls, errors: np.ndarray, k: int) -> Self:
        """From the bit errors of each frame of `k` bits."""
        frames, wrong = len(errors), int(np.count_nonzero(errors))
        return cls(frames, wrong, k * frames, int(errors.sum()), int(errors @ errors))

    def __add__(self, other: Self) -> Self:
        return type(self)(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def fer(self) -> Rate:
        return _clopper_pearson(self.frame_errors / self.frames, self.frames)

    @property
    def ber(self) -> Rate:
        """Korn and Graubard's interval for clustered trials.

        It is Clopper and Pearson's, for as many independent bits as would give the variance seen
        between frames. A few wrong frames do not show how many bits one can have wrong, so the
        upper limit is then the FER's, and the lower one has one bit in each.
        """
        share, frames = self.bit_errors / self.bits, self.frames
        if self.frame_errors < _FEW_FRAME_ERRORS:
            return Rate(share, self.fer.low * frames / self.bits, self.fer.high)
        spread = (frames * self.squared_errors - self.bit_errors**2) / (frames - 1) / self.bits**2
        trials = share * (1 - share) / spread if spread > 0 else self.bits
        small_sample = (scipy.special.ndtri(_TAIL) / scipy.special.stdtrit(frames - 1, _TAIL)) ** 2
        return _clopper_pearson(share, min(trials, self.bits) * small_sample)
