"""The experiment `ftn-mimo`. The defaults are those of the paper's Section V."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from classical.channels.measured import MeasuredSettings
from classical.channels.radio import RadioSettings
from classical.coding.ldpc.settings import EnsembleSettings, LdpcTurboSettings
from classical.inference.smoother import workspace_bytes
from classical.limits import require_memory
from classical.settings import Count, System, Tolerance
from classical.systems.ftn_mimo import demappers, filters
from classical.systems.ftn_mimo.equaliser import FtnEqualiser, PropagatedSymbols, SoftSymbols
from classical.systems.ftn_mimo.estimation import Reestimator
from classical.systems.ftn_mimo.layers import TwoSmoothers
from classical.systems.ftn_mimo.link import FtnMimoLink
from classical.systems.ftn_mimo.schemes import Name, Scheme

Antennas = Annotated[int, Field(ge=1, le=64)]
Exponent = Annotated[float, Field(ge=-2, le=2)]
Slots = Literal["marginal", "joint"]

_SLOTS = 1152
_MOST_BYTES = 1.5e9
_SLOT_MESSAGE = "Demap with each antenna's variance, or with the slot's whole covariance"


class Code(EnsembleSettings):
    rate: float = Field(0.5, gt=0, lt=1)


class Link(RadioSettings):
    scheme: Name = "stmim-2-2"
    tau: float = Field(0.8, description="The packing; 1 is Nyquist signalling")
    roll_off: float = 0.8
    transmit_antennas: Antennas = 4
    receive_antennas: Antennas = 4
    symbols: Count | None = Field(
        None, le=10**6, description="Of all antennas in a block; null is 1152 each"
    )
    taps: Count = Field(8, le=1024)
    decay: Tolerance = Field(0.05, le=0.5, description="The taps' powers are exp(-decay · delay)")
    correlation: Tolerance = Field(0.0, lt=1, description="Of neighbouring antennas, at both ends")
    pilots: int = Field(
        0, ge=0, le=10**6, description="Training slots; with 0, receivers know the channel"
    )
    channel: MeasuredSettings = MeasuredSettings()
    code: Code = Code()

    @field_validator("tau")
    @classmethod
    def _packs(cls, tau: float) -> float:
        if not 0 < tau <= 1:
            raise ValueError(f"{tau:g} is no packing. Use a value in (0, 1]")
        return tau

    @field_validator("roll_off")
    @classmethod
    def _rolls_off(cls, roll_off: float) -> float:
        if not 0 <= roll_off <= 1:
            raise ValueError(f"{roll_off:g} is no roll-off. Use a value in [0, 1]")
        return roll_off

    @model_validator(mode="after")
    def _fills_the_block(self) -> Self:
        size = Scheme(self.scheme, self.transmit_antennas).mapper.size
        if self.symbols is not None and self.symbols % size:
            below = self.symbols - self.symbols % size
            nearest = " or ".join(str(n) for n in (below, below + size) if n)
            raise ValueError(
                f"{self.scheme} fills groups of {size} symbols, and {self.symbols} is no multiple. "
                f"Set link.symbols to {nearest}"
            )
        if self.receive_antennas * self.taps < self.transmit_antennas:
            raise ValueError(
                f"{self.receive_antennas} receive antennas with {self.taps} taps cannot tell "
                f"{self.transmit_antennas} transmit antennas apart. Add antennas or taps"
            )
        if 0 < self.pilots < (least := self.transmit_antennas * self.taps):
            raise ValueError(
                f"{self.pilots} training slots cannot tell {least} pairs of an antenna and a tap "
                f"apart. Set link.pilots to at least {least}, or to 0 for a known channel"
            )
        if self.correlation and self.channel.file:
            raise ValueError(
                "measured channels bring their own correlation. Set link.correlation=0"
            )
        return self

    def flawless(self) -> FtnMimoLink:
        scheme = Scheme(self.scheme, self.transmit_antennas)
        n = (self.symbols or _SLOTS * scheme.antennas) // scheme.mapper.size * scheme.mapper.bits
        profile = np.exp(-self.decay * np.arange(self.taps))
        code = self.code.draw(n, round(self.code.rate * n))
        receive, shape = self.receive_antennas, (self.tau, self.roll_off)
        measured = self.channel.measured(self.taps, "link.taps", receive, scheme.antennas)
        return FtnMimoLink(
            code,
            scheme,
            profile / profile.sum(),
            receive,
            *shape,
            measured,
            self.pilots,
            self.correlation,
        )


class KnownInterference(LdpcTurboSettings):
    turbo_iterations: Count = Field(15, le=1000)
    turbo_tolerance: Tolerance = Field(0, description="On the soft bits' mean square change")
    ldpc_iterations: Count = Field(50, le=10**5)

    def equaliser(self, link: FtnMimoLink) -> FtnEqualiser:
        parts = filters.MatchedFilter(link, None), demappers.Demapper(link.scheme.mapper)
        return FtnEqualiser(link, None, *parts, self.turbo_iterations, True, 1)


class Fde(KnownInterference):
    slot_message: Slots = Field("joint", description=_SLOT_MESSAGE)
    feedback: Literal["extrinsic", "propagated"] = Field(
        "extrinsic", description="Soft symbols from the decoder, or by expectation propagation"
    )
    damping: float = Field(1.0, gt=0, le=2, description="The share of the newest soft symbols")
    filter_every: Count = Field(1, description="Turbo iterations; the others only demap")
    halved_likelihood: bool = Field(
        False, description="Keep the ½ that the paper prints in its complex Gaussian's exponent"
    )

    reestimation: bool = Field(
        False, description="Of the channel from the soft symbols, if the link has pilots"
    )

    def _passes(self) -> int:
        return -(-self.turbo_iterations // self.filter_every)

    def filter(self, link: FtnMimoLink) -> filters.LinearFilter:
        return filters.BlockMmse(link, None)

    def demapper(self, link: FtnMimoLink) -> demappers.Demapper:
        return demappers.Demapper(link.scheme.mapper)

    def equaliser(self, link: FtnMimoLink) -> FtnEqualiser:
        kind: Any = SoftSymbols if self.feedback == "extrinsic" else PropagatedSymbols
        return FtnEqualiser(
            link,
            kind(link.scheme.mapper, self._passes(), self.damping),
            self.filter(link),
            self.demapper(link),
            self.turbo_iterations,
            self.slot_message == "joint",
            self.filter_every,
            2.0 if self.halved_likelihood else 1.0,
            Reestimator(link, max(self._passes() - 1, 1)) if self.reestimation else None,
        )


class SoftMmse(Fde):
    slot_message: Slots = Field("marginal", description=_SLOT_MESSAGE)
    pulse_taps: int = Field(5, ge=0, le=10**6, description="L_f, modelled on each side")

    def filter(self, link: FtnMimoLink) -> filters.LinearFilter:
        return filters.BlockMmse(link, self.pulse_taps)


class GaussianSic(SoftMmse):
    def filter(self, link: FtnMimoLink) -> filters.LinearFilter:
        return filters.MatchedFilter(link, self.pulse_taps)


class Gmp(SoftMmse):
    cancel_tails: bool = Field(False, description="Soft cancellation of the pulse past pulse_taps")

    def filter(self, link: FtnMimoLink) -> filters.LinearFilter:
        sides, size = self.pulse_taps, link.scheme.antennas
        layers = {
            "pulse_taps": (2 * sides + 1, size, size, link.slots + sides),
            "link.taps": (link.taps, size, link.receive, link.slots + link.taps),
        }
        for key, shape in layers.items():
            require_memory(
                workspace_bytes(*shape),
                f"pulse_taps: a state of {shape[0] * size} symbols over {link.slots} slots",
                f"Lower {key}, link.symbols or the antennas, or use the receiver fde",
                _MOST_BYTES,
            )
        return TwoSmoothers(link, self._passes(), sides, self.cancel_tails)


class GmpGmm(Gmp):
    soft_iterations: Count = Field(3, description="I_GMM; then only the best component is kept")
    exponents: tuple[Exponent, Exponent] = Field(
        (1, 1), description="On a component's old weight and its new likelihood; 0, 0 is gmp"
    )

    def demapper(self, link: FtnMimoLink) -> demappers.Demapper:
        if not link.scheme.multi_mode:  # One pattern of modes is one component.
            return super().demapper(link)
        soft, (old, new) = min(self.soft_iterations, self.turbo_iterations), self.exponents
        return demappers.MixtureDemapper(link.scheme.mapper, soft, (float(old), float(new)))


SYSTEM = System(
    Link,
    {
        "known-interference": KnownInterference,
        "gmp": Gmp,
        "gmp-gmm": GmpGmm,
        "soft-mmse": SoftMmse,
        "gaussian-sic": GaussianSic,
        "fde": Fde,
    },
)
