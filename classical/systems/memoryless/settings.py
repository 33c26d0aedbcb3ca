"""The experiments `uncoded` and `ldpc`."""

from pydantic import Field

from classical.coding.ldpc.settings import CodeSettings, MinSumSettings, SumProductSettings
from classical.modulation.constellation import Constellation, Modulation
from classical.settings import Count, LinkSettings, ReceiverSettings, System
from classical.systems.memoryless.link import Channel, MemorylessLink
from classical.systems.memoryless.receiver import MemorylessReceiver


class _Modulated(LinkSettings):
    modulation: Modulation = "bpsk"
    channel: Channel = "awgn"


class UncodedLink(_Modulated):
    bits: Count = Field(1200, le=10**7, description="Bits in a frame")

    def build(self) -> MemorylessLink:
        return MemorylessLink(Constellation.named(self.modulation), self.channel, self.bits)


class LdpcLink(_Modulated):
    code: CodeSettings = CodeSettings()

    def build(self) -> MemorylessLink:
        return MemorylessLink(Constellation.named(self.modulation), self.channel, self.code.build())


class Ml(ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        return MemorylessReceiver(link)


class Spa(SumProductSettings, ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        assert link.code is not None
        return MemorylessReceiver(link, self.decoder(link.code))


class MinSum(MinSumSettings, Spa):
    pass


UNCODED = System(UncodedLink, {"ml": Ml})
LDPC = System(LdpcLink, {"spa": Spa, "min-sum": MinSum})
