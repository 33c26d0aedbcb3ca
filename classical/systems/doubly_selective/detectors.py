"""Section IV-C: each OFDM symbol's data, given its channel."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.inference.banded import BandedMeasurement, BandedSolver
from classical.inference.gaussian import GaussianPrior, NoisyObservation, Prior, with_mean_precision
from classical.inference.solvers import AmpSolver, VampSolver
from classical.messages import Gaussian, Score
from classical.modulation.index import IndexModulation
from classical.systems.doubly_selective.link import DoublySelectiveLink
from classical.systems.doubly_selective.operators import BandedChannel, VaryingChannel


class Beliefs(NamedTuple):
    """What the decoder says: all subcarriers' moments, and the LLRs `[rows, bits, groups]`."""

    symbols: Gaussian
    bits: Tensor


class _PatternPrior(NamedTuple):
    """The exact prior of the groups in `[rows, data subcarriers]`."""

    mapper: IndexModulation
    bits: Tensor

    def posterior(self, message: Gaussian) -> Gaussian:
        # As one row of many groups, which fills the kernel's lanes.
        shape, size = message.mean.shape, self.mapper.size
        groups = Gaussian(*(part.expand(shape).reshape(1, -1, size).mT for part in message))
        x = self.mapper.posterior(groups, self.bits.transpose(0, 1).flatten(1).unsqueeze(0))
        return Gaussian(*(part.mT.reshape(shape) for part in x))


class _AmongPilots(NamedTuple):
    """A prior of the data, as one of all subcarriers."""

    detector: "Detector"
    data: Prior
    known: Gaussian

    def posterior(self, message: Gaussian) -> Gaussian:
        x = self.data.posterior(Gaussian(*map(self.detector.pick, message)))
        places = self.detector.data.expand(x.mean.shape)
        return Gaussian(*(a.scatter(1, places, b) for a, b in zip(self.known, x, strict=True)))


class Detector(nn.Module):
    """Gives the channel's message about the data subcarriers.

    Args:
        pattern_iterations: the first global iterations, whose prior respects the patterns. Later
            ones have the decoder's Gaussian, (34).
    """

    data: Tensor

    def __init__(self, link: DoublySelectiveLink, pattern_iterations: int) -> None:
        super().__init__()
        self.mapper, self.pattern_iterations = link.framing.mapper, pattern_iterations
        self.register_buffer("data", torch.tensor(link.layout.data), persistent=False)

    def pick(self, subcarriers: Tensor) -> Tensor:
        return subcarriers.gather(1, self.data.expand(len(subcarriers), -1))


class AmpDetector(Detector):
    """Algorithm 5. Pilots are entries of variance 0, which is the same as subtracting them."""

    def __init__(
        self, link: DoublySelectiveLink, pattern_iterations: int, solver: AmpSolver
    ) -> None:
        super().__init__(link, pattern_iterations)
        self.solver = solver

    def forward(
        self,
        channel: BandedChannel | VaryingChannel,
        seen: NoisyObservation,
        beliefs: Beliefs,
        iteration: int,
    ) -> Gaussian:
        prior: Prior = GaussianPrior(*beliefs.symbols)
        if iteration < self.pattern_iterations:
            prior = _AmongPilots(self, _PatternPrior(self.mapper, beliefs.bits), beliefs.symbols)
        message = self.solver(channel, seen, prior, beliefs.symbols, iteration)
        return Gaussian(*map(self.pick, message))


class VampDetector(Detector):
    """Algorithm 6, with the LMMSE step on the banded Hᴴ H in place of an SVD.

    Args:
        least_variance: if given, the Gaussian prior has the mean precision of (37) and (38), each
            variance being at least this.
    """

    def __init__(
        self,
        link: DoublySelectiveLink,
        pattern_iterations: int,
        solver: VampSolver,
        lines: int,
        least_variance: float | None,
    ) -> None:
        super().__init__(link, pattern_iterations)
        self.solver, self.least_variance = solver, least_variance
        self.bands = BandedSolver(link.subcarriers, link.layout.data, lines - 1)

    def forward(
        self, channel: BandedChannel, seen: NoisyObservation, beliefs: Beliefs, iteration: int
    ) -> Gaussian:
        symbols, precision = beliefs.symbols, 1 / seen.noise_variance
        pilots = Gaussian(symbols.mean.index_fill(1, self.data, 0), symbols.variance)
        rest = seen.received - channel.forward(pilots).mean  # (33)
        back = channel.adjoint(Score(rest * precision, precision.expand(rest.shape)))
        diagonals = channel.gram_diagonals() * precision.unsqueeze(2)
        measured = BandedMeasurement(self.bands, diagonals, self.pick(back.residual))
        mean, variance = map(self.pick, symbols)
        prior: Prior = GaussianPrior(mean, variance)
        if iteration < self.pattern_iterations:
            prior = _PatternPrior(self.mapper, beliefs.bits)
        elif self.least_variance is not None:
            prior = with_mean_precision(
                GaussianPrior(mean, variance.clamp(min=self.least_variance))
            )
        message = self.solver(measured, prior, mean, iteration)
        return Gaussian(message.mean, message.variance.expand(mean.shape))
