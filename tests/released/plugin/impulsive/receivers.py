"""Receivers for BPSK without fading. They serve `impulsive`, and also the shipped `ldpc`."""

from typing import Any

from pydantic import Field

from classical import Knob, Positive, Receiver, Reception
from classical.coding import LdpcCode, LdpcDecoder
from classical.settings import ReceiverSettings


class ClippingReceiver(Receiver):
    """Distrusts large samples. Its two knobs are what training learns."""

    def __init__(self, code: LdpcCode, level: float, iterations: int) -> None:
        super().__init__()
        self.level = Knob(level, "scales", Positive())
        self.variance = Knob(1.0, "variances", Positive())
        self.decoder = LdpcDecoder(code, iterations)

    def forward(self, observation: Any) -> Reception:
        clipped = observation.received.real.clamp(-self.level.value, self.level.value)
        variance = self.variance.value * observation.noise_variance[:, None]
        return Reception(self.decoder.information_llr(4 * clipped / variance))


class Clipping(ReceiverSettings):
    level: float = Field(2.0, gt=0, description="Samples are cut to it")
    iterations: int = Field(10, ge=1, le=1000)

    def build(self, link: Any) -> Receiver:
        return ClippingReceiver(link.code, self.level, self.iterations)


class Gaussian(Clipping):
    level: float = Field(1e6, gt=0, description="So high that nothing is cut")
