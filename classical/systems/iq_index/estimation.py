"""The gains of the data subcarriers: from the pilots, and again from the decoder's beliefs."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from classical.inference.lmmse import lmmse
from classical.inference.operators import TruncatedDft
from classical.knob import Learned
from classical.messages import Gaussian, power
from classical.systems.iq_index.link import IqIndexLink, Observation


class Estimate(NamedTuple):
    """All but `noise [batch, 1]` and `pilots`, which are the pilots' samples, is of the data."""

    received: Tensor
    gains: Gaussian
    noise: Tensor
    pilots: Tensor | None = None

    @property
    def total_noise(self) -> Tensor:
        """The estimate's error counts as noise, on symbols of unit energy."""
        return self.noise + self.gains.variance


def _table(values: np.ndarray) -> Tensor:
    table = torch.tensor(np.ascontiguousarray(values))
    return (torch.view_as_real(table) if table.is_complex() else table).to(
        torch.get_default_dtype()
    )


def _dft(subcarriers: Tensor, size: int, taps: int) -> np.ndarray:
    return np.exp(-2j * np.pi * np.outer(subcarriers.cpu().numpy(), range(taps)) / size)


class PilotEstimator(nn.Module):
    """LMMSE for equal taps, in the basis that makes it diagonal. Given gains are passed on."""

    matching: Tensor
    strengths: Tensor
    spreading: Tensor

    def __init__(self, link: IqIndexLink) -> None:
        super().__init__()
        self.comb, self.taps = link.comb, link.taps
        if (comb := link.comb) is None:
            return
        seen = comb.values.cpu().numpy()[:, None] * _dft(comb.pilots, comb.size, link.taps)
        strengths, basis = np.linalg.eigh(seen.conj().T @ seen)
        tables = {
            "matching": (seen @ basis).conj(),
            "strengths": strengths.clip(min=0),
            "spreading": (_dft(comb.data, comb.size, link.taps) @ basis).T,
        }
        for name, values in tables.items():
            self.register_buffer(name, _table(values), persistent=False)

    def forward(self, observation: Observation, known: Tensor | None = None) -> Estimate:
        """`known` is a genie's gains."""
        received, gains, noise_variance = observation
        noise, comb = noise_variance.unsqueeze(1), self.comb
        data = received if comb is None else received.index_select(1, comb.data)
        if (gains := gains if known is None else known) is not None:
            return Estimate(data, Gaussian(gains, torch.zeros_like(noise)), noise)
        assert comb is not None
        pilots, spreading = received.index_select(1, comb.pilots), self.spreading.to(noise.dtype)
        inverse = 1 / (self.strengths + self.taps * noise)
        weights = inverse * (pilots @ torch.view_as_complex(self.matching.to(noise.dtype)))
        error = (noise * inverse) @ spreading.square().sum(2)
        gains = weights @ torch.view_as_complex(spreading)
        return Estimate(data, Gaussian(gains, error), noise, pilots)


class Reestimator(nn.Module):
    """LMMSE from the pilots and the decoder's soft symbols, less each subcarrier's own sample."""

    posterior = False

    def __init__(self, link: IqIndexLink) -> None:
        super().__init__()
        self.comb, self.dft = link.comb, TruncatedDft(round(link.frame_energy), link.taps)

    def forward(
        self, first: Estimate, last: Tensor, symbols: Gaussian, iteration: int
    ) -> tuple[Gaussian, Tensor]:
        """The message about the gains, and the estimate that the next call gets as `last`."""
        comb, noise = self.comb, first.noise
        assert comb is not None and first.pilots is not None
        weight = 1 / (noise + symbols.variance * (power(last) + first.gains.variance))
        matched = weight * symbols.mean.conj() * first.received
        precision = weight * power(symbols.mean)
        _, z = lmmse(
            self.dft,
            comb.merged(matched, comb.values.conj() * first.pilots / noise),
            comb.merged(precision, (1 / noise).expand(first.pilots.shape)),
            noise.new_full((len(noise), self.dft.inputs), 1 / self.dft.inputs),
        )
        mean, variance = (x.index_select(1, comb.data) for x in z)
        kept = (1 - variance * precision).clamp(min=1e-3)
        return Gaussian((mean - variance * matched) / kept, variance / kept), mean


class Refinement(Learned):
    """A learned correction of the gains' message, which starts as the pilots' estimate.

    One small network reads each subcarrier's reliability and its residual. It sets that
    residual's weight, the pull back to the pilots' estimate, how much of the subcarrier's own echo
    to remove, and the variance. The change is kept within the channel's delays.
    """

    posterior = True
    basis: Tensor
    inner: Tensor
    outer: Tensor
    of_frame: Tensor

    def __init__(self, link: IqIndexLink, width: int = 16) -> None:
        super().__init__()
        data = torch.arange(link.modem.subcarriers) if link.comb is None else link.comb.data
        basis = np.linalg.qr(_dft(data, round(link.frame_energy), link.taps))[0]
        self.register_buffer("basis", _table(basis), persistent=False)
        random = np.random.RandomState(0)
        self.add_weights("inner", _table(0.5 * random.randn(width, 5)))
        self.add_weights("of_frame", _table(0.3 * random.randn(8, width)))
        self.add_weights("outer", torch.zeros(5, width))

    def forward(
        self, first: Estimate, last: Tensor, symbols: Gaussian, iteration: int
    ) -> tuple[Gaussian, Tensor]:
        residual, noise = first.received - last * symbols.mean, first.total_noise
        with torch.no_grad():
            snr, misfit = power(last) / noise, power(residual) / noise
            own = [snr, misfit, symbols.variance * snr, symbols.variance, power(symbols.mean)]
            local = torch.stack(own, 1).clamp_(max=30).log1p_()
            share, ones = (first.gains.variance / noise).mean(1), torch.ones_like(snr.select(1, 0))
            whole = torch.cat([local.mean(2), torch.stack([share, ones, ones / iteration], 1)], 1)
        inner, of_frame, outer, parts = (
            x.to(noise) for x in (self.inner, self.of_frame, self.outer, self.basis)
        )
        hidden = torch.baddbmm(
            (whole @ of_frame).unsqueeze(2), inner.expand(len(last), -1, -1), local
        )
        step, pull, bias, echo, widening = (outer / 4 @ hidden.relu_()).unbind(1)
        score, basis = residual * symbols.mean.conj(), torch.view_as_complex(parts)
        change = step * score + pull * (first.gains.mean - last) + bias * symbols.variance * last
        gains = last + (change @ basis.conj()) @ basis.t()
        variance = first.gains.variance * (2 * widening).clamp(-8, 4).exp()
        return Gaussian(gains - echo / 4 * score, variance), gains
