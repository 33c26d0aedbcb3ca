"""Settings of convolutional codes and their decoder, for any system."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from classical.coding.convolutional.code import ConvolutionalCode
from classical.coding.convolutional.decoder import BcjrDecoder
from classical.coding.convolutional.puncturing import check_pattern
from classical.coding.convolutional.trellis import Trellis, parse_generator
from classical.settings import Count, Settings


class GeneratorSettings(Settings):
    generators: tuple[str, ...] = Field(("133", "171"), description="In octal")
    recursive: bool = Field(False, description="The first generator is the feedback")
    terminated: bool = Field(True, description="A tail returns the encoder to state 0")

    @field_validator("generators", mode="before")
    @classmethod
    def _in_octal(cls, typed: Any) -> list[str]:
        if isinstance(typed, str):
            typed = re.split(r"[\s,;]+", typed.strip("()[] "))
        entries = typed if isinstance(typed, list | tuple) else [typed]
        return [f"{parse_generator(entry):o}" for entry in entries]

    @model_validator(mode="after")
    def _form_a_trellis(self) -> Self:
        self.trellis()
        return self

    def trellis(self) -> Trellis:
        return Trellis(self.generators, self.recursive)


class ConvolutionalSettings(GeneratorSettings):
    k: Count = Field(1024, le=10**6, description="Information bits")
    puncturing: tuple[tuple[int, ...], ...] | None = Field(
        None, description="A row of flags for each stream, such as [[1, 1], [1, 0]]; 1 is sent"
    )

    @model_validator(mode="after")
    def _pattern_fits(self) -> Self:
        check_pattern(self.puncturing, self.streams)
        return self

    @property
    def streams(self) -> int:
        return len(self.generators)

    def build(self) -> ConvolutionalCode:
        return ConvolutionalCode(**self.model_dump())


class BcjrSettings(Settings):
    algorithm: Literal["exact", "max-log"] = Field("exact", description="Of the BCJR decoder")

    def decoder(self, code: ConvolutionalCode) -> BcjrDecoder:
        return BcjrDecoder(code, exact=self.algorithm == "exact")
