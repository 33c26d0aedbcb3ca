"""Settings of LDPC codes and decoders, for any system."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import Field

from classical.coding.ldpc.code import LdpcCode, Placement
from classical.coding.ldpc.decoder import LdpcDecoder, Schedule, Weights
from classical.coding.ldpc.fixed_point import FixedPointDecoder
from classical.coding.nr.code import NrLdpcCode
from classical.coding.nr.transport import NrTransportBlock, NrTransportDecoder
from classical.errors import InputError, within
from classical.settings import Count, ReceiverSettings, Seed, Settings, Tolerance
from classical.turbo import Decoder, Equaliser, TurboReceiver

_OFFSET = "Taken from the size of a check's message"
_SCALE = "Factor on the checks' messages"


class EnsembleSettings(Settings):
    """The user's matrix, or a code whose length and dimension follow from elsewhere."""

    family: Literal["random", "nr"] = Field("random", description="nr, of 5G, has its own degrees")
    file: str | None = Field(None, description="A parity-check matrix, in place of a random code")
    lifting: Count | None = Field(None, description="Makes the file a base matrix of this size")
    information: Placement | tuple[int, ...] | None = Field(
        None, description="The file's message positions, or a list; null is first where possible"
    )
    variable_degrees: dict[int, float] = Field({3: 1.0}, description="Degree: share of the bits")
    check_degrees: dict[int, float] | None = Field(
        None, description="Degree: share of the checks; null makes them as equal as possible"
    )
    seed: Seed = 0

    def draw(self, n: int, k: int) -> LdpcCode | NrLdpcCode:
        if self.family == "nr":
            if self.file or self.lifting:
                raise InputError("link.code: the family nr has its own graph. Give no file.")
            with within("link.code"):
                return NrLdpcCode(k, n)
        if self.file is not None:
            return LdpcCode.from_file(self.file, information=self.information, lifting=self.lifting)
        if self.lifting is not None or self.information not in (None, "any"):
            raise InputError("link.code: lifting and information describe a file. Give `file` too.")
        return LdpcCode.random(n, k, self.variable_degrees, self.check_degrees, self.seed)


class CodeSettings(EnsembleSettings):
    n: Count = Field(2048, le=10**6, description="Its length, without a file")
    rate: float = Field(0.5, gt=0, lt=1, description="Its rate, without a file")

    def build(self) -> LdpcCode | NrLdpcCode:
        return self.draw(self.n, round(self.rate * self.n))


Version = Annotated[int, Field(ge=0, le=3)]


class NrSettings(Settings):
    k: Count = Field(500, description="Information bits")
    n: Count = Field(1000, description="The bits of one transmission")
    rv: Version | tuple[Version, ...] = Field(0, description="A list sends each, and combines them")
    base_graph: Literal[1, 2] | None = Field(None, description="null follows from k and k / n")
    interleaving: bool = Field(False, description="The bit interleaver for the modulation")
    transport_block: bool = Field(
        False, description="k is a payload, with CRCs, code blocks, interleaving and scrambling"
    )

    def build(self, bits_per_symbol: int) -> NrLdpcCode | NrTransportBlock:
        with within("link.code"):
            if not self.transport_block:
                bits, graph = bits_per_symbol if self.interleaving else 1, self.base_graph
                return NrLdpcCode(
                    self.k, self.n, rv=self.rv, bits_per_symbol=bits, base_graph=graph
                )
            if self.base_graph:
                raise InputError("a transport block picks its own base_graph. Leave it out.")
            return NrTransportBlock(self.k, self.n, rv=self.rv, bits_per_symbol=bits_per_symbol)


def _decoder(kind: Callable[..., Decoder], code: Any, options: dict[str, Any]) -> Decoder:
    if isinstance(code, NrTransportBlock):
        return NrTransportDecoder(code, kind, **options)
    return kind(code, **options)


class SumProductSettings(Settings):
    iterations: Count = Field(20, le=10**5)
    schedule: Schedule = "flooding"
    early_stop: bool = True
    scale: float = Field(1.0, gt=0, le=2, description=_SCALE)
    damping: float = Field(1.0, gt=0, le=2, description="The share of a check's new message")
    weights: Weights = Field("iteration", description="Knobs for each iteration, or each edge too")

    def decoder(self, code: Any) -> Decoder:
        return _decoder(LdpcDecoder, code, self._options())

    def _options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"loss_after"})


class MinSumSettings(SumProductSettings):
    scale: float = Field(0.75, gt=0, le=2, description=_SCALE)
    weights: Weights | None = Field(  # type: ignore[assignment]
        None, description="iteration adds a knob for damping, and edge one for each edge too"
    )

    def _options(self) -> dict[str, Any]:
        weights = self.weights or (None if self.damping == 1 else "iteration")
        return super()._options() | {"rule": "min-sum", "weights": weights}


class OffsetSettings(MinSumSettings):
    scale: float = Field(1.0, gt=0, le=2, description=_SCALE)
    offset: float = Field(0.5, ge=0, le=4, description=_OFFSET)


class FixedPointSettings(Settings):
    iterations: Count = Field(20, le=10**5)
    early_stop: bool = True
    scale: float = Field(1.0, gt=0, le=2, description=_SCALE)
    offset: float = Field(0.5, ge=0, le=4, description=_OFFSET)
    step: float = Field(0.25, ge=1 / 64, le=4, description="The LLR of one unit")

    def decoder(self, code: Any) -> Decoder:
        return _decoder(FixedPointDecoder, code, self.model_dump())


class LdpcTurboSettings(ReceiverSettings):
    """A turbo receiver around the link's `code`. A system supplies the equaliser."""

    turbo_iterations: Count = Field(10, le=1000)
    turbo_tolerance: Tolerance = Field(0.01, description="On the soft bits' mean square change")
    ldpc_iterations: Count = Field(25, le=10**5)
    ldpc_schedule: Schedule = "flooding"
    warm_start: bool = Field(True, description="The decoder keeps its messages between turns")
    early_stop: bool = Field(True, description="false runs every loop to its limit")

    def equaliser(self, link: Any) -> Equaliser:
        raise NotImplementedError

    def build(self, link: Any) -> TurboReceiver:
        decoder = LdpcDecoder(
            link.code, self.ldpc_iterations, schedule=self.ldpc_schedule, early_stop=self.early_stop
        )
        return TurboReceiver(
            self.equaliser(link),
            decoder,
            self.turbo_iterations,
            early_stop=self.early_stop,
            tolerance=self.turbo_tolerance,
            warm_start=self.warm_start,
        )
