"""Settings of convolutional and turbo codes and their decoders, for any system."""

import re
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from classical.coding.convolutional.code import ConvolutionalCode
from classical.coding.convolutional.decoder import BcjrDecoder
from classical.coding.convolutional.permutations import read_positions
from classical.coding.convolutional.puncturing import Pattern
from classical.coding.convolutional.trellis import Trellis, parse_generator
from classical.coding.convolutional.turbo_code import TurboCode
from classical.coding.convolutional.turbo_decoder import TurboDecoder
from classical.errors import within
from classical.settings import Count, Limit, Seed, Settings, Tolerance

Algorithm = Literal["exact", "max-log"]


class GeneratorSettings(Settings):
    generators: tuple[str, ...] = Field(("133", "171"), description="In octal")
    recursive: bool = Field(False, description="The first generator is the feedback")
    terminated: bool = Field(True, description="A tail returns the encoder to state 0")
    constraint_length: Count | None = Field(None, description="Checks the generators")

    @field_validator("generators", mode="before")
    @classmethod
    def _in_octal(cls, typed: Any) -> list[str]:
        parts = typed if isinstance(typed, list | tuple) else [typed]
        entries = re.findall(r"[^\s,;()\[\]]+", " ".join(map(str, parts)))
        return [f"{parse_generator(entry):o}" for entry in entries]

    @model_validator(mode="after")
    def _form_a_trellis(self) -> Self:
        self.trellis()
        return self

    def trellis(self) -> Trellis:
        return Trellis(self.generators, self.recursive, self.constraint_length)


class _Block(GeneratorSettings):
    k: Count = Field(1024, le=10**6, description="Information bits")
    puncturing: tuple[tuple[int, ...], ...] | tuple[int, ...] | None = Field(
        None,
        description="A row of flags for each stream, as [[1, 1], [1, 0]], or a vector; 1 is sent",
    )


class ConvolutionalSettings(_Block):
    tail_biting: bool = Field(False, description="Start in the last state, and send no tail")

    def build(self) -> ConvolutionalCode:
        with within("link.code"):
            return ConvolutionalCode(**self.model_dump())


class InterleavedSettings(GeneratorSettings):
    """A turbo code whose length and puncturing follow from elsewhere."""

    generators: tuple[str, ...] = Field(("13", "15"), description="In octal")
    recursive: bool = Field(True, description="The first generator is the feedback")
    seed: Seed = Field(0, description="Fixes the random interleaver")
    interleaver: tuple[int, ...] | None = Field(None, description="Your own permutation")
    file: str | None = Field(None, description="A text file with your own permutation")

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not self.recursive:
            raise ValueError("a turbo code gains nothing without feedback. Leave recursive true")
        if self.interleaver is not None and self.file is not None:
            raise ValueError("interleaver and file both give the permutation. Keep one")
        return self

    def draw(self, k: int, puncturing: Pattern | None) -> TurboCode:
        own = read_positions(Path(self.file).expanduser(), k) if self.file else self.interleaver
        with within(self.file or "link.code"):
            return TurboCode(
                self.generators,
                k,
                interleaver=own,
                seed=self.seed,
                terminated=self.terminated,
                puncturing=puncturing,
            )


class TurboCodeSettings(InterleavedSettings, _Block):
    k: Count = Field(256, le=10**6, description="Information bits")

    def build(self) -> TurboCode:
        return self.draw(self.k, self.puncturing)


class BcjrSettings(Settings):
    algorithm: Algorithm = Field("exact", description="Of the BCJR decoder")

    def decoder(self, code: ConvolutionalCode) -> BcjrDecoder:
        return BcjrDecoder(code, exact=self.algorithm == "exact")


class TurboDecoderSettings(Settings):
    algorithm: Algorithm = Field("exact", description="Of the BCJR decoders; exact is log-MAP")
    iterations: Limit = Field(8, description="Each runs both decoders")
    scale: float = Field(1.0, gt=0, le=2, description="Factor on their extrinsic LLRs")
    early_stop: bool = Field(True, description="Stop a frame once the decoders agree")
    confidence: Tolerance = Field(6.0, description="The least |LLR| that a stop needs")

    def decoder(self, code: TurboCode, calls: int = 1) -> TurboDecoder:
        options = self.model_dump(include={"iterations", "scale", "early_stop", "confidence"})
        return TurboDecoder(code, exact=self.algorithm == "exact", calls=calls, **options)
