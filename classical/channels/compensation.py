"""The textbook remedies for `Impairments`. They know each fault's range, and not its strength."""

import math
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from classical.channels.impairments import Drawn, Impairments, ends, frame_mean
from classical.edges import as_samples, as_variance, tables_of
from classical.errors import InputError
from classical.knob import Knob, Positive
from classical.messages import power
from classical.streams import Stream, complex_normal, generator_for

_FRAMES, _SAMPLES = 256, 1024
_TINY = 1e-30


def _middle(strength: Drawn[float]) -> float:
    return sum(ends(strength)) / 2


def _bussgang(
    fault: Callable[[Tensor, torch.Generator], Tensor], clean: Tensor, generator: torch.Generator
) -> tuple[float, float]:
    """The fault as a gain, and the share of its output's power that is distortion."""
    faulty = fault(clean, generator)
    gain = float((faulty * clean.conj()).real.mean() / power(clean).mean())
    return gain, float(power(faulty - gain * clean).mean() / power(faulty).mean())


class Compensator(nn.Module):
    """`compensator(samples, noise_variance)` gives both, corrected. Samples are `[batch, ...]`.

    The converter and the amplifier count as a gain and as noise (Bussgang). The IQ image is removed
    blindly, by making each frame circular again. Impulses are blanked. A wrong noise estimate is
    left to the knob `noise_scale`.

    Args:
        waveform: typical transmitted samples, if they are not Gaussian as OFDM's are.

    >>> faults, generator = Impairments(iq_gain_db=3), torch.Generator()
    >>> clean = torch.randn(1, 100_000, dtype=torch.complex64, generator=generator)
    >>> mended, _ = Compensator(faults)(*faults.receive(clean, 0.1, generator))
    >>> bool((mended - clean).abs().max() < 0.05)
    True
    """

    def __init__(self, faults: Impairments, waveform: Any = None) -> None:
        super().__init__()
        self.faults, generator = faults, generator_for(Stream.FITTING, 0)
        self.spread = waveform is None
        self.noise_scale = Knob(1.0, "variances", Positive())
        self.threshold = Knob(1.0, "scales", Positive()) if faults.impulsive else None
        gaussian = complex_normal(torch.empty(_FRAMES, _SAMPLES, dtype=torch.complex64), generator)
        sent = gaussian if waveform is None else as_samples(waveform, "waveform").flatten().cpu()
        if faults.imbalanced and sent.square().mean().abs() > power(sent).mean() / 2:
            raise InputError(
                "The remedy for IQ imbalance needs a circular signal, which BPSK is not. Use "
                "another modulation, or no compensation."
            )
        self.amplifier = _bussgang(faults.transmit, sent.expand(_FRAMES, -1), generator)
        self.converter = (1.0, 0.0)
        if faults.converter_bits:
            self.converter = _bussgang(faults.converted, gaussian, generator)
        self.image_power = float(power(faults.image(gaussian, generator)).mean())

    def forward(self, samples: Any, noise_variance: Any) -> tuple[Tensor, Tensor]:
        given = as_samples(samples, "samples", tables_of(self))
        samples = torch.atleast_2d(given).flatten(1)
        noise = as_variance(noise_variance, samples.select(1, 0)).view(-1, 1)
        thermal = noise = noise.expand(len(samples), 1)
        if self.faults.converter_bits:
            gain, share = self.converter
            samples = samples / gain
            noise = noise + share * frame_mean(power(samples))
        if self.faults.imbalanced:
            samples, noise = self._circular(samples, noise)
        if self.faults.impulsive:
            samples, noise = self._blanked(samples, noise, thermal)
        if self.faults.backoff_db is not None:
            gain, share = self.amplifier
            distortion = share * (frame_mean(power(samples)) - noise).clamp(min=0)
            samples, noise = samples / gain, (noise + distortion) / gain**2
        return samples.reshape(given.shape), self.noise_scale.value * noise.flatten()

    def _circular(self, samples: Tensor, noise: Tensor) -> tuple[Tensor, Tensor]:
        """E[y²] / E|y|² is 2ρ / (1 + |ρ|²) for the image ρ. A short frame's estimate is shrunk."""
        total, spread = frame_mean(power(samples)) + _TINY, 0.5 / samples.shape[1]
        ratio = frame_mean(samples.square()) / total
        trust = self.image_power / (self.image_power + spread)
        image = trust * ratio / (1 + (1 - power(ratio)).clamp(min=0.01).sqrt())
        gain = (1 + power(image)).sqrt() / (1 - power(image))
        return gain * (samples - image * samples.conj()), noise + trust * spread * total

    def _blanked(self, samples: Tensor, noise: Tensor, thermal: Tensor) -> tuple[Tensor, Tensor]:
        """Where a hit is likelier than none. What is lost or missed counts as noise.

        A hard limit has no gradient, so only `tune` moves it.
        """
        assert self.threshold is not None
        rate, powers = _middle(self.faults.impulse_rate), power(samples)
        impulse = thermal * 10 ** (_middle(self.faults.impulse_db) / 10)
        usual = powers.median(1, keepdim=True).values / math.log(2) + _TINY
        ratio = 1 + (impulse / usual).clamp(min=1e-3)
        limit = (
            self.threshold.value.detach() * ratio / (ratio - 1) * (ratio * (1 - rate) / rate).log()
        )
        hit = powers > limit * usual
        missed = 1 - (-limit / ratio).exp() * (1 + limit / ratio)
        share = frame_mean(hit.to(powers.dtype))
        noise = noise + share * (usual - noise).clamp(min=0) + rate * impulse * missed
        gain = 1 - share * self.spread  # OFDM spreads a blanked sample's loss over all symbols.
        return samples.masked_fill(hit, 0) / gain, noise / gain
