"""The equalisers that the paper compares GAMP with (Sections IV-B and IV-F)."""

from typing import NamedTuple

import torch
from torch import Tensor

from classical.batches import map_tensors
from classical.inference.lasso import basis_pursuit
from classical.inference.lmmse import lmmse
from classical.inference.mixture import MixtureFit, responsibilities
from classical.messages import Gaussian, power
from classical.modulation.demapper import SoftSymbols
from classical.systems.sparse_channel.equaliser import Estimate, OfdmEqualiser
from classical.systems.sparse_channel.link import Observation, SparseChannelLink, Truth


def _whitened(symbols: SoftSymbols) -> tuple[Tensor, Tensor]:
    """u and the diagonal of A in (36): a symbol's uncertainty counts as noise, at unit gain."""
    mean, variance = symbols.constellation.moments(symbols.prior)
    scale = (symbols.noise_variance.unsqueeze(1) + variance).rsqrt()
    return scale * symbols.received, scale * mean


class PerfectCsi(OfdmEqualiser):
    """Demaps with the true gains."""

    genie = True

    def start(self, observation: Observation, truth: Truth) -> Tensor:
        return self.dft.apply(truth.channel)

    def estimate(self, symbols: SoftSymbols, state: Tensor, iteration: int) -> Estimate:
        return Estimate(Gaussian(state, symbols.prior.new_zeros(len(state), 1)), None, state)


class BitAndSupportGenie(OfdmEqualiser):
    """The MMSE tap estimate given all the symbols and each tap's likeliest state.

    For its error rate, each subcarrier is demapped with the gain estimated from all the others.
    """

    genie = True
    weights: Tensor
    variances: Tensor

    def __init__(self, link: SparseChannelLink, prior: MixtureFit) -> None:
        super().__init__(link)
        self.register_buffer("weights", prior.weights)
        self.register_buffer("variances", prior.variances)

    def start(self, observation: Observation, truth: Truth) -> Estimate:
        energy = power(truth.channel.flatten(0, 1)).t()
        states = responsibilities(energy, self.weights, self.variances).argmax(1)
        symbols = self.grid.modulate(truth.coded_bits)
        noise = observation.noise_variance.view(-1, 1, 1)
        matched = (symbols.conj() * observation.received / noise).flatten(0, 1)
        precision = (power(symbols) / noise).flatten(0, 1)
        taps, z = lmmse(self.dft, matched, precision, self.variances.gather(1, states).t())
        kept = (1 - z.variance * precision).clamp(min=1e-3)
        others = Gaussian((z.mean - z.variance * matched) / kept, z.variance / kept)
        return map_tensors(self.by_frame, Estimate(others, taps, None))

    def estimate(self, symbols: SoftSymbols, state: Estimate, iteration: int) -> Estimate:
        return state._replace(state=state)


class Lmmse(OfdmEqualiser):
    """Soft-input LMMSE estimation under the power-delay profile, (37)."""

    profile: Tensor

    def __init__(self, link: SparseChannelLink, prior: MixtureFit) -> None:
        super().__init__(link)
        self.register_buffer("profile", (prior.weights * prior.variances).sum(1))

    def estimate(self, symbols: SoftSymbols, state: None, iteration: int) -> Estimate:
        measured, weights = _whitened(symbols)
        profile = self.profile.expand(len(measured), -1)
        taps, gains = lmmse(self.dft, weights.conj() * measured, power(weights), profile)
        return Estimate(gains, taps, None)


class _LassoState(NamedTuple):
    truth: Tensor
    taps: Tensor
    error: Tensor


class Lasso(OfdmEqualiser):
    """Soft-input LASSO. A genie picks the best residual target and tells the squared error."""

    genie = True

    def __init__(
        self,
        link: SparseChannelLink,
        targets: tuple[float, ...],
        iterations: int,
        tolerance: float | None,
    ) -> None:
        super().__init__(link)
        self.targets, self.iterations, self.tolerance = targets, iterations, tolerance

    def start(self, observation: Observation, truth: Truth) -> _LassoState:
        taps = truth.channel
        unknown = observation.noise_variance.new_full((*taps.shape[:2], 1), torch.inf)
        return _LassoState(taps, torch.zeros_like(taps), unknown)

    def estimate(self, symbols: SoftSymbols, state: _LassoState, iteration: int) -> Estimate:
        measured, weights = _whitened(symbols)
        used = self.dft.outputs
        if iteration == 0 and self.grid.pilots and not self.grid.training_bits:
            is_pilot = self.grid.is_pilot.repeat(len(measured) // self.grid.symbols, 1)
            measured, weights, used = measured * is_pilot, weights * is_pilot, self.grid.pilots
        truth, best, least = state
        for target in self.targets:
            budget = torch.full_like(least, target * used)
            taps = basis_pursuit(
                self.dft, measured, weights, budget, self.iterations, self.tolerance
            )
            error = power(taps - truth).sum(1, keepdim=True)
            # The best so far includes earlier turbo iterations, as the paper's second rule asks.
            best, least = torch.where(error < least, taps, best), error.fmin(least)
        return Estimate(
            Gaussian(self.dft.apply(best), least), best, _LassoState(truth, best, least)
        )
