"""The link, and the system that joins it to its receivers."""

from typing import NamedTuple

import torch
from pydantic import Field
from torch import Tensor

from classical import Frames, Link
from classical.coding import LdpcCode
from classical.settings import LinkSettings, System
from impulsive.receivers import Clipping, Gaussian


class Observation(NamedTuple):
    received: Tensor
    noise_variance: Tensor


class Truth(NamedTuple):
    coded_bits: Tensor


class ImpulsiveLink(Link):
    """A `share` of the samples have ten times the noise's deviation."""

    levels: Tensor

    def __init__(self, code: LdpcCode, share: float) -> None:
        super().__init__()
        self.code, self.share = code, share
        self.k, self.frame_energy = code.k, code.n
        self.register_buffer("levels", torch.tensor([1.0, -1.0]))  # Follows .to() and .double().

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        bits = torch.randint(2, (batch, self.k), generator=generator, dtype=torch.uint8)
        coded = self.code.encode(bits.to(self.levels.device))
        hit = torch.rand(coded.shape, generator=generator) < self.share
        noise = (torch.randn(coded.shape, generator=generator) * (1 + 9 * hit)).to(self.levels)
        noise_variance = self.noise_variance(batch, ebn0_db, self.levels)
        received = self.levels[coded.long()] + (noise_variance[:, None] / 2).sqrt() * noise
        return Frames(bits.to(coded), Observation(received, noise_variance), Truth(coded))


class Impulsive(LinkSettings):
    n: int = Field(512, ge=64, le=10**5, description="Length of the code, of rate 1/2")
    share: float = Field(0.05, ge=0, le=1, description="Of the samples that an impulse hits")

    def build(self) -> ImpulsiveLink:
        return ImpulsiveLink(LdpcCode.random(self.n, self.n // 2), self.share)


SYSTEM = System(Impulsive, {"gaussian": Gaussian, "clipping": Clipping})
