"""The channel's side of Algorithms 1 and 2: soft symbols, a linear filter, a demapper."""

from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, lerp, power
from classical.modulation.index import IndexModulation
from classical.statistics import Statistics, average, doubt, uncertainty
from classical.systems.ftn_mimo.demappers import Demapper, joint, marginal
from classical.systems.ftn_mimo.estimation import Estimate, PilotEstimator, Reestimator
from classical.systems.ftn_mimo.filters import LinearFilter
from classical.systems.ftn_mimo.link import FtnMimoLink, Observation, Truth
from classical.turbo import Equalised, Equaliser

_LEAST_NOISE = 3e-4  # Eb/N0 above 30 dB. Below it, single precision no longer holds the smoother.
_LEAST_VARIANCE = 1e-6
_SEEN = ("doubt", "uncertainty", "misfit")


def _statistics(prior: Tensor, message: Gaussian, symbols: Gaussian | None) -> Statistics:
    """`symbols` are those that the filter was given for this message."""

    def ratios() -> dict[str, Tensor]:
        mean, variance = symbols or (0, 0)
        misfit = average(power(message.mean - mean)) / average(message.variance + variance)
        return {"doubt": doubt(prior), "uncertainty": uncertainty(message), "misfit": misfit}

    return Statistics(ratios)


class SoftSymbols(nn.Module):
    """(26) to (30), damped. All is by group."""

    def __init__(self, mapper: IndexModulation, passes: int, damping: float) -> None:
        super().__init__()
        self.mapper = mapper
        self.mean_damping = Knob(damping, "damping", Interval(0, 2), (passes,), adapts_to=_SEEN)
        self.variance_damping = Knob(
            min(damping, 1), "damping", Interval(0, 1), (passes,), adapts_to=_SEEN
        )
        self.variance_scale = Knob(1.0, "variances", Positive(), (passes,), adapts_to=_SEEN)

    def fresh(self, prior: Tensor, message: Gaussian, index: int, seen: Statistics) -> Gaussian:
        return self.mapper.moments(prior)

    def forward(
        self, prior: Tensor, message: Gaussian | None, old: Gaussian | None, index: int
    ) -> Gaussian:
        if message is None or old is None:
            mean, variance = self.mapper.moments(prior)
            return Gaussian(mean, self.variance_scale[index] * variance)
        seen = _statistics(prior, message, old)
        mean, variance = self.fresh(prior, message, index, seen)
        variance = self.variance_scale.at(index, seen, mean) * variance
        mean = lerp(old.mean, mean, self.mean_damping.at(index, seen, mean))
        return Gaussian(
            mean, old.variance.lerp(variance, self.variance_damping.at(index, seen, mean))
        )


class PropagatedSymbols(SoftSymbols):
    """Expectation propagation: the posterior under the filter's last message, less that message.

    The decoder's LLRs alone say little about which antennas are silent. The division uses the
    frame's mean variance, as in VAMP, so no variance turns negative.
    """

    def __init__(self, mapper: IndexModulation, passes: int, damping: float) -> None:
        super().__init__(mapper, passes, damping)
        self.echo_variance = Knob(1.0, "variances", Positive(), (passes,), adapts_to=_SEEN)
        self.onsager = Knob(1.0, "damping", Interval(0, 2), (passes,), adapts_to=_SEEN)

    def fresh(self, prior: Tensor, message: Gaussian, index: int, seen: Statistics) -> Gaussian:
        noise = self.echo_variance.at(index, seen, message.mean) * message.variance
        mean, variance = self.mapper.posterior(Gaussian(message.mean, noise), prior)
        slope = (variance / noise).mean((1, 2), keepdim=True)
        echo = (self.onsager.at(index, seen, mean) * slope).clamp(max=0.9)
        return Gaussian(lerp(mean, message.mean, echo / (echo - 1)), variance / (1 - echo))


class _State(NamedTuple):
    observation: Observation
    filter: Any
    sent: Tensor | None
    symbols: Gaussian | None = None
    message: Gaussian | None = None
    demapper: Tensor | None = None
    estimate: Estimate | None = None


class FtnEqualiser(Equaliser):
    """Without `symbols` it is a genie, whose filter is given the symbols that were sent.

    No filter says anything of a slot from that slot's own prior.

    Args:
        whole_slots: demap with each slot's whole covariance, not its diagonal.
        stride: filter in every `stride`-th turbo iteration, and only demap in the others.
        widening: a factor on the variance of the filter's message.
        estimator: acts only if the link has pilots. By default, it uses those alone.
    """

    def __init__(
        self,
        link: FtnMimoLink,
        symbols: SoftSymbols | None,
        linear: LinearFilter,
        demapper: Demapper,
        iterations: int,
        whole_slots: bool,
        stride: int,
        widening: float = 1.0,
        estimator: Reestimator | None = None,
    ) -> None:
        super().__init__()
        self.scheme, self.interleaver = link.scheme, link.interleaver
        self.symbols, self.filter, self.demapper = symbols, linear, demapper
        self.genie, self.whole_slots, self.stride = symbols is None, whole_slots, stride
        self.estimated, self.estimator = bool(link.pilots), estimator or PilotEstimator(link)
        self.message_variance = Knob(
            widening, "variances", Positive(), (iterations,), adapts_to=_SEEN
        )

    def start(self, observation: Observation, truth: Truth | None) -> _State:
        noise = observation.noise_variance.clamp(min=_LEAST_NOISE)
        observation = observation._replace(noise_variance=noise)
        sent, estimate = None if truth is None else truth.symbols, None
        if self.estimated and truth is not None:
            observation = observation._replace(channel=truth.channel)
        elif self.estimated:
            observation = (estimate := self.estimator.start(observation)).observation
        return _State(observation, self.filter.start(observation), sent, estimate=estimate)

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        planes = self.scheme.planes(self.interleaver.spread(prior))
        if iteration == 0 or not (iteration % self.stride or self.genie):
            state = self._filtered(state, planes, iteration // self.stride)
        assert state.message is not None
        mean, variance = state.message
        seen = _statistics(planes, state.message, state.symbols)
        message = Gaussian(mean, self.message_variance.at(iteration, seen, mean) * variance)
        llr, mixture = self.demapper(message, planes, state.demapper, iteration)
        extrinsic = self.interleaver.collect(llr.flatten(1))
        channel = state.observation.channel if state.estimate else None
        return Equalised(extrinsic, channel, state._replace(demapper=mixture))

    def _estimated_again(self, state: _State, planes: Tensor, index: int) -> _State:
        if not (state.estimate and state.message and isinstance(self.estimator, Reestimator)):
            return state
        groups = self.scheme.mapper.posterior(state.message, planes)
        symbols = Gaussian(*map(self.scheme.by_slot, groups))
        estimate = self.estimator(state.estimate, symbols, index - 1)
        kept = self.filter.renewed(estimate.observation, state.filter)
        return state._replace(observation=estimate.observation, filter=kept, estimate=estimate)

    def _filtered(self, state: _State, planes: Tensor, index: int) -> _State:
        if self.symbols is None:
            assert state.sent is not None
            groups, prior = None, Gaussian(state.sent, torch.zeros_like(state.sent.real))
        else:
            state = self._estimated_again(state, planes, index)
            groups = self.symbols(planes, state.message, state.symbols, index)
            mean, variance = map(self.scheme.by_slot, groups)
            prior = Gaussian(mean, variance.clamp(min=_LEAST_VARIANCE))
        slots, kept = self.filter(state.observation, state.filter, prior, index)
        others = None if self.scheme.exclusive else prior
        message = joint(slots, others) if self.whole_slots else marginal(slots)
        return state._replace(filter=kept, symbols=groups, message=self.scheme.by_group(message))
