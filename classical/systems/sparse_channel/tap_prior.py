"""The receivers' prior on the taps, fitted to draws of the channel model (Section II-C)."""

import torch

from classical.cache import Arrays, cached
from classical.channels.uwb import UwbChannel, UwbSettings
from classical.inference.mixture import MixtureFit, fit_mixture
from classical.streams import Stream, generator_for

_DRAWS, _BLOCK = 10_000, 250


def fitted_prior(settings: UwbSettings, components: int) -> MixtureFit:
    """The fit to 10,000 draws from a stream of their own, cached on disk."""

    def fit() -> Arrays:
        channel, generator = UwbChannel(settings), generator_for(Stream.FITTING, 0)
        taps = torch.cat([channel(_BLOCK, generator) for _ in range(_DRAWS // _BLOCK)])
        return {name: x.numpy() for name, x in fit_mixture(taps, components)._asdict().items()}

    stored = cached("tap-prior-1", (settings.model_dump(), components), fit)
    return MixtureFit(**{name: torch.tensor(values) for name, values in stored.items()})
