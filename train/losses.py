"""Losses per bit, averaged over frames.

Cross-entropy is in nats, summed over outer iterations. A frame that has stopped adds nothing more,
so it also rewards stopping early.
"""

import torch
from torch import Tensor

from classical.link import Frames
from classical.receiver import Reception


def _cross_entropy(llr: Tensor, bits: Tensor) -> Tensor:
    """Summed over the frames."""
    return torch.nn.functional.softplus(torch.where(bits.bool(), llr, -llr)).mean(1).sum()


def extrinsic_loss(reception: Reception, frames: Frames) -> Tensor:
    """On the equaliser's LLRs of the coded bits; without an outer loop, on the final LLRs.

    The prior is added first. Otherwise the equaliser lowers the loss by echoing its prior, which
    the decoder then counts twice: GAMP learns to drop its Onsager term, and decodes worse.
    """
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


LOSSES = {"extrinsic": extrinsic_loss, "end-to-end": end_to_end_loss, "soft-ber": soft_ber_loss}
