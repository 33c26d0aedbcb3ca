"""One global iteration of Fig. 3, up to the decoder: soft symbols, channel, data, LLRs."""

from typing import NamedTuple

import torch
from torch import Tensor

from classical.batches import map_tensors
from classical.inference.gaussian import NoisyObservation
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian, energy, power
from classical.statistics import Statistics, average, doubt, uncertainty
from classical.systems.doubly_selective.detectors import Beliefs, Detector
from classical.systems.doubly_selective.estimators import Estimator
from classical.systems.doubly_selective.link import DoublySelectiveLink, Observation, Truth
from classical.systems.doubly_selective.neighbours import Neighbours
from classical.systems.doubly_selective.operators import BandedChannel, VaryingChannel
from classical.turbo import Equalised, Equaliser

# An OFDM symbol has diverged if an estimate has this many times the energy that it should have.
_RUNAWAY = 1e4

_FRAME, _MESSAGE = ("doubt", "own_doubt"), ("uncertainty", "misfit", "doubt")
_ESTIMATE = ("uncertainty", "snr", "off_centre", "doubt")


class _State(NamedTuple):
    extrinsic: Tensor | None
    channel: VaryingChannel | None


def _of_estimate(lines: Gaussian, seen: NoisyObservation, beliefs: Beliefs) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        by_line = power(lines.mean).sum(2)
        return {
            "uncertainty": uncertainty(lines),
            "snr": average(power(seen.received) / seen.noise_variance),
            "off_centre": 1 - by_line.select(1, by_line.shape[1] // 2) / by_line.sum(1),
            "doubt": doubt(beliefs.bits),
        }

    return Statistics(ratios)


def _of_message(message: Gaussian, detector: Detector, beliefs: Beliefs) -> Statistics:
    def ratios() -> dict[str, Tensor]:
        mean, variance = map(detector.pick, beliefs.symbols)
        return {
            "uncertainty": 1 / average(power(message.mean) / message.variance),
            "misfit": average(power(message.mean - mean) / (message.variance + variance)),
            "doubt": doubt(beliefs.bits),
        }

    return Statistics(ratios)


class JointEqualiser(Equaliser):
    """Without an `estimator` it is the genie, which detects on the true taps.

    Args:
        posterior: whether the soft symbols come from the decoder's posterior or extrinsic LLRs.
    """

    dft: Tensor

    def __init__(
        self,
        link: DoublySelectiveLink,
        estimator: Estimator | None,
        detector: Detector,
        iterations: int,
        posterior: bool,
        neighbours: Neighbours | None = None,
    ) -> None:
        super().__init__()
        self.framing, self.symbols = link.framing, link.symbols
        self.estimator, self.detector, self.genie = estimator, detector, estimator is None
        self.neighbours = neighbours
        self.symbol_power = link.frame_energy / link.symbols / link.subcarriers
        dft = torch.fft.fft(torch.eye(link.prefix), n=link.subcarriers)  # Few taps: beats an FFT.
        self.register_buffer("dft", torch.view_as_real(dft), persistent=False)
        steps = (iterations,)
        self.feedback_scale = Knob(1.0, "scales", Interval(0, 2), steps, adapts_to=_FRAME)
        self.posterior_share = Knob(
            float(posterior), "scales", Interval(0, 2), steps, adapts_to=_FRAME
        )
        self.demapper_variance = Knob(1.0, "variances", Positive(), steps, adapts_to=_MESSAGE)
        if estimator is not None:
            self.model_error = Knob(0.0, "variances", Interval(0, 1), steps, adapts_to=_ESTIMATE)
            self.estimate_error = Knob(0.0, "variances", Interval(0, 4), steps, adapts_to=_ESTIMATE)
            self.estimate_scale = Knob(1.0, "scales", Positive(), steps, adapts_to=_ESTIMATE)

    def start(self, observation: Observation, truth: Truth | None) -> _State:
        if truth is None:
            return _State(None, None)
        channel = VaryingChannel.of(truth.channel.flatten(0, 1))
        return _State(None, map_tensors(self._by_frame, channel))

    def _by_frame(self, rows: Tensor) -> Tensor:
        return rows.unflatten(0, (-1, self.symbols))

    def forward(
        self, observation: Observation, state: _State, prior: Tensor, iteration: int
    ) -> Equalised:
        received = observation.received.flatten(0, 1)
        noise = observation.noise_variance.repeat_interleave(self.symbols).unsqueeze(1)
        seen, priors = NoisyObservation(received, noise), self.framing.bit_priors(prior)
        beliefs = self._beliefs(prior, state.extrinsic, iteration)
        channel: BandedChannel | VaryingChannel | None
        if self.estimator is None:
            channel, estimate = map_tensors(lambda x: x.flatten(0, 1), state.channel), None
        else:
            coefficients = self.estimator(seen, beliefs.symbols, iteration)
            found = _of_estimate(coefficients, seen, beliefs)
            estimate = (
                self.estimate_scale.at(iteration, found, coefficients.mean) * coefficients.mean
            )
            if self.neighbours is not None:
                estimate = self.neighbours(self._by_frame(estimate), iteration).flatten(0, 1)
            gains = estimate @ torch.view_as_complex(self.dft)  # (11)
            channel = BandedChannel(gains, power(gains))
            # The paper takes the estimate as exact, so both knobs start at 0.
            unknown = self.symbol_power * coefficients.variance.sum((1, 2)).unsqueeze(1)
            noise = noise + self.model_error.at(iteration, found, noise)
            noise = noise + self.estimate_error.at(iteration, found, noise) * unknown
        message = self.detector(channel, NoisyObservation(received, noise), beliefs, iteration)
        found = _of_message(message, self.detector, beliefs)
        widening = self.demapper_variance.at(iteration, found, message.mean)
        message = Gaussian(message.mean, widening * message.variance)
        size = self.framing.mapper.size
        groups = Gaussian(*(part.reshape(len(prior), -1, size).mT for part in message))
        extrinsic = self.framing.extrinsic(groups, priors)

        expected = (1 + message.variance.detach()).sum(1)
        sound = energy(message.mean) < _RUNAWAY * expected  # NaN fails this too.
        if estimate is not None:
            sound, estimate = sound & (energy(estimate) < _RUNAWAY), self._by_frame(estimate)
        sound = self._by_frame(sound).all(1) & extrinsic.detach().sum(1).isfinite()
        return Equalised(extrinsic, estimate, _State(extrinsic, state.channel), ~sound)

    def _beliefs(self, prior: Tensor, earlier: Tensor | None, iteration: int) -> Beliefs:
        shape = (len(prior), *self.framing.map.shape)
        if earlier is None:
            symbols = Gaussian(*(part.expand(shape) for part in self.framing.prior()))
            bits = prior.new_zeros(len(prior), self.framing.mapper.bits, self.framing.groups)
        else:
            seen = Statistics(lambda: {"doubt": doubt(prior), "own_doubt": doubt(earlier)})
            llr = self.feedback_scale.at(iteration, seen, prior) * prior
            llr = llr + self.posterior_share.at(iteration, seen, prior) * earlier
            bits = self.framing.bit_priors(llr)
            symbols = self.framing.prior(bits)
        by_row = bits.unflatten(2, (self.symbols, -1)).transpose(1, 2).flatten(0, 1)
        return Beliefs(Gaussian(*(part.flatten(0, 1) for part in symbols)), by_row)
