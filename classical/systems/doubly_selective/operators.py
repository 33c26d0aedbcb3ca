"""One OFDM symbol's channel matrix H of (1) and measurement matrix A of (16), never formed.

Under the complex-exponential basis, tap l is Σ c[q, l] e^(j 2π shift[q] n / N), with the shifts
from -(Q - 1) / 2 up. Line q then moves every subcarrier by shift[q], with the gains DFT(c[q]).
"""

from typing import NamedTuple, Self

import numpy as np
import torch
from torch import Tensor, nn

from classical.channels.multipath import convolve_varying
from classical.messages import Gaussian, Score, power


def shifts(lines: int) -> range:
    return range(-(lines // 2), lines // 2 + 1)


def _wrapped(x: Tensor, before: int, after: int) -> Tensor:
    return torch.cat([x.narrow(-1, x.shape[-1] - before, before), x, x.narrow(-1, 0, after)], -1)


def _spread(gains: Tensor, x: Tensor) -> Tensor:
    """Σ over the lines of gains · x, each moved by its shift."""
    lines = gains.shape[1]
    moved = [(line * x).roll(d, 1) for d, line in zip(shifts(lines), gains.unbind(1), strict=True)]
    return sum(moved[1:], moved[0])


def _collect(gains: Tensor, z: Tensor) -> Tensor:
    """The transpose of `_spread`."""
    _, lines, size = gains.shape
    windows = _wrapped(z, lines // 2, lines // 2).unfold(1, size, 1).unbind(1)
    total = gains.select(1, 0) * windows[0]
    for line in range(1, lines):
        total = total.addcmul(gains.select(1, line), windows[line])
    return total


class BandedChannel(NamedTuple):
    """(9): `gains[row, q, i]` is H[i + shift[q], i]."""

    gains: Tensor
    gain_power: Tensor

    def forward(self, x: Gaussian) -> Gaussian:
        return Gaussian(_spread(self.gains, x.mean), _spread(self.gain_power, x.variance))

    def adjoint(self, score: Score) -> Score:
        residual = _collect(self.gains, score.residual.conj()).conj().resolve_conj()
        return Score(residual, _collect(self.gain_power, score.precision))

    def gram_diagonals(self) -> Tensor:
        """(Hᴴ H)[i + e, i] at `[row, e, i]`."""
        lines = self.gains.shape[1]
        later = [self.gains.narrow(1, 0, lines - e).roll(-e, 2).conj() for e in range(lines)]
        sums = [(self.gains.narrow(1, e, lines - e) * later[e]).sum(1) for e in range(lines)]
        return torch.stack(sums, 1)


class VaryingChannel(NamedTuple):
    """H for any `taps [rows, taps, samples]`, applied in the time domain.

    The matrix of the |H[j, i]|² has the same form, with delays from 1 - L to L - 1.
    """

    taps: Tensor
    power_taps: Tensor

    @classmethod
    def of(cls, taps: Tensor) -> Self:
        count, spectra = taps.shape[1], torch.fft.fft(taps, norm="forward")
        later = [
            (spectra.narrow(1, d, count - d) * spectra.narrow(1, 0, count - d).conj()).sum(1)
            for d in range(count)
        ]
        later[0] = later[0] / 2  # A negative delay gives the conjugate of the positive one.
        return cls(taps, torch.fft.ifft(2 * torch.stack(later, 1), norm="forward"))

    def forward(self, x: Gaussian) -> Gaussian:
        variance = _through(self.power_taps, x.variance).real.clamp(min=0)
        return Gaussian(_through(self.taps, x.mean), variance)

    def adjoint(self, score: Score) -> Score:
        residual = _back(self.taps, score.residual.conj()).conj().resolve_conj()
        return Score(residual, _back(self.power_taps, score.precision).real.abs())


def _through(taps: Tensor, x: Tensor) -> Tensor:
    return torch.fft.fft(convolve_varying(_wrapped(torch.fft.ifft(x), taps.shape[1], 0), taps))


def _back(taps: Tensor, z: Tensor) -> Tensor:
    """The transpose of `_through`."""
    samples = torch.fft.fft(z)
    moved = [(tap * samples).roll(-delay, 1) for delay, tap in enumerate(taps.unbind(1))]
    return torch.fft.ifft(sum(moved[1:], moved[0]))


class Window(nn.Module):
    """The subcarriers that an estimator observes, and the constants of A on them."""

    observed: Tensor
    sources: Tensor  # `[lines, observed]`: the subcarrier that each line moves there.
    dft: Tensor
    twiddles: Tensor
    line_power: Tensor

    def __init__(self, observed: np.ndarray, size: int, line_power: np.ndarray, taps: int) -> None:
        super().__init__()
        lines, powers = len(line_power), torch.tensor(line_power[:, None])
        self.register_buffer("line_power", powers.to(torch.get_default_dtype()), persistent=False)
        sources = (observed - np.array(shifts(lines))[:, None]) % size
        self.register_buffer("observed", torch.tensor(observed), persistent=False)
        self.register_buffer("sources", torch.tensor(sources), persistent=False)
        turns = {
            "dft": -np.outer(range(taps), observed),
            "twiddles": np.outer(shifts(lines), range(taps)),
        }
        for name, turn in turns.items():
            table = torch.view_as_real(torch.tensor(np.exp(2j * np.pi * turn / size)))
            self.register_buffer(name, table.to(torch.get_default_dtype()), persistent=False)

    def pick(self, received: Tensor) -> Tensor:
        return received.gather(1, self.observed.expand(len(received), -1))

    def pick_sources(self, x: Tensor) -> Tensor:
        """`[rows, lines, observed]`."""
        return x.gather(1, self.sources.flatten().expand(len(x), -1)).unflatten(
            1, self.sources.shape
        )

    def matrix(self, means: Tensor) -> "PilotMatrix":
        symbols = self.pick_sources(means)
        return PilotMatrix(self, symbols, power(symbols))

    def interference(self, uncertainty: Tensor) -> Tensor:
        """The diagonal of (18), from the variance of every subcarrier's symbol."""
        return (self.pick_sources(uncertainty) * self.line_power).sum(1)

    def lines(self, coefficients: Gaussian) -> Gaussian:
        """The taps' spectral lines, which here are the coefficients."""
        return coefficients

    def constants(self) -> tuple[Tensor, Tensor]:
        return torch.view_as_complex(self.dft), torch.view_as_complex(self.twiddles)


class PilotMatrix(NamedTuple):
    """(16): the coefficients `[rows, lines, taps]` to the observed subcarriers."""

    window: Window
    symbols: Tensor  # From `pick_sources`.
    symbol_power: Tensor

    def forward(self, x: Gaussian) -> Gaussian:
        dft, twiddles = self.window.constants()
        mean = ((x.mean * twiddles) @ dft * self.symbols).sum(1)
        return Gaussian(mean, self.spread(x.variance))

    def spread(self, variance: Tensor) -> Tensor:
        return (variance.sum(2, keepdim=True) * self.symbol_power).sum(1)

    def adjoint(self, score: Score) -> Score:
        dft, twiddles = self.window.constants()
        mirrored = (self.symbols * score.residual.conj().unsqueeze(1)) @ dft.t() * twiddles
        precision = (self.symbol_power * score.precision.unsqueeze(1)).sum(2, keepdim=True)
        return Score(mirrored.conj().resolve_conj(), precision)

    def columns(self) -> Tensor:
        """The transpose of A, `[rows, lines · taps, observed]`."""
        dft, twiddles = self.window.constants()
        return (self.symbols.unsqueeze(2) * (twiddles.unsqueeze(2) * dft)).flatten(1, 2)
