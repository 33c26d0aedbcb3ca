"""The paper's equaliser: GAMP under a Gaussian-mixture prior, with a Markov chain on its states."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from torch import Tensor

from classical.batches import iterate, map_tensors
from classical.inference.gamp import Gamp, GampState, Step
from classical.inference.markov import extrinsic_states
from classical.inference.mixture import MixtureFit, denoise, evidence
from classical.knob import Knob, Positive, Simplex
from classical.messages import Gaussian, power
from classical.modulation.demapper import SoftSymbols
from classical.regions import region
from classical.statistics import Statistics, average, doubt, uncertainty
from classical.systems.sparse_channel.equaliser import Estimate, OfdmEqualiser
from classical.systems.sparse_channel.link import SparseChannelLink

_SEEN = ("uncertainty", "error_over_noise", "unexplained", "doubt")


class Plan(NamedTuple):
    """What the equaliser does in one turbo iteration.

    Attributes:
        restart: begin from the prior, as Table I does, and not from the last turbo iteration. It
            costs steps, but frees stretches of subcarriers that have locked onto a wrong phase.
        equaliser_iterations: the most turns between GAMP and the Markov chain.
        gamp_iterations: the most GAMP steps in each turn.
    """

    restart: bool
    equaliser_iterations: int
    gamp_iterations: int


class _State(NamedTuple):
    gamp: GampState
    weights: Tensor  # The tap states' prior, `[rows, components, taps]`.


def _statistics(gains: Gaussian, symbols: SoftSymbols) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        explained = average(power(gains.mean) + gains.variance) + symbols.noise_variance
        return {
            "uncertainty": uncertainty(gains),
            "error_over_noise": average(gains.variance) / symbols.noise_variance,
            "unexplained": average(power(symbols.received)) / explained,
            "doubt": doubt(symbols.prior),
        }

    return Statistics(ratios)


class GampEqualiser(OfdmEqualiser):
    """Section III-C.

    Each equaliser iteration, except one that restarts, passes through the chain within its first
    GAMP step, so the chain always sees the newest message about the taps.

    Args:
        plans: one for each turbo iteration. The first must restart.
        chain: whether the Markov chain is connected.
        gamp_tolerance: on the taps' squared change over the noise variance; 0 never stops early.
        equaliser_tolerance: likewise, on the mean square change of the states' log probabilities.
    """

    def __init__(
        self,
        link: SparseChannelLink,
        prior: MixtureFit,
        plans: Sequence[Plan],
        *,
        chain: bool,
        gamp_tolerance: float,
        equaliser_tolerance: float,
        damping: float,
        clip_mean: bool,
    ) -> None:
        super().__init__(link)
        self.plans = plans
        self.gamp_tolerance, self.equaliser_tolerance = gamp_tolerance, equaliser_tolerance
        steps = max(plan.equaliser_iterations * plan.gamp_iterations for plan in plans)
        self.gamp = Gamp((len(plans), steps), damping, least_precision=0.01, clip_mean=clip_mean)
        self.weights = Knob(prior.weights, "mixture", Simplex())
        self.variances = Knob(prior.variances, "mixture", Positive())
        self.transitions = Knob(prior.transitions, "mixture", Simplex()) if chain else None
        self.demapper_variance = Knob(1.0, "variances", Positive(), (len(plans),), adapts_to=_SEEN)

    def estimate(self, symbols: SoftSymbols, state: _State | None, iteration: int) -> Estimate:
        state = state or self._prior_state(symbols.received)
        turns = self.plans[iteration].equaliser_iterations
        state = iterate(partial(self._equalise, iteration), state, symbols, turns)
        mean, variance = state.gamp.cavity  # Not the posterior, which would count y twice in (32).
        seen = _statistics(state.gamp.cavity, symbols)
        gains = Gaussian(mean, self.demapper_variance.at(iteration, seen, mean) * variance)
        continues = iteration + 1 < len(self.plans) and not self.plans[iteration + 1].restart
        return Estimate(gains, state.gamp.x.mean, state if continues else None)

    def _prior_state(self, received: Tensor) -> _State:
        weights = self.weights.value.t().unsqueeze(0)
        profile = (weights * self.variances.value.t()).sum(1)
        prior = Gaussian(received.new_zeros(profile.shape), profile)
        state = _State(self.gamp.start(self.dft, prior), weights)
        return map_tensors(lambda row: row.expand(len(received), *row.shape[1:]), state)

    def _uses_chain(self, turbo: int, turn: int) -> bool:
        return self.transitions is not None and (turn > 0 or not self.plans[turbo].restart)

    def _equalise(
        self, turbo: int, old: _State, symbols: SoftSymbols, turn: int
    ) -> tuple[_State, Tensor | None]:
        steps = self.plans[turbo].gamp_iterations
        new = iterate(partial(self._step, turbo, turn), old, symbols, steps)
        if not (self.equaliser_tolerance and self._uses_chain(turbo, turn)):
            return new, None
        change = (new.weights / old.weights).log().square().mean((1, 2))
        return new, change < self.equaliser_tolerance  # Footnote 7

    def _step(
        self, turbo: int, turn: int, old: _State, symbols: SoftSymbols, index: int
    ) -> tuple[_State, Tensor | None]:
        step = (turbo, turn * self.plans[turbo].gamp_iterations + index)
        return self._advance(old, symbols, index == 0 and self._uses_chain(turbo, turn), step=step)

    @region
    def _advance(
        self, old: _State, symbols: SoftSymbols, chain: bool, step: Step
    ) -> tuple[_State, Tensor | None]:
        message, residual = self.gamp.observe(old.gamp, self.dft, symbols.score, step)
        weights, variances = old.weights, self.variances.value.t().contiguous()
        if chain:
            assert self.transitions is not None
            likelihoods = evidence(message, variances)
            weights = extrinsic_states(likelihoods, self.weights.value[0], self.transitions.value)
        x = denoise(message, weights, variances)
        new = _State(self.gamp.update(old.gamp, self.dft, x, residual, step), weights)
        if not self.gamp_tolerance:
            return new, None
        change = power(new.gamp.x.mean - old.gamp.x.mean).sum(1)
        return new, change < self.gamp_tolerance * symbols.noise_variance  # Footnote 5
