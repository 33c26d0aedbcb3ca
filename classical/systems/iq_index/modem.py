"""Equations (5) to (11) and Appendix A. Each axis of a subblock is a group of real entries."""

from typing import Literal

import numpy as np
import torch
from torch import Tensor, nn

from classical.messages import Gaussian, power
from classical.modulation.index import IndexModulation
from classical.modulation.interleaver import Interleaver

Scheme = Literal["iq-im", "ofdm"]

_PATTERNS = {"iq-im": [(1,), (0,)], "ofdm": [(0,)]}
_LEAST_GAIN = 1e-20


class Modem(nn.Module):
    """Two bits a subcarrier, with a mean energy of 1 in both schemes.

    Args:
        interleaver: its slots are all index bits and then all symbol bits, for `iq-im`.
        spread: put a subblock's two subcarriers half the band apart, as (11) does.
    """

    def __init__(self, scheme: Scheme, interleaver: Interleaver, spread: bool) -> None:
        super().__init__()
        patterns = _PATTERNS[scheme]
        self.mapper = IndexModulation.sparse(np.array([-1, 1]), len(patterns), patterns, energy=0.5)
        self.interleaver, self.spread, self.subcarriers = interleaver, spread, interleaver.size // 2

    def _planes(self, coded: Tensor) -> Tensor:
        return self.interleaver.spread(coded).unflatten(1, (self.mapper.bits, -1))

    def forward(self, coded_bits: Tensor) -> Tensor:
        """The subcarriers' symbols, `[batch, subcarriers]`."""
        return self._by_subcarrier(self.mapper(self._planes(coded_bits)).real)

    def _by_subcarrier(self, entries: Tensor) -> Tensor:
        axes = entries.unflatten(2, (-1, 2))
        axes = axes if self.spread else axes.transpose(1, 2)
        return torch.view_as_complex(axes.contiguous()).flatten(1)

    def symbols(self, message: Gaussian | None, prior: Tensor) -> Gaussian:
        """The subcarriers' moments under the coded bits' LLRs, and `message` if there is one."""
        planes, mapper = self._planes(prior), self.mapper
        x = mapper.moments(planes) if message is None else mapper.posterior(message, planes)
        variance = self._by_subcarrier(x.variance)
        return Gaussian(self._by_subcarrier(x.mean.real), variance.real + variance.imag)

    def message(self, received: Tensor, gains: Tensor, noise_variance: Tensor) -> Gaussian:
        """(19) and (20): what the subcarriers say of each group's entries."""
        inverse = 1 / power(gains).clamp(min=_LEAST_GAIN)
        variance = noise_variance.view(len(gains), -1) * inverse
        parts = (received * gains.conj() * inverse, torch.complex(variance, variance))
        size = self.mapper.size
        if not self.spread:
            parts = (parts[0].unflatten(1, (-1, size)).mT, parts[1].unflatten(1, (-1, size)).mT)
        mean, variance = (torch.view_as_real(x).reshape(len(x), size, -1) for x in parts)
        return Gaussian(mean.to(received.dtype), variance)

    def extrinsic(self, message: Gaussian, prior: Tensor | None, exact: bool) -> Tensor:
        """The coded bits' LLRs, `[batch, n]`."""
        rows, _, groups = message.variance.shape
        zeros = message.variance.new_zeros(()).expand(rows, self.mapper.bits, groups)
        llr = self.mapper.extrinsic(message, zeros if prior is None else self._planes(prior), exact)
        return self.interleaver.collect(llr.flatten(1))
