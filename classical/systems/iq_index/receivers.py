"""The paper's receiver of Fig. 4, and our demapper with feedback."""

import math
from typing import NamedTuple

import torch
from numpy.typing import ArrayLike
from torch import Tensor

from classical.edges import checked_observation, tables_of
from classical.knob import Interval, Knob
from classical.messages import Gaussian
from classical.receiver import Receiver, Reception
from classical.statistics import Statistics, average, doubt
from classical.systems.iq_index.estimation import Estimate, PilotEstimator, Reestimator, Refinement
from classical.systems.iq_index.link import IqIndexLink, Observation, Truth
from classical.systems.iq_index.modem import Modem
from classical.turbo import Decoder, Equalised, Equaliser

_FORCED_LLR = math.log(0.999 / 0.001)
_SEEN = ("doubt", "snr", "fading")


def _message(modem: Modem, estimate: Estimate) -> Gaussian:
    return modem.message(estimate.received, estimate.gains.mean, estimate.total_noise)


class Published(Receiver):
    """Max-log demapping, whose signs are the maximum-likelihood decision, then the decoder.

    Args:
        forced: how many LLRs of each frame are turned over, for the experiment of Fig. 5.
        among: the coded bits that they are drawn from.
    """

    among: Tensor

    def __init__(
        self, link: IqIndexLink, decoder: Decoder | None, forced: int = 0, among: ArrayLike = ()
    ) -> None:
        super().__init__()
        self.modem, self.decoder, self.forced = link.modem, decoder, forced
        self.estimator = PilotEstimator(link)
        self.register_buffer("among", torch.tensor(among, dtype=torch.int64), persistent=False)

    def forward(self, observation: Observation) -> Reception:
        observation = checked_observation(observation, tables_of(self))
        llr = self.modem.extrinsic(
            _message(self.modem, self.estimator(observation)), None, exact=False
        )
        if self.forced:
            # A receiver has no generator. The samples' low digits draw new places for each frame.
            samples = torch.view_as_real(observation.received).flatten(1)
            lots = (1024 * samples.narrow(1, 0, len(self.among))).frac().abs()
            places = self.among[lots.topk(self.forced).indices]
            llr = llr.scatter(1, places, -_FORCED_LLR * llr.gather(1, places).sign())
        return Reception(llr if self.decoder is None else self.decoder.information_llr(llr))


class _State(NamedTuple):
    message: Gaussian
    feedback: Tensor | None
    first: Estimate | None = None  # These two are kept only to estimate again.
    gains: Tensor | None = None


def _statistics(message: Gaussian, prior: Tensor) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        snr = average(1 / message.variance)
        fading = snr * average(message.variance.log()).exp()
        return {"doubt": doubt(prior), "snr": snr, "fading": fading}

    return Statistics(ratios)


class FeedbackDemapper(Equaliser):
    """Exact demapping under the decoder's damped extrinsic LLRs.

    Its scales have a row for index and one for symbol bits, and a column for each of the
    systematic bits and the two parities.

    Args:
        again: estimates the gains anew before each further demapping, if the link has pilots.
        genie: is given the gains.
    """

    classes: Tensor

    def __init__(
        self,
        link: IqIndexLink,
        iterations: int,
        damping: float,
        again: Reestimator | Refinement | None = None,
        genie: bool = False,
    ) -> None:
        super().__init__()
        self.estimator, self.again, self.genie = PilotEstimator(link), again, genie
        self.modem, slots, planes = link.modem, link.modem.interleaver.slots, link.modem.mapper.bits
        plane = (slots * planes // link.modem.interleaver.size).clamp(max=planes - 1)
        self.register_buffer("classes", 3 * plane + torch.arange(len(slots)) % 3, persistent=False)
        valid, steps = Interval(0, 2), (iterations,)
        self.llr_scale = Knob(torch.ones(2, 3), "scales", valid, steps, adapts_to=_SEEN)
        self.feedback_damping = Knob(damping, "damping", valid, steps, adapts_to=_SEEN)

    def start(self, observation: Observation, truth: Truth | None) -> _State:
        first = self.estimator(observation, None if truth is None else truth.channel)
        state = _State(_message(self.modem, first), None)
        settled = self.again is None or first.pilots is None
        return state if settled else state._replace(first=first, gains=first.gains.mean)

    def _estimated_again(self, state: _State, prior: Tensor, iteration: int) -> _State:
        if self.again is None or state.first is None or not iteration:
            return state
        symbols = self.modem.symbols(state.message if self.again.posterior else None, prior)
        message, gains = self.again(state.first, state.gains, symbols, iteration)
        estimate = state.first._replace(gains=message)
        return state._replace(message=_message(self.modem, estimate), gains=gains)

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        feedback, seen = prior, _statistics(state.message, prior)
        if state.feedback is not None:
            feedback = state.feedback.lerp(prior, self.feedback_damping.at(iteration, seen, prior))
        state = self._estimated_again(state, feedback, iteration)
        llr = self.modem.extrinsic(state.message, feedback if iteration else None, exact=True)
        table = self.llr_scale.at(iteration, seen, state.message.mean)
        scales = table.flatten(-2).index_select(-1, self.classes)
        return Equalised(scales * llr, state.gains, state._replace(feedback=feedback))
