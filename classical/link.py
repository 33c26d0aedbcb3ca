"""A link draws frames: a transmitter and a channel."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from classical.edges import real_type
from classical.messages import power


class Frames(NamedTuple):
    """A batch of frames. The last two fields are named tuples of batch-first tensors.

    Attributes:
        bits: the information bits, uint8 `[batch, k]`.
        observation: all that a real receiver may know, the noise variance included.
        truth: what only a genie, a loss or a metric may see. Its `coded_bits` are the target of
            the equaliser's loss, and its `channel` is the reference of the channel NMSE.
    """

    bits: Tensor
    observation: Any
    truth: Any = None


class Link(nn.Module):
    """`link(batch, ebn0_db, generator)` draws `Frames`.

    Attributes:
        k: information bits in a frame.
        frame_energy: mean transmitted energy of a frame, with pilots, without cyclic prefixes.
        paper_offset_db: the paper's Eb/N0 axis minus ours.
        esn0_offset_db, snr_offset_db: Es/N0 and the SNR minus Eb/N0, if the link states them.
        side_information: what all receivers are given but a real one would lack, or nothing.
            Every table and plot states it.
        channel_metric: the name of what `channel_error` measures.
        summary: a line that a run prints first, such as the spectral efficiency, or nothing.
        bit_classes: named parts of the information bits, whose errors are also counted apart.
        symbol_bits: if not 0, this many consecutive information bits form a symbol, and wrong
            symbols are counted too.
    """

    k: int
    frame_energy: float
    paper_offset_db: float = 0.0
    esn0_offset_db: float | None = None
    snr_offset_db: float | None = None
    side_information: str = ""
    channel_metric: str = "nmse"
    summary: str = ""
    bit_classes: Mapping[str, slice] = {}
    symbol_bits: int = 0

    def forward(self, batch: int, ebn0_db: float | Tensor, generator: torch.Generator) -> Frames:
        """`ebn0_db` is one number, or one for each frame."""
        raise NotImplementedError

    def state_offsets(self, symbols: float) -> None:
        """For a frame of this many complex symbols, each received on one sample at unit gain."""
        self.esn0_offset_db = self.snr_offset_db = 10 * math.log10(self.k / symbols)

    def noise_variance(self, batch: int, ebn0_db: float | Tensor, like: Tensor) -> Tensor:
        """N0 of each frame, `[batch]`, with the device and the precision of `like`."""
        decibels = torch.as_tensor(ebn0_db, dtype=real_type(like.dtype)).to(like.device)
        return self.frame_energy / self.k * 10 ** (-decibels.expand(batch) / 10)

    def channel_error(self, estimate: Tensor, channel: Tensor) -> Tensor:
        """The error of each frame's channel estimate, `[batch]`."""
        return power(estimate - channel).flatten(1).sum(1) / power(channel).flatten(1).sum(1)
