"""The turbo loop: an equaliser and a decoder exchange extrinsic LLRs of the coded bits."""

from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from classical.batches import map_tensors, take
from classical.errors import InputError
from classical.receiver import Iteration, Receiver, Reception


class Equalised(NamedTuple):
    """Extrinsic LLRs `[batch, n]`, the channel estimate if any, and the next call's state.

    `diverged [batch]` marks the frames on which the equaliser broke down. They are given up.
    """

    extrinsic: Tensor
    channel: Tensor | None
    state: Any
    diverged: Tensor | None = None


class Equaliser(nn.Module):
    """The channel's side of the loop. Its state is a tree of batch-first tensors."""

    genie: bool = False

    def start(self, observation: Any, truth: Any) -> Any:
        """The first state. `truth` is None unless the equaliser is a genie."""
        return None

    def forward(self, observation: Any, state: Any, prior: Tensor, iteration: int) -> Equalised:
        """`prior` is the decoder's extrinsic LLRs, `[batch, n]`, zero in iteration 0."""
        raise NotImplementedError


class Decoded(NamedTuple):
    """A decoder's soft output.

    Attributes:
        posterior: LLRs of the coded bits, `[batch, n]`.
        extrinsic: the posterior without the decoder's input.
        information: LLRs of the information bits, `[batch, k]`.
        valid: whether the decisions form a codeword, `[batch]`; None if that was not checked.
        state: what a warm start continues from.
    """

    posterior: Tensor
    extrinsic: Tensor
    information: Tensor
    valid: Tensor | None
    state: Any


class Decoder(nn.Module):
    """The code's side of the loop. Calling it gives the posterior LLRs of the coded bits."""

    n: int

    def check_input(self, llr: Tensor) -> None:
        if llr.ndim != 2 or llr.shape[1] != self.n:
            raise InputError(
                f"Expected LLRs of shape [batch, {self.n}], got {list(llr.shape)}. "
                "Punctured bits need a place too, with an LLR of 0."
            )

    def information_llr(self, llr: Tensor) -> Tensor:
        """Only the information bits' LLRs, for a receiver without a loop."""
        return self.decode(llr).information

    def decode(self, llr: Tensor, state: Any = None) -> Decoded:
        raise NotImplementedError


class _Loop(NamedTuple):
    frames: Tensor
    observation: Any
    prior: Tensor
    soft_bits: Tensor | None
    equaliser: Any
    decoder: Any
    diverged: Tensor | None


class TurboReceiver(Receiver):
    """Iterate an equaliser and a decoder.

    Args:
        iterations: the most turbo iterations.
        early_stop: let a frame leave once it is a codeword, or once the mean square change of its
            soft bits, tanh(LLR / 2), is below `tolerance`.
        warm_start: let the decoder keep its messages from one turbo iteration to the next.

    Attributes:
        through_decoder: whether gradients pass through the decoder. If not, it runs on its fast
            path, and only each iteration's `extrinsic` and `channel` are differentiable.
    """

    through_decoder: bool = True

    def __init__(
        self,
        equaliser: Equaliser,
        decoder: Decoder,
        iterations: int,
        *,
        early_stop: bool = True,
        tolerance: float = 0.0,
        warm_start: bool = True,
    ) -> None:
        super().__init__()
        self.equaliser, self.decoder = equaliser, decoder
        self.genie, self.outer_iterations = equaliser.genie, iterations
        self.early_stop, self.tolerance, self.warm_start = early_stop, tolerance, warm_start

    def forward(self, observation: Any, truth: Any = None) -> Reception:
        if self.genie and truth is None:
            raise TypeError("This receiver is a genie: call receiver.receive(frames).")
        if truth is not None and not self.genie:
            raise TypeError("Only a genie is given the truth: call receiver(frames.observation).")
        noise = observation.noise_variance
        loop = _Loop(
            frames=torch.arange(len(noise), device=noise.device),
            observation=observation,
            prior=noise.new_zeros(len(noise), self.decoder.n),
            soft_bits=None,
            equaliser=self.equaliser.start(observation, truth),
            decoder=None,
            diverged=None,
        )
        history, diverged = [], None
        for index in range(self.outer_iterations):
            loop, iteration, done = self._step(loop, index)
            history.append(iteration)
            if loop.diverged is not None:
                earlier = loop.diverged if diverged is None else diverged
                diverged = earlier.index_copy(0, loop.frames, loop.diverged)
            if done is not None:
                staying = (~done).nonzero()[:, 0]
                if len(staying) == 0:
                    break
                if len(staying) < len(done):
                    loop = take(loop, staying)
        llr = history[0].llr.clone()
        for iteration in history[1:]:
            llr.index_copy_(0, iteration.frames, iteration.llr)
        return Reception(llr, tuple(history), diverged)

    def _step(self, loop: _Loop, index: int) -> tuple[_Loop, Iteration, Tensor | None]:
        equalised = self.equaliser(loop.observation, loop.equaliser, loop.prior, index)
        diverged = equalised.diverged
        if diverged is not None:
            diverged = diverged if loop.diverged is None else diverged | loop.diverged
            equalised = _erased(equalised, diverged)
        with torch.set_grad_enabled(torch.is_grad_enabled() and self.through_decoder):
            decoded = self.decoder.decode(equalised.extrinsic, loop.decoder)
        done = decoded.valid if self.early_stop else None
        soft_bits = None
        if self.early_stop and self.tolerance > 0:
            soft_bits = (decoded.posterior.detach() / 2).tanh_()
            if loop.soft_bits is not None:
                settled = (soft_bits - loop.soft_bits).square_().mean(1) < self.tolerance
                done = settled if done is None else done | settled
        following = loop._replace(
            prior=decoded.extrinsic,
            soft_bits=soft_bits,
            equaliser=equalised.state,
            decoder=decoded.state if self.warm_start else None,
            diverged=diverged,
        )
        report = Iteration(
            loop.frames, decoded.information, equalised.extrinsic, loop.prior, equalised.channel
        )
        return following, report, done


def _erased(equalised: Equalised, frames: Tensor) -> Equalised:
    """With zeros for all that the equaliser says about these frames."""

    def erase(values: Tensor) -> Tensor:
        return values.masked_fill(frames.view(-1, *[1] * (values.ndim - 1)), 0)

    extrinsic, channel = map_tensors(erase, (equalised.extrinsic, equalised.channel))
    return equalised._replace(extrinsic=extrinsic, channel=channel)
