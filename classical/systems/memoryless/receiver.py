"""Exact demapping, then decoding if there is a code."""

from torch import Tensor

from classical.modulation import demap
from classical.receiver import Receiver, Reception
from classical.systems.memoryless.link import MemorylessLink, Observation
from classical.turbo import Decoder


class MemorylessReceiver(Receiver):
    transmitted: Tensor

    def __init__(self, link: MemorylessLink, decoder: Decoder | None = None) -> None:
        super().__init__()
        self.constellation, self.decoder = link.constellation, decoder
        self.register_buffer("transmitted", link.transmitted, persistent=False)

    def forward(self, observation: Observation) -> Reception:
        received, gain, noise_variance = observation
        llr = demap(self.constellation, received, noise_variance, gain)
        llr = llr.mT.flatten(1).narrow(1, 0, len(self.transmitted))
        if self.decoder is None:
            return Reception(llr)
        if len(self.transmitted) < self.decoder.n:
            llr = llr.new_zeros(len(llr), self.decoder.n).index_copy(1, self.transmitted, llr)
        return Reception(self.decoder.information_llr(llr))
