"""The experiments `iq-index` and `iq-index-uncoded`, with the paper's defaults."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from classical.channels.measured import MeasuredSettings
from classical.channels.radio import RadioSettings
from classical.coding.convolutional.settings import InterleavedSettings, TurboDecoderSettings
from classical.errors import InputError
from classical.modulation.interleaver import Interleaver
from classical.settings import (
    Count,
    Limit,
    ReceiverSettings,
    Seed,
    Settings,
    System,
    Tolerance,
)
from classical.systems.iq_index import mapping, receivers
from classical.systems.iq_index.estimation import Reestimator, Refinement
from classical.systems.iq_index.link import IqIndexLink
from classical.systems.iq_index.modem import Modem, Scheme
from classical.turbo import TurboReceiver

_STREAMS = ("systematic", "parity-1", "parity-2")


class UncodedLink(RadioSettings):
    scheme: Scheme = "iq-im"
    subcarriers: Count = Field(120, le=10**5, description="A frame has twice as many coded bits")
    taps: Count = Field(15, description="Equal Rayleigh taps, drawn anew for each frame")
    pilots: int = Field(
        0, ge=0, le=10**4, description="Further subcarriers; with 0, receivers know the channel"
    )
    subcarrier_interleaving: bool = Field(True, description="Spreads each subblock over the band")
    channel: MeasuredSettings = MeasuredSettings()

    def _multiple(self) -> int:
        return 2

    @model_validator(mode="after")
    def _carry_a_frame(self) -> Self:
        size, multiple = self.subcarriers, self._multiple()
        if size % multiple:
            below = size - size % multiple
            nearest = " or ".join(str(n) for n in (below, below + multiple) if n)
            raise ValueError(
                f"{size} subcarriers do not hold whole subblocks and whole periods of the code. "
                f"Set link.subcarriers to a multiple of {multiple}, such as {nearest}"
            )
        if self.taps > size:
            raise ValueError(
                f"{self.taps} taps exceed the subcarriers. Use at most {size} link.taps"
            )
        return self

    def _modem(self, sources: np.ndarray, n: int) -> Modem:
        return Modem(self.scheme, Interleaver(sources, n), self.subcarrier_interleaving)

    def flawless(self) -> IqIndexLink:
        n = 2 * self.subcarriers
        return IqIndexLink(None, self._modem(np.arange(n), n), self.taps, self.channel, self.pilots)


class Code(InterleavedSettings):
    generators: tuple[str, ...] = Field(
        ("7", "5"), min_length=2, max_length=2, description="In octal"
    )
    terminated: Literal[False] = Field(False, description="The frame has no room for tails")


class CodedLink(UncodedLink):
    mapping: Literal["proposed", "random"] = Field("proposed", description="Of bits to index bits")
    ofdm_interleaving: bool = Field(True, description="Whether `ofdm` sends its bits shuffled")
    puncturing: Literal["none", "even", "parity"] = Field("none", description="To rate 1/2")
    code: Code = Code()
    seed: Seed = Field(0, description="Fixes the order of the bits within the mapping")

    def _multiple(self) -> int:
        return 2 if self.puncturing == "parity" else 6

    def flawless(self) -> IqIndexLink:
        k = 2 * self.subcarriers // (3 if self.puncturing == "none" else 2)
        code = self.code.draw(k, mapping.PUNCTURINGS[self.puncturing])
        if self.scheme == "ofdm" and not self.ofdm_interleaving:
            sources = mapping.in_order(code, self.subcarrier_interleaving)
        elif self.scheme == "iq-im" and self.mapping == "proposed":
            sources = mapping.proposed_mapping(code, self.seed)
        else:
            sources = mapping.random_mapping(code, self.seed)
        return IqIndexLink(code, self._modem(sources, code.n), self.taps, self.channel, self.pilots)


class Ml(ReceiverSettings):
    def build(self, link: IqIndexLink) -> receivers.Published:
        return receivers.Published(link, None)


class ForcedErrors(Settings):
    count: int = Field(0, ge=0, description="LLRs to turn over, as in the paper's Fig. 5")
    stream: Literal["systematic", "parity-1", "parity-2"] = "systematic"


class Published(TurboDecoderSettings, ReceiverSettings):
    forced_errors: ForcedErrors = ForcedErrors()

    def build(self, link: IqIndexLink) -> receivers.Published:
        assert link.code is not None
        sent, forced = link.code.transmitted, self.forced_errors
        stream = sent[sent % 3 == _STREAMS.index(forced.stream)]
        if forced.count > len(stream):
            raise InputError(
                f"forced_errors.count: the stream has only {len(stream)} bits. Force fewer errors."
            )
        return receivers.Published(link, self.decoder(link.code), forced.count, stream)


class KnownChannel(TurboDecoderSettings, ReceiverSettings):
    iterations: Limit = Field(1, description="Of the turbo decoder, after each demapping")
    confidence: Tolerance = Field(10.0, description="The least |LLR| that a stop needs")
    demapper_iterations: Limit = 8
    damping: float = Field(1.0, gt=0, le=2, description="The share of the newest feedback")

    def demapper(self, link: IqIndexLink) -> receivers.FeedbackDemapper:
        return receivers.FeedbackDemapper(link, self.demapper_iterations, self.damping, genie=True)

    def build(self, link: IqIndexLink) -> TurboReceiver:
        assert link.code is not None
        turns = self.demapper_iterations
        decoder = self.decoder(link.code, calls=turns)
        return TurboReceiver(self.demapper(link), decoder, turns, early_stop=self.early_stop)


class Iterative(KnownChannel):
    reestimation: Literal["none", "lmmse", "learned"] = Field(
        "none", description="Of the channel from the decoder's beliefs, if the link has pilots"
    )

    def demapper(self, link: IqIndexLink) -> receivers.FeedbackDemapper:
        kind = {"lmmse": Reestimator, "learned": Refinement}.get(self.reestimation)
        again: Any = kind and kind(link)
        return receivers.FeedbackDemapper(link, self.demapper_iterations, self.damping, again)


CODED = System(
    CodedLink, {"known-channel": KnownChannel, "published": Published, "iterative": Iterative}
)
UNCODED = System(UncodedLink, {"ml": Ml})
