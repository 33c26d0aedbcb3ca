"""Exact demapping, then decoding if there is a code."""

from classical.modulation import demodulate
from classical.receiver import Receiver, Reception
from classical.systems.memoryless.link import MemorylessLink, Observation
from classical.turbo import Decoder


class MemorylessReceiver(Receiver):
    def __init__(self, link: MemorylessLink, decoder: Decoder | None = None) -> None:
        super().__init__()
        self.constellation, self.decoder = link.constellation, decoder
        self.interleaver = link.interleaver

    def forward(self, observation: Observation) -> Reception:
        received, gain, noise_variance = observation
        llr = demodulate(self.constellation, received, noise_variance, gain)
        llr = self.interleaver.collect(llr)
        return Reception(llr if self.decoder is None else self.decoder.information_llr(llr))
