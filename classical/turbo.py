"""The turbo loop: an equaliser and a decoder exchange extrinsic LLRs of the coded bits."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from classical.batches import map_tensors, take, tensors_of, unless
from classical.devices import transformed
from classical.edges import (
    as_llrs,
    checked_observation,
    from_rows,
    real_type,
    tables_of,
    trusted,
)
from classical.errors import InputError
from classical.receiver import Iteration, Receiver, Reception
from classical.regions import in_regions, looping, region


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


class _Stateless(Equaliser):
    """Any `function(observation, prior)`. A frame on which it gives NaN is given up."""

    def __init__(self, function: Callable[[Any, Tensor], Tensor]) -> None:
        super().__init__()
        self.function = function

    @region
    def _called(self, observation: Any, prior: Tensor) -> Tensor:
        return self.function(observation, prior)

    def forward(self, observation: Any, state: Any, prior: Tensor, iteration: int) -> Equalised:
        llr = self._called(observation, prior)
        if getattr(llr, "shape", None) != prior.shape:
            found = list(llr.shape) if isinstance(llr, Tensor) else type(llr).__name__
            raise InputError(
                f"The equaliser returns {found}. Return the coded bits' LLRs, {list(prior.shape)}."
            )
        return Equalised(llr, None, None, llr.isnan().any(1))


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

    def with_leading(self, axes: tuple[int, ...]) -> "Decoded":
        """With these axes in place of the batch's."""
        return from_rows(self._replace(state=None), axes)._replace(state=self.state)


class Decoder(nn.Module):
    """The code's side of the loop. Calling it gives the posterior LLRs of the coded bits.

    LLRs may have any leading axes, or none.
    """

    n: int

    def check_input(self, llr: Tensor) -> None:
        if llr.shape[-1:] != (self.n,):
            raise InputError(
                f"Expected LLRs of shape [..., {self.n}], got {list(llr.shape)}. "
                "Punctured bits need a place too, with an LLR of 0."
            )

    def _checked(self, llr: Any) -> Tensor:
        self.check_input(llr := as_llrs(llr, "llr", tables_of(self)))
        return llr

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

    `receiver(observation)` gives a `Reception`. Each tensor of the observation has a row a frame.

    Args:
        equaliser: a function or module `equaliser(observation, prior)`. `prior` holds what the
            decoder says about the coded bits, `[batch, n]`, and it returns what the observation
            adds to that, in the same shape. One that keeps a state subclasses `Equaliser`.
        decoder: any of `classical.coding`.
        iterations: the most turbo iterations.
        early_stop: let a frame leave once it is a codeword, or once the mean square change of its
            soft bits, tanh(LLR / 2), is below `tolerance`.
        warm_start: let the decoder keep its messages from one turbo iteration to the next.

    Attributes:
        through_decoder: whether gradients pass through the decoder. If not, it runs on its fast
            path, and only each iteration's `extrinsic` and `channel` are differentiable.

    >>> from classical.coding import LdpcCode, LdpcDecoder
    >>> decoder = LdpcDecoder(LdpcCode([[1, 1, 1]]))
    >>> receiver = TurboReceiver(lambda y, prior: 4 * y, decoder, iterations=3)
    >>> receiver(torch.tensor([[-0.9, 0.1, 1.2]])).llr < 0
    tensor([[True, True]])
    """

    through_decoder: bool = True

    def __init__(
        self,
        equaliser: Equaliser | Callable[[Any, Tensor], Tensor],
        decoder: Decoder,
        iterations: int,
        *,
        early_stop: bool = True,
        tolerance: float = 0.0,
        warm_start: bool = True,
    ) -> None:
        super().__init__()
        if iterations < 1:
            raise InputError(f"The turbo loop needs at least one iteration, not {iterations}.")
        whole: Any = equaliser if hasattr(equaliser, "start") else _Stateless(equaliser)
        self.equaliser: Equaliser = whole
        self.decoder, self.genie, self.outer_iterations = decoder, whole.genie, iterations
        self.early_stop, self.tolerance, self.warm_start = early_stop, tolerance, warm_start

    def forward(self, observation: Any, truth: Any = None) -> Reception:
        if self.genie and truth is None:
            raise TypeError("This receiver is a genie: call receiver.receive(frames).")
        if truth is not None and not self.genie:
            raise TypeError("Only a genie is given the truth: call receiver(frames.observation).")
        observation = checked_observation(observation, tables_of(self))
        with trusted():
            return self._iterate(observation, truth)

    @looping
    def _iterate(self, observation: Any, truth: Any) -> Reception:
        first = tensors_of(observation)[0]
        precision = torch.promote_types(real_type(first.dtype), torch.float32)
        loop = _Loop(
            frames=torch.arange(len(first), device=first.device),
            observation=observation,
            prior=first.new_zeros(len(first), self.decoder.n, dtype=precision),
            soft_bits=None,
            equaliser=self.equaliser.start(observation, truth),
            decoder=None,
            diverged=None,
        )
        return (self._masked if transformed() else self._shrinking)(loop)

    def _masked(self, loop: _Loop) -> Reception:
        """Every frame takes every iteration, and keeps the result that it stopped with."""
        history: list[Iteration] = []
        finished = None
        last: Any = None
        for index in range(self.outer_iterations):
            loop, iteration, done = self._step(loop, index)
            last = unless(finished, last, (iteration, loop.diverged))
            history.append(last[0])
            finished = finished if done is None else done if finished is None else finished | done
        return Reception(last[0].llr, tuple(history), last[1])

    def _shrinking(self, loop: _Loop) -> Reception:
        """One value is read back in each iteration. Compiled steps keep the finished frames."""
        history, diverged, rows = [], None, None
        for index in range(self.outer_iterations):
            loop, iteration, done = self._step(loop, index)
            report = iteration, loop.diverged, done
            iteration, broken, done = report if rows is None else take(report, rows)
            history.append(iteration)
            if broken is not None:
                earlier = broken if diverged is None else diverged
                diverged = earlier.index_copy(0, iteration.frames, broken)
            if done is None or index + 1 == self.outer_iterations:
                continue
            staying = (~done).nonzero()[:, 0]
            if len(staying) == 0:
                break
            if len(staying) < len(done) and in_regions():
                rows = iteration.frames.index_select(0, staying)
            elif len(staying) < len(done):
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
