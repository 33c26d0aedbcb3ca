"""Cross-entropy in nats per bit, summed over outer iterations and averaged over frames.

A frame that has stopped adds nothing more, so both losses also reward stopping early.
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
    coded = frames.truth.coded_bits
    terms = [
        _cross_entropy(it.extrinsic + it.prior, coded[it.frames]) for it in reception.iterations
    ]
    return _total(terms, reception, frames)


def end_to_end_loss(reception: Reception, frames: Frames) -> Tensor:
    """On the decoder's LLRs of the information bits."""
    terms = [_cross_entropy(it.llr, frames.bits[it.frames]) for it in reception.iterations]
    return _total(terms, reception, frames)


def _total(terms: list[Tensor], reception: Reception, frames: Frames) -> Tensor:
    terms = terms or [_cross_entropy(reception.llr, frames.bits)]
    return torch.stack(terms).sum() / len(frames.bits)


LOSSES = {"extrinsic": extrinsic_loss, "end-to-end": end_to_end_loss}
