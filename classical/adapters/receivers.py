"""Any function or module as a receiver."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from classical.errors import InputError, warn
from classical.link import Frames
from classical.measurement.tally import Tally
from classical.receiver import Receiver, Reception
from classical.regions import region

AnyReceiver = Callable[..., Any]

_CONVENTION = "LLRs are ln P(0) / P(1), so a negative one means 1"
_CALLING = (
    "A receiver takes one argument, the link's second item, so several tensors go into one tuple. "
    "A link's third item is the truth. A Knob's tensor is `knob.value`, or `knob[step]`."
)


def is_genie(receiver: AnyReceiver) -> bool:
    return bool(getattr(receiver, "genie", False))


def who(name: str) -> str:
    return f"The receiver {name!r}" if name else "The receiver"


def _called(function: AnyReceiver, *arguments: Any) -> Any:
    return function(*arguments)


_called_as_a_region = region(_called)


def receive(receiver: AnyReceiver, frames: Frames, name: str = "The receiver") -> Reception:
    """Its answer, with the type and the shape checked. Only a declared genie gets the truth."""
    # Our own receivers are compiled step by step, and any other as a whole.
    call = _called if type(receiver).__module__.startswith("classical.") else _called_as_a_region
    if isinstance(receiver, Receiver):
        answer: Any = call(receiver.receive, frames)
    else:
        try:
            answer = call(receiver, *frames[1 : 2 + is_genie(receiver)])
        except TypeError as error:
            error.add_note(_CALLING)
            raise
    reception = answer if isinstance(answer, Reception) else Reception(answer)
    llr, wanted = reception.llr, list(frames.bits.shape)
    llr = torch.from_numpy(llr.copy()) if isinstance(llr, np.ndarray) else llr
    if not isinstance(llr, Tensor) or llr.is_complex() or llr.dtype == torch.bool:
        kind = llr.dtype if isinstance(llr, Tensor) else type(llr).__name__
        raise InputError(
            f"{name} returns {kind}. Return a tensor of real LLRs of shape {wanted}, or a "
            f"Reception. {_CONVENTION}."
        )
    if list(llr.shape) != wanted:
        raise InputError(
            f"{name} returns LLRs of shape {list(llr.shape)}, but the link's bits have the shape "
            f"{wanted}. Return one LLR for each of those bits, as [batch, k]."
        )
    return reception._replace(llr=llr if llr.dtype == torch.float64 else llr.float())


def nan_message(name: str, frames: int, ebn0_db: float) -> str:
    return (
        f"{name} gives NaN among its LLRs in {frames} frames at an Eb/N0 of {ebn0_db:g} dB. Look "
        "for 0 / 0, the logarithm of 0 or an overflow. To give up a frame, mark it in "
        "Reception(llr, diverged=mask)."
    )


def warn_of_decisions(name: str, llr: Tensor, bits: Tensor) -> None:
    """Decisions and probabilities look like LLRs that always say 0."""
    if int(bits.sum()) >= 16 and llr.min() >= 0 and 0.9 < llr.max() <= 1:
        warn(f"{name} returns only values from 0 to 1, like bits or probabilities. {_CONVENTION}.")


def warn_of_sign(name: str, tally: Tally) -> None:
    if tally.frames and tally.ber.low > 0.55:
        warn(
            f"{name} has a BER of {tally.ber.value:.2f}, worse than guessing. Check its sign "
            f"convention: {_CONVENTION}. Sionna's logits have the opposite sign."
        )
