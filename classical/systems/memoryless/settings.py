"""The experiments `uncoded`, `ldpc`, `nr-ldpc`, `convolutional` and `turbo`."""

from typing import Any

from pydantic import Field

from classical.channels.radio import RadioSettings
from classical.coding import ConvolutionalCode, TurboCode
from classical.coding.convolutional.settings import (
    Algorithm,
    BcjrSettings,
    ConvolutionalSettings,
    TurboCodeSettings,
    TurboDecoderSettings,
)
from classical.coding.ldpc.settings import (
    CodeSettings,
    FixedPointSettings,
    MinSumSettings,
    NrSettings,
    OffsetSettings,
    SumProductSettings,
)
from classical.modulation.constellation import Constellation, Modulation
from classical.settings import Count, ReceiverSettings, System
from classical.systems.memoryless.link import Channel, MemorylessLink
from classical.systems.memoryless.receiver import MemorylessReceiver


class _Modulated(RadioSettings):
    modulation: Modulation = "bpsk"
    channel: Channel = "awgn"


class UncodedLink(_Modulated):
    bits: Count = Field(1200, le=10**7, description="Bits in a frame")

    def flawless(self) -> MemorylessLink:
        return MemorylessLink(Constellation.named(self.modulation), self.channel, self.bits)


class _Coded(_Modulated):
    code: Any

    def flawless(self) -> MemorylessLink:
        return MemorylessLink(Constellation.named(self.modulation), self.channel, self.code.build())


class LdpcLink(_Coded):
    code: CodeSettings = CodeSettings()


class NrLink(_Modulated):
    code: NrSettings = NrSettings()

    def flawless(self) -> MemorylessLink:
        points = Constellation.named(self.modulation)
        return MemorylessLink(points, self.channel, self.code.build(points.bits))


class ConvolutionalLink(_Coded):
    code: ConvolutionalSettings = ConvolutionalSettings()


class TurboLink(_Coded):
    code: TurboCodeSettings = TurboCodeSettings()


class Ml(ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        return MemorylessReceiver(link)


class Spa(SumProductSettings, ReceiverSettings):
    loss_after: tuple[Count, ...] = Field(
        (), description="The loss `end-to-end` is taken after these iterations, not the last"
    )

    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        return MemorylessReceiver(link, self.decoder(link.code), self.loss_after)


class MinSum(MinSumSettings, Spa):
    pass


class OffsetMinSum(OffsetSettings, Spa):
    pass


class FixedPoint(FixedPointSettings, ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        return MemorylessReceiver(link, self.decoder(link.code))


class Bcjr(BcjrSettings, ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        assert isinstance(link.code, ConvolutionalCode)
        return MemorylessReceiver(link, self.decoder(link.code))


class LogMap(TurboDecoderSettings, ReceiverSettings):
    def build(self, link: MemorylessLink) -> MemorylessReceiver:
        assert isinstance(link.code, TurboCode)
        return MemorylessReceiver(link, self.decoder(link.code))


class MaxLog(LogMap):
    algorithm: Algorithm = Field("max-log", description="Of the BCJR decoders")


UNCODED = System(UncodedLink, {"ml": Ml})
LDPC = System(
    LdpcLink,
    {"spa": Spa, "min-sum": MinSum, "offset-min-sum": OffsetMinSum, "fixed-point": FixedPoint},
)
NR_LDPC = System(NrLink, LDPC.receivers)
CONVOLUTIONAL = System(ConvolutionalLink, {"bcjr": Bcjr})
TURBO = System(TurboLink, {"log-map": LogMap, "max-log": MaxLog})
