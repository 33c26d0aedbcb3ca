"""A receiver turns an observation into LLRs, ln P(0) / P(1), of the information bits."""

from typing import NamedTuple

from torch import Tensor, nn

from classical.link import Frames


class Iteration(NamedTuple):
    """One outer iteration, for the frames that took part in it.

    Attributes:
        frames: their positions in the batch, `[active]`.
        llr: their information bits after this iteration, `[active, k]`.
        extrinsic: the equaliser's LLRs of their coded bits, `[active, n]`.
        prior: the decoder's LLRs that the equaliser was given, `[active, n]`.
        channel: their channel estimate, or None if the receiver makes none.
    """

    frames: Tensor
    llr: Tensor
    extrinsic: Tensor
    prior: Tensor
    channel: Tensor | None


class Reception(NamedTuple):
    """The final LLRs, `[batch, k]`, and the outer iterations of a receiver that has some.

    `diverged [batch]` marks the frames that it gave up, if it can do so. They count as wrong.
    """

    llr: Tensor
    iterations: tuple[Iteration, ...] = ()
    diverged: Tensor | None = None


class Receiver(nn.Module):
    """`receiver(observation)` gives a `Reception`; a genie is called with the truth as well.

    Attributes:
        genie: whether it needs the truth.
        outer_iterations: the most iterations that it reports.
    """

    genie: bool = False
    outer_iterations: int = 1

    def receive(self, frames: Frames) -> Reception:
        """Run on simulated frames, handing the truth to a declared genie only."""
        return self(frames.observation, frames.truth) if self.genie else self(frames.observation)
