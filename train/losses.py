"""Losses per bit, averaged over frames.

Cross-entropy is in nats, summed over outer iterations. A frame that has stopped adds nothing more,
so it also rewards stopping early.
"""

import inspect
from collections.abc import Callable

import torch
from torch import Tensor

from classical.errors import InputError
from classical.link import Frames
from classical.receiver import Reception

Loss = Callable[[Reception, Frames], Tensor]


def _cross_entropy(llr: Tensor, bits: Tensor) -> Tensor:
    """Summed over the frames."""
    return torch.nn.functional.softplus(torch.where(bits.bool(), llr, -llr)).mean(1).sum()


def extrinsic_loss(reception: Reception, frames: Frames) -> Tensor:
    """On the equaliser's LLRs of the coded bits; without an outer loop, on the final LLRs.

    The prior is added first. Otherwise the equaliser lowers the loss by echoing its prior, which
    the decoder then counts twice: GAMP learns to drop its Onsager term, and decodes worse.
    """
    if reception.iterations and not hasattr(frames.truth, "coded_bits"):
        raise InputError(
            "The loss `extrinsic` needs the link's truth.coded_bits. Use the loss `end-to-end`."
        )
    terms = [
        _cross_entropy(it.extrinsic + it.prior, frames.truth.coded_bits[it.frames])
        for it in reception.iterations
    ]
    return _total(terms, reception, frames)


def end_to_end_loss(reception: Reception, frames: Frames) -> Tensor:
    """On the decoder's LLRs of the information bits."""
    terms = [_cross_entropy(it.llr, frames.bits[it.frames]) for it in reception.iterations]
    return _total(terms, reception, frames)


def soft_ber_loss(reception: Reception, frames: Frames) -> Tensor:
    """The final LLRs' own chance of being wrong, as a share of the bits (Lian et al. 2019).

    Cross-entropy is dominated by the confident errors of failed frames, and teaches a decoder
    caution in place of convergence. Here a wrong bit costs 1 at most.
    """
    return torch.where(frames.bits.bool(), reception.llr, -reception.llr).sigmoid().mean()


def _total(terms: list[Tensor], reception: Reception, frames: Frames) -> Tensor:
    terms = terms or [_cross_entropy(reception.llr, frames.bits)]
    return torch.stack(terms).sum() / len(frames.bits)


def own_loss(function: Callable[..., Tensor]) -> Loss:
    """A user's `function(llr, bits)`, or one whose first argument is named `reception`."""
    try:
        first = next(iter(inspect.signature(function).parameters), "")
    except ValueError:
        first = ""

    def loss(reception: Reception, frames: Frames) -> Tensor:
        plain = reception.llr, frames.bits.to(reception.llr.dtype)
        value = function(*((reception, frames) if first == "reception" else plain))
        if not isinstance(value, Tensor) or value.numel() != 1:
            raise InputError("The loss should return a tensor with one number. Take the mean.")
        return value.reshape(())

    return loss


LOSSES = {"extrinsic": extrinsic_loss, "end-to-end": end_to_end_loss, "soft-ber": soft_ber_loss}
