"""Equation (11), with all of the pulse's interference and the noise's true colour."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from classical.channels.multipath import convolve_mimo
from classical.channels.packing import PackedPulse
from classical.coding import LdpcCode
from classical.link import Frames, Link
from classical.streams import complex_normal, random_bits
from classical.systems.ftn_mimo.schemes import Scheme


class Observation(NamedTuple):
    """`received [batch, slots + taps - 1, receive]`, `channel [batch, taps, receive, transmit]`."""

    received: Tensor
    channel: Tensor
    noise_variance: Tensor


class Truth(NamedTuple):
    coded_bits: Tensor
    channel: Tensor


class FtnMimoLink(Link):
    """The receiver listens until the last slot's last echo.

    Attributes:
        spectral_efficiency: equation (10), in bit/s/Hz.
    """

    deviations: Tensor

    def __init__(
        self,
        code: LdpcCode,
        scheme: Scheme,
        profile: np.ndarray,
        receive: int,
        packing: float,
        roll_off: float,
    ) -> None:
        super().__init__()
        self.code, self.scheme, self.receive, self.taps = code, scheme, receive, len(profile)
        self.packing, self.roll_off = packing, roll_off
        self.slots = round(code.n / scheme.bits_per_slot)
        self.k, self.frame_energy = code.k, self.slots
        self.spectral_efficiency = self.k / self.slots / packing / (1 + roll_off)
        self.summary = f"Spectral efficiency: {self.spectral_efficiency:.2f} bit/s/Hz"
        self.pulse = PackedPulse(packing, roll_off, self.slots + self.taps - 1)
        deviations = torch.tensor(np.sqrt(profile), dtype=torch.get_default_dtype())
        self.register_buffer("deviations", deviations.view(-1, 1, 1), persistent=False)

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        bits = random_bits((batch, self.k), generator, self.deviations.device)
        coded_bits = self.code.encode(bits)
        symbols = self.scheme(coded_bits)
        like = symbols.new_empty(batch, self.taps, self.receive, self.scheme.antennas)
        channel = self.deviations * complex_normal(like, generator)
        noise_variance = self.noise_variance(batch, ebn0_db, symbols)
        received = self.pulse(convolve_mimo(symbols.mT, channel), noise_variance, generator)
        observation = Observation(received.mT.contiguous(), channel, noise_variance)
        return Frames(bits, observation, Truth(coded_bits, channel))
