"""OFDM: groups and pilots on subcarriers, and the time-domain waveform."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from classical.edges import as_floats
from classical.errors import InputError
from classical.messages import Gaussian


def ofdm_modulate(grid: Any, prefix: int) -> Tensor:
    """`[..., subcarriers]` to samples of the same mean power, `[..., prefix + subcarriers]`.

    >>> ofdm_modulate([2, 0, 0, 0], prefix=1).real
    tensor([1., 1., 1., 1., 1.])
    """
    samples = torch.fft.ifft(as_floats(grid, "grid"), norm="ortho")
    _require_prefix(prefix, samples.shape[-1])
    return torch.cat([samples.narrow(-1, samples.shape[-1] - prefix, prefix), samples], -1)


def ofdm_demodulate(samples: Any, prefix: int) -> Tensor:
    """`[..., prefix + subcarriers]` to `[..., subcarriers]`. White noise keeps its variance.

    >>> ofdm_demodulate([1, 1, 1, 1, 1], prefix=1).real
    tensor([2., 0., 0., 0.])
    """
    samples = as_floats(samples, "samples")
    _require_prefix(prefix, samples.shape[-1] - prefix)
    return torch.fft.fft(samples.narrow(-1, prefix, samples.shape[-1] - prefix), norm="ortho")


def _require_prefix(prefix: int, subcarriers: int) -> None:
    if not 0 <= prefix <= subcarriers:
        raise InputError(
            f"A prefix of {prefix} samples does not fit {subcarriers} subcarriers. Put one OFDM "
            "symbol along the last axis, and use a prefix no longer than it."
        )


def check_prefix(prefix: int, taps: int, subcarriers: int, key: str) -> None:
    """For a link's settings: a prefix that lets symbols interfere is refused."""
    if not taps - 1 <= prefix <= subcarriers:
        raise ValueError(
            f"a prefix of {prefix} samples does not fit {taps} taps and {subcarriers} subcarriers; "
            f"interference between symbols is not simulated. Set {key} from {taps - 1} to "
            f"{subcarriers}, or use fewer taps"
        )


class SubcarrierMap(nn.Module):
    """Puts groups, `[batch, size, groups]`, on a grid, `[batch, symbols, subcarriers]`.

    Args:
        fixed: the pilots and zeros of each OFDM symbol, `[symbols, subcarriers]`.
        data: the subcarriers that carry the groups, in order.
        interleaved: spread each group evenly over the band, and not over neighbours.
    """

    positions: Tensor
    sources: Tensor
    fixed_parts: Tensor

    def __init__(self, fixed: np.ndarray, data: np.ndarray, size: int, interleaved: bool) -> None:
        super().__init__()
        self.size, self.shape = size, fixed.shape
        symbols, subcarriers = fixed.shape
        members = data.reshape(size, -1) if interleaved else data.reshape(-1, size).T
        positions = (members[:, None] + subcarriers * np.arange(symbols)[:, None]).ravel()
        others = np.setdiff1d(np.arange(fixed.size), positions)
        sources = np.argsort(np.concatenate([positions, others]))
        known = torch.view_as_real(torch.tensor(fixed.ravel()[others].astype(complex)))
        self.register_buffer("positions", torch.tensor(positions), persistent=False)
        self.register_buffer("sources", torch.tensor(sources), persistent=False)
        self.register_buffer("fixed_parts", known.to(torch.get_default_dtype()), persistent=False)

    def _place(self, groups: Tensor, fixed: Tensor) -> Tensor:
        batch = len(groups)
        pool = torch.cat([groups.flatten(1), fixed.expand(batch, -1)], 1)
        return pool.gather(1, self.sources.expand(batch, -1)).view(batch, *self.shape)

    def place(self, groups: Tensor) -> Tensor:
        return self._place(groups, torch.view_as_complex(self.fixed_parts))

    def place_belief(self, groups: Gaussian) -> Gaussian:
        certain = groups.variance.new_zeros(len(self.fixed_parts))
        return Gaussian(self.place(groups.mean), self._place(groups.variance, certain))

    def pick(self, grid: Tensor) -> Tensor:
        picked = grid.flatten(1).gather(1, self.positions.expand(len(grid), -1))
        return picked.unflatten(1, (self.size, -1))
