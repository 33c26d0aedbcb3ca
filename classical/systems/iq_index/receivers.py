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
from classical.systems.iq_index.link import IqIndexLink, Observation
from classical.turbo import Decoder, Equalised, Equaliser

_FORCED_LLR = math.log(0.999 / 0.001)
_SEEN = ("doubt", "snr", "fading")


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
        self.register_buffer("among", torch.tensor(among, dtype=torch.int64), persistent=False)

    def forward(self, observation: Observation) -> Reception:
        observation = checked_observation(observation, tables_of(self))
        llr = self.modem.extrinsic(self.modem.message(*observation), None, exact=False)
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
    """

    classes: Tensor

    def __init__(self, link: IqIndexLink, iterations: int, damping: float) -> None:
        super().__init__()
        self.modem, slots, planes = link.modem, link.modem.interleaver.slots, link.modem.mapper.bits
        plane = (slots * planes // link.modem.interleaver.size).clamp(max=planes - 1)
        self.register_buffer("classes", 3 * plane + torch.arange(len(slots)) % 3, persistent=False)
        valid, steps = Interval(0, 2), (iterations,)
        self.llr_scale = Knob(torch.ones(2, 3), "scales", valid, steps, adapts_to=_SEEN)
        self.feedback_damping = Knob(damping, "damping", valid, steps, adapts_to=_SEEN)

    def start(self, observation: Observation, truth: None) -> _State:
        return _State(self.modem.message(*observation), None)

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        feedback, seen = prior, _statistics(state.message, prior)
        if state.feedback is not None:
            feedback = state.feedback.lerp(prior, self.feedback_damping.at(iteration, seen, prior))
        llr = self.modem.extrinsic(state.message, feedback if iteration else None, exact=True)
        table = self.llr_scale.at(iteration, seen, state.message.mean)
        scales = table.flatten(-2).index_select(-1, self.classes)
        return Equalised(scales * llr, None, _State(state.message, feedback))
