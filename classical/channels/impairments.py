"""Faults of a real radio. Each acts on single time samples, with a strength for each frame."""

import math
from typing import Annotated, Any, Self, TypeAlias

import torch
from pydantic import Field, model_validator
from torch import Tensor

from classical.edges import as_samples, as_variance, real_type
from classical.messages import phasor, power
from classical.settings import Settings, Value
from classical.streams import complex_normal

Drawn: TypeAlias = Value | tuple[Value, Value]

_Decibels = Annotated[float, Field(ge=-40, le=40)]
_Gain = Annotated[float, Field(ge=-10, le=10)]
_Angle = Annotated[float, Field(ge=-45, le=45)]
_Rate = Annotated[float, Field(ge=0, le=0.5)]

# The uniform quantisers with the least error on a unit Gaussian (Max 1960), from 1 to 8 bits.
_STEPS = (1.596, 0.9957, 0.5860, 0.3352, 0.1881, 0.1041, 0.0569, 0.0308)
_TINY = 1e-30


def ends(strength: Drawn[float]) -> tuple[float, float]:
    return strength if isinstance(strength, tuple) else (strength, strength)


def frame_mean(values: Tensor) -> Tensor:
    """With all axes kept."""
    return values.mean(tuple(range(1, values.ndim)), keepdim=True)


def _uniform(shape: tuple[int, ...], like: Tensor, generator: torch.Generator) -> Tensor:
    dtype = real_type(like.dtype)
    return torch.rand(shape, generator=generator, dtype=dtype, device=generator.device).to(
        like.device
    )


def _drawn(strength: Drawn[float], like: Tensor, generator: torch.Generator) -> Tensor:
    low, high = ends(strength)
    return low + (high - low) * _uniform((len(like), *[1] * (like.ndim - 1)), like, generator)


def _framed(samples: Any) -> tuple[Tensor, torch.Size]:
    samples = as_samples(samples, "samples")
    return torch.atleast_2d(samples), samples.shape


class Impairments(Settings):
    """A clipping amplifier, impulses, IQ imbalance, a few-bit converter and a wrong noise estimate.

    Each strength is one number, or `(low, high)` to draw it uniformly for each frame. Samples are
    `[batch, ...]`, in the time domain. `Compensator` has the textbook remedies.

    >>> faults, generator = Impairments(backoff_db=(3, 6), converter_bits=1), torch.Generator()
    >>> sent = faults.transmit(torch.randn(4, 64, dtype=torch.complex64), generator)
    >>> received, noise_variance = faults.receive(sent, 0.1, generator)
    >>> len(received[0].real.unique())
    2
    """

    backoff_db: Drawn[_Decibels] | None = Field(
        None, description="The amplifier clips this far above the frame's mean power"
    )
    impulse_rate: Drawn[_Rate] = Field(0.0, description="The share of samples that an impulse hits")
    impulse_db: Drawn[_Decibels] = Field(20.0, description="An impulse's mean power over N0")
    iq_gain_db: Drawn[_Gain] = Field(
        0.0, description="Of the receiver's Q branch over its I branch"
    )
    iq_phase_deg: Drawn[_Angle] = Field(0.0, description="How far the branches are from 90°")
    converter_bits: int | None = Field(None, ge=1, le=len(_STEPS), description="On each branch")
    converter_gain_db: Drawn[_Decibels] = Field(
        0.0, description="The input's level over the converter's best one"
    )
    noise_error_db: Drawn[_Decibels] = Field(
        0.0, description="The noise variance that receivers are told, over the true one"
    )

    @model_validator(mode="after")
    def _ranges_ascend(self) -> Self:
        for name, value in self:
            if isinstance(value, tuple) and value[0] > value[1]:
                raise ValueError(f"{name} runs from {value[0]:g} down to {value[1]:g}. Swap them")
        return self

    @property
    def impulsive(self) -> bool:
        return any(ends(self.impulse_rate))

    @property
    def imbalanced(self) -> bool:
        return any((*ends(self.iq_gain_db), *ends(self.iq_phase_deg)))

    def __bool__(self) -> bool:
        switches = self.backoff_db is not None, self.converter_bits, *ends(self.noise_error_db)
        return self.impulsive or self.imbalanced or any(switches)

    def transmit(self, samples: Any, generator: torch.Generator) -> Tensor:
        """The amplifier limits each sample's size. A frame keeps its energy, so Eb/N0 holds."""
        samples, shape = _framed(samples)
        if self.backoff_db is None:
            return samples.reshape(shape)
        powers = power(samples) + _TINY
        limit = frame_mean(powers) * 10 ** (_drawn(self.backoff_db, samples, generator) / 10)
        kept = powers.minimum(limit)
        gain = (kept / powers * (frame_mean(powers) / frame_mean(kept))).sqrt()
        return (gain * samples).reshape(shape)

    def receive(
        self, samples: Any, noise_variance: Any, generator: torch.Generator
    ) -> tuple[Tensor, Tensor]:
        """Noisy samples as a receiver gets them, and the noise variance it is told, `[batch]`."""
        samples, shape = _framed(samples)
        first = samples.flatten(1).select(1, 0)
        noise = as_variance(noise_variance, first, zero=True).expand(len(samples))
        if self.impulsive:
            rate = _drawn(self.impulse_rate, samples, generator)
            size = 10 ** (_drawn(self.impulse_db, samples, generator) / 20)
            hits = _uniform(samples.shape, samples, generator) < rate
            deviation = hits * size * noise.sqrt().view(size.shape)
            samples = samples + deviation * complex_normal(samples, generator)
        if self.imbalanced:
            image = self.image(samples, generator)
            samples = (samples + image * samples.conj()) * (1 + power(image)).rsqrt()
        if self.converter_bits:
            samples = self.converted(samples, generator)
        told = noise * 10 ** (_drawn(self.noise_error_db, noise, generator) / 10)
        return samples.reshape(shape), told

    def image(self, like: Tensor, generator: torch.Generator) -> Tensor:
        """The weight of the conjugate for each frame, when the samples themselves have 1."""
        gain = 10 ** (_drawn(self.iq_gain_db, like, generator) / 20)
        branch = gain * phasor(math.radians(1) * _drawn(self.iq_phase_deg, like, generator))
        return (1 - branch) / (1 + branch)

    def converted(self, samples: Tensor, generator: torch.Generator) -> Tensor:
        """Uniform steps, scaled to each frame's power. The result is in the input's units."""
        assert self.converter_bits
        level = 10 ** (_drawn(self.converter_gain_db, samples, generator) / 20)
        deviation = (frame_mean(power(samples)) / 2 + _TINY).sqrt()
        step, half = (
            _STEPS[self.converter_bits - 1] * deviation / level,
            2**self.converter_bits // 2,
        )
        parts = ((x / step).floor().clamp(-half, half - 1) for x in (samples.real, samples.imag))
        return torch.complex(*(step * (part + 0.5) for part in parts))
