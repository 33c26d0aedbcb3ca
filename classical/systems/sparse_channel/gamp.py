"""The paper's equaliser: GAMP under a Gaussian-mixture prior, with a Markov chain on its states."""

from functools import partial
from typing import NamedTuple

from torch import Tensor

from classical.batches import iterate, map_tensors
from classical.inference.gamp import Gamp, GampState
from classical.inference.markov import extrinsic_states
from classical.inference.mixture import MixtureFit, denoise, evidence
from classical.knob import Knob, Positive, Simplex
from classical.messages import Gaussian, power
from classical.modulation.demapper import SoftSymbols
from classical.systems.sparse_channel.equaliser import Estimate, OfdmEqualiser
from classical.systems.sparse_channel.link import Observation, SparseChannelLink


class Loop(NamedTuple):
    """A loop's most iterations in each turbo iteration, the last for all that follow.

    A `tolerance` of None runs them all.
    """

    iterations: tuple[int, ...]
    tolerance: float | None

    def limit(self, turbo_iteration: int) -> int:
        return self.iterations[min(turbo_iteration, len(self.iterations) - 1)]


class _State(NamedTuple):
    gamp: GampState
    weights: Tensor  # The tap states' prior, `[rows, components, taps]`.


class GampEqualiser(OfdmEqualiser):
    """Section III-C. GAMP continues from its last state whenever its priors change.

    Each equaliser iteration but the very first passes through the chain within its first GAMP
    step, so the chain always sees the newest message about the taps.

    Args:
        turbo_entries: how many turbo iterations have knobs of their own.
        inner: the GAMP loop. Its threshold is on the taps' squared change over the noise variance.
        outer: the loop between GAMP and the Markov chain, or None for no chain. Its threshold is
            on the mean square change of the states' log probabilities.
    """

    def __init__(
        self,
        link: SparseChannelLink,
        prior: MixtureFit,
        turbo_entries: int,
        inner: Loop,
        outer: Loop | None,
        damping: float,
    ) -> None:
        super().__init__(link)
        self.inner, self.outer = inner, outer or Loop((1,), None)
        steps = max(self.outer.limit(i) * inner.limit(i) for i in range(turbo_entries))
        self.gamp = Gamp((turbo_entries, steps), damping)
        self.weights = Knob(prior.weights, "mixture", Simplex())
        self.variances = Knob(prior.variances, "mixture", Positive())
        self.transitions = Knob(prior.transitions, "mixture", Simplex()) if outer else None
        self.demapper_variance = Knob(1.0, "variances", Positive(), (turbo_entries,))

    def start(self, observation: Observation, truth: None) -> _State:
        weights = self.weights.value.t().unsqueeze(0)
        profile = (weights * self.variances.value.t()).sum(1)
        prior = Gaussian(observation.received.new_zeros(profile.shape), profile)
        state = _State(self.gamp.start(self.dft, prior), weights)
        leading = observation.received.shape[:2]
        return map_tensors(lambda row: row.expand(*leading, *row.shape[1:]), state)

    def estimate(self, symbols: SoftSymbols, state: _State, iteration: int) -> Estimate:
        equalise = partial(self._equalise, iteration)
        state = iterate(equalise, state, symbols, self.outer.limit(iteration))
        mean, variance = state.gamp.cavity  # Not the posterior, which would count y twice in (32).
        gains = Gaussian(mean, self.demapper_variance[iteration] * variance)
        return Estimate(gains, state.gamp.x.mean, state)

    def _equalise(
        self, turbo: int, old: _State, symbols: SoftSymbols, outer: int
    ) -> tuple[_State, Tensor | None]:
        new = iterate(partial(self._step, turbo, outer), old, symbols, self.inner.limit(turbo))
        if self.outer.tolerance is None or turbo == outer == 0:
            return new, None
        change = (new.weights / old.weights).log().square().mean((1, 2))
        return new, change < self.outer.tolerance  # Footnote 7

    def _step(
        self, turbo: int, outer: int, old: _State, symbols: SoftSymbols, inner: int
    ) -> tuple[_State, Tensor | None]:
        step = (turbo, outer * self.inner.limit(turbo) + inner)
        message, residual = self.gamp.observe(old.gamp, self.dft, symbols.score, step)
        weights, variances = old.weights, self.variances.value.t().contiguous()
        if self.transitions is not None and inner == 0 and (turbo or outer):
            likelihoods = evidence(message, variances)
            weights = extrinsic_states(likelihoods, self.weights.value[0], self.transitions.value)
        x = denoise(message, weights, variances)
        new = _State(self.gamp.update(old.gamp, self.dft, x, residual, step), weights)
        if self.inner.tolerance is None:
            return new, None
        change = power(new.gamp.x.mean - old.gamp.x.mean).sum(1)
        return new, change < self.inner.tolerance * symbols.noise_variance  # Footnote 5
