"""Pulse shapes, and rays at any delay sampled through one."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn

_TERMS = 10  # Fits a pulse of any roll-off to 1e-7.


def raised_cosine(time: np.ndarray, roll_off: float) -> np.ndarray:
    """Two square-root raised cosines in series, at times in symbols. This form has no pole."""
    taper = np.pi / 4 * (np.sinc(roll_off * time + 0.5) + np.sinc(roll_off * time - 0.5))
    return np.sinc(time) * taper


class RaySampler(nn.Module):
    """taps[j] = Σ amplitude · pulse(j - delay), over the rays of each row.

    Around each whole delay the pulse is a polynomial in the fractional part (Farrow's structure).
    So a ray costs a few powers, and one matrix product applies the pulse with all of its tails.
    Rays more than 32 samples past the last tap are dropped.
    """

    polynomials: Tensor

    def __init__(self, pulse: Callable[[np.ndarray], np.ndarray], taps: int) -> None:
        super().__init__()
        self.delays = taps + 32
        nodes = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS) / 2
        lags = np.arange(-self.delays, taps)
        fit = np.linalg.solve(np.vander(nodes, increasing=True), pulse(lags - nodes[:, None]))
        table = fit[:, np.arange(taps) - np.arange(self.delays)[:, None] + self.delays]
        table = table.transpose(1, 0, 2).reshape(-1, taps)
        values = torch.tensor(table, dtype=torch.get_default_dtype())
        self.register_buffer("polynomials", values, persistent=False)

    def forward(self, amplitude: Tensor, delay: Tensor, row: Tensor, rows: int) -> Tensor:
        """Flat lists of rays, with delays of at least 0 in samples, to `[rows, taps]`."""
        whole = delay.round()
        term = amplitude * (whole < self.delays)
        place = row * self.delays + whole.long().clamp(max=self.delays - 1)
        fraction = delay - whole
        parts = torch.stack([term.real, term.imag])
        sums = []
        for _ in range(_TERMS):
            sums.append(parts.new_zeros(2, rows * self.delays).index_add_(1, place, parts))
            parts = parts * fraction
        taps = torch.stack(sums, -1).view(2, rows, -1) @ self.polynomials
        return torch.complex(*taps.unbind())
