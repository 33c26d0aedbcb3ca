"""The experiment `phase-noise`. The defaults are those of the paper's Section V."""

import math
import warnings
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from classical.channels.radio import RadioSettings
from classical.coding.ldpc.settings import EnsembleSettings, LdpcTurboSettings
from classical.errors import InputError, InputWarning
from classical.inference.gamp import Gamp, MeanField, Step
from classical.modulation import Constellation, ofdm
from classical.modulation.constellation import Modulation
from classical.modulation.index import IndexModulation, default_patterns
from classical.settings import (
    EACH_TURBO_ITERATION,
    Count,
    Limit,
    Limits,
    Seed,
    System,
    Tolerance,
    at,
)
from classical.systems.phase_noise import baselines, estimators
from classical.systems.phase_noise.joint import JointEqualiser
from classical.systems.phase_noise.layout import lay_out
from classical.systems.phase_noise.link import ChannelSettings, PhaseNoiseLink, PhaseSettings
from classical.systems.phase_noise.oscillator import Oscillator
from classical.turbo import Equaliser

Covariance = Literal["exact", "diagonal"]

_ALPHABETS: dict[int, Modulation] = {2: "bpsk", 4: "qpsk", 8: "8psk", 16: "16qam", 64: "64qam"}
_MOST_METRICS = 4096  # Patterns × active entries × points.
# Footnote 2 gives shares of the edges; these are shares of the bits.
_DEGREES = {1: 0.0001, 2: 0.3392, 3: 0.4821, 8: 0.1786}


class Code(EnsembleSettings):
    variable_degrees: dict[int, float] = Field(_DEGREES, description="Degree: share of the bits")
    n: Count = Field(8064, le=10**6)
    rate: float = Field(0.6607, gt=0, lt=1, description="The rate that the degrees imply")


class PhaseNoise(RadioSettings):
    subcarriers: int = Field(64, ge=2, le=2**14)
    prefix: int = Field(13, ge=0)
    index: tuple[Count, Count, Count] = Field(
        (4, 4, 1), description="Alphabet, group, active. [2, 1, 1] and [4, 1, 1] are classic OFDM"
    )
    patterns: tuple[tuple[int, ...], ...] | None = Field(
        None, description="Each index label's active entries, from 0; null is a balanced table"
    )
    rotation_deg: float = 15.0
    coordinate_interleaving: bool = True
    subcarrier_interleaving: bool = False
    pilots: Annotated[int | float, Field(ge=0)] | None = Field(
        None, description="A count, or a share below 1; null is 0 if the start is known, else 1/16"
    )
    seed: Seed = Field(0, description="Fixes the pilots and the bit interleaver")
    phase: PhaseSettings = PhaseSettings()
    channel: ChannelSettings = ChannelSettings()
    code: Code = Code()

    @field_validator("index")
    @classmethod
    def _index_fits(cls, index: tuple[int, int, int], info: ValidationInfo) -> tuple[int, int, int]:
        (alphabet, size, active), subcarriers = index, info.data.get("subcarriers", index[1])
        if alphabet not in _ALPHABETS:
            raise ValueError(f"the alphabet size {alphabet} must be one of {list(_ALPHABETS)}")
        if active > size:
            raise ValueError(f"{active} active entries exceed the group. Use from 1 to {size}")
        if subcarriers % size:
            sizes = [divisor for divisor in range(1, 33) if subcarriers % divisor == 0]
            raise ValueError(
                f"a group of {size} does not divide the {subcarriers} subcarriers. "
                f"Use one of {sizes}"
            )
        if (1 << math.comb(size, active).bit_length() - 1) * active * alphabet > _MOST_METRICS:
            raise ValueError(
                f"patterns × active entries × alphabet must be at most {_MOST_METRICS}. "
                "Use a smaller group or fewer active entries"
            )
        return index

    @property
    def pilot_count(self) -> int:
        if self.pilots is None:
            return 0 if self.phase.start == "known" else -(-self.subcarriers // 16)
        return round(self.pilots * self.subcarriers if self.pilots < 1 else self.pilots)

    @model_validator(mode="after")
    def _everything_fits(self) -> Self:
        _, size, active = self.index
        if self.subcarriers % size:
            raise ValueError(f"link.subcarriers must be a multiple of link.index's group, {size}")
        if self.channel.taps > self.subcarriers:
            raise ValueError(f"link.channel.taps must be from 1 to {self.subcarriers}")
        ofdm.check_prefix(self.prefix, self.channel.taps, self.subcarriers, "link.prefix")
        least, most = int(self.phase.start == "continuous"), self.subcarriers - size
        fractional = self.pilots is not None and self.pilots > 1 and self.pilots % 1
        if fractional or not least <= self.pilot_count <= most:
            raise ValueError(
                f"link.pilots is {self.pilots}, but must give from {least} to {most} subcarriers "
                f"for a {self.phase.start} start, as a whole count or a share below 1"
            )
        limit = self.subcarriers / (self.subcarriers + self.prefix) / 2 - 0.01
        if self.phase.start == "continuous" and abs(self.phase.offset) > limit:
            raise ValueError(
                f"link.phase.offset must be within ±{limit:.2f} with this prefix, or the phase "
                "turns too far between symbols for the pilots to tell"
            )
        if self.patterns is not None:
            subsets = {frozenset(p) for p in self.patterns if set(p) <= set(range(size))}
            sizes = {len(entries) for entries in (*subsets, *self.patterns)}
            if (
                len(subsets) != len(self.patterns)
                or len(subsets).bit_count() != 1
                or sizes != {active}
            ):
                raise ValueError(
                    f"link.patterns must list a power of two of different patterns, each with "
                    f"{active} different entries from 0 to {size - 1}"
                )
        return self

    def flawless(self) -> PhaseNoiseLink:
        alphabet, size, active = self.index
        points = Constellation.named(_ALPHABETS[alphabet]).points.numpy()
        mapper = IndexModulation.sparse(
            points * np.exp(1j * math.radians(self.rotation_deg)),
            size,
            self.patterns or default_patterns(size, active),
            self.coordinate_interleaving,
        )
        n, interleaved = self.code.n, self.subcarrier_interleaving
        code = self.code.draw(n, round(self.code.rate * n))
        framing = lay_out(mapper, code, self.subcarriers, self.pilot_count, interleaved, self.seed)
        return PhaseNoiseLink(code, framing, self.prefix, self.phase, self.channel)


class _Turbo(LdpcTurboSettings):
    turbo_iterations: Count = Field(20, le=1000)
    turbo_tolerance: Tolerance = Field(0.0, description="On the soft bits' mean square change")
    ldpc_iterations: Count = Field(50, le=10**5)


class KnownPhase(_Turbo):
    def equaliser(self, link: PhaseNoiseLink) -> Equaliser:
        return baselines.KnownPhase(link)


class NoCancellation(_Turbo):
    def equaliser(self, link: PhaseNoiseLink) -> Equaliser:
        return baselines.NoCancellation(link)


class Pilot(_Turbo):
    def equaliser(self, link: PhaseNoiseLink) -> Equaliser:
        if not link.framing.has_pilots:
            warnings.warn(
                "The link has no pilots, so `pilot` has only the starting phase. Set link.pilots.",
                InputWarning,
                stacklevel=1,
            )
        return baselines.Pilot(link)


class _Joint(_Turbo):
    passing: ClassVar[type[MeanField]] = Gamp

    equaliser_iterations: Limits = Field(1, description=EACH_TURBO_ITERATION)
    knob_iterations: Limit = Field(20, description="Later turbo iterations share the last knobs")
    damping: float = Field(1.0, gt=0, le=1, description="Weight of the new symbol estimate")
    compensate: bool | None = Field(
        None, description="For frequency offset and channel error; null: those that the link has"
    )

    def estimator(self, oscillator: Oscillator, entries: Step) -> estimators.CarrierEstimator:
        raise NotImplementedError

    def equaliser(self, link: PhaseNoiseLink) -> Equaliser:
        steps = [at(self.equaliser_iterations, i) for i in range(self.turbo_iterations)]
        entries = (min(len(steps), self.knob_iterations), max(steps))
        offset = bool(link.phase.offset) if self.compensate is None else self.compensate
        error = 0.0 if self.compensate is False else link.channel.error_variance
        oscillator = Oscillator(link, offset)
        passing, estimator = (
            self.passing(entries, self.damping),
            self.estimator(oscillator, entries),
        )
        return JointEqualiser(link.framing, oscillator, passing, estimator, steps, entries, error)


class GampWiener(_Joint):
    far_end: Literal["free", "tied"] = Field(
        "free", description="tied pulls each symbol's last sample to its first phase"
    )

    def estimator(self, oscillator: Oscillator, entries: Step) -> estimators.CarrierEstimator:
        return estimators.Wiener(oscillator, entries, self.far_end == "tied")


class GampDct(_Joint):
    coefficients: Count = Field(2, description="DCT coefficients for each OFDM symbol")
    covariance: Covariance = Field("exact", description="Of those coefficients")

    def estimator(self, oscillator: Oscillator, entries: Step) -> estimators.CarrierEstimator:
        samples = len(oscillator.local_time)
        if self.coefficients > samples:
            raise InputError(
                f"coefficients: {self.coefficients} exceed the samples of a symbol. "
                f"Use from 1 to {samples}."
            )
        return estimators.Dct(samples, self.coefficients, entries, self.covariance == "exact")


class BpmfSequential(GampWiener):
    passing = MeanField


class BpmfParallel(GampDct):
    passing = MeanField

    covariance: Covariance = Field("diagonal", description="Of those coefficients")


class Ekf(_Joint):
    def estimator(self, oscillator: Oscillator, entries: Step) -> estimators.CarrierEstimator:
        return estimators.Ekf(oscillator, entries)


class Vi(_Joint):
    def estimator(self, oscillator: Oscillator, entries: Step) -> estimators.CarrierEstimator:
        return estimators.Variational(oscillator, entries)


SYSTEM = System(
    PhaseNoise,
    {
        "known-phase": KnownPhase,
        "no-cancellation": NoCancellation,
        "pilot": Pilot,
        "ekf": Ekf,
        "vi": Vi,
        "gamp-wiener": GampWiener,
        "gamp-dct": GampDct,
        "bpmf-s": BpmfSequential,
        "bpmf-p": BpmfParallel,
    },
)
