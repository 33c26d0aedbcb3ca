"""`Impairments` within a link's frames, and their remedy in front of its receivers.

The link's observation has the fields `received` and `noise_variance`.
"""

from collections import namedtuple
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Literal, NamedTuple

import torch
from torch import Tensor

from classical.channels.compensation import Compensator
from classical.channels.impairments import Impairments
from classical.edges import checked_observation, tables_of
from classical.errors import InputError
from classical.link import Frames, Link
from classical.receiver import Receiver
from classical.settings import LinkSettings

Domain = Literal["time", "subcarriers"]
Compensation = Literal["none", "textbook", "ideal"]


def _samples(values: Tensor, domain: Domain) -> Tensor:
    return values if domain == "time" else torch.fft.ifft(values, norm="ortho")


def _values(samples: Tensor, domain: Domain) -> Tensor:
    return samples if domain == "time" else torch.fft.fft(samples, norm="ortho")


@cache
def _with_unimpaired(fields: tuple[str, ...]) -> Any:
    make: Any = namedtuple
    kind = make("Truth", (*fields, "unimpaired"))
    kind.__reduce__ = lambda self: (_truth, (fields, *self))  # Pickle cannot find it by name.
    return kind


def _truth(fields: tuple[str, ...], *values: Any) -> Any:
    return _with_unimpaired(fields)(*values)


class Radio(NamedTuple):
    """A link's faults, with the domains along the last axis of what it sends and receives.

    `waveform` is as for `Compensator`.
    """

    sent: Domain
    received: Domain
    waveform: Tensor | None = None
    faults: Impairments = Impairments()

    def __call__(
        self,
        frames: Frames,
        sent: Tensor,
        through: Callable[[Tensor], Tensor],
        generator: torch.Generator,
    ) -> Frames:
        """The faults are drawn last, so a seed keeps its bits, channels and noise.

        `through` is the frames' own channel without noise. The truth gains `unimpaired`, the
        observation as it was.
        """
        if not self.faults:
            return frames
        bits, clean, truth = frames
        received = clean.received
        if self.faults.backoff_db is not None:
            clipped = self.faults.transmit(_samples(sent, self.sent), generator)
            received = received + through(_values(clipped, self.sent) - sent)
        change = partial(self.faults.receive, generator=generator)
        observation = _changed(clean._replace(received=received), self.received, change)
        return Frames(bits, observation, _truth(truth._fields, *truth, clean))


def _changed(observation: Any, domain: Domain, change: Callable[..., Any]) -> Any:
    samples, noise = change(_samples(observation.received, domain), observation.noise_variance)
    return observation._replace(received=_values(samples, domain), noise_variance=noise)


class RadioLink(Link):
    """A link that passes its frames through its `radio`."""

    radio: Radio


class RadioSettings(LinkSettings):
    impairments: Impairments = Impairments()

    def flawless(self) -> RadioLink:
        raise NotImplementedError

    def build(self) -> RadioLink:
        link = self.flawless()
        link.radio = link.radio._replace(faults=self.impairments)
        return link


def _in_order(given: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, ...]:
    return *given, *(named.pop(name) for name in ("observation", "truth") if name in named)


def _textbook(domain: Domain, receiver: Any, given: Any, named: dict[str, Any]) -> Any:
    observation, *rest = _in_order(given, named)
    observation = checked_observation(observation, tables_of(receiver))
    return (_changed(observation, domain, receiver.compensator), *rest), named


def _ideal(receiver: Receiver, given: Any, named: dict[str, Any]) -> Any:
    given = _in_order(given, named)
    return (getattr(given[-1], "unimpaired", given[0]), *given[1:]), named


def compensate(receiver: Receiver, link: Link, how: Compensation) -> None:
    """In place. `textbook` adds the module `compensator`, and `ideal` takes the faults away."""
    if how == "none":
        return
    if not isinstance(link, RadioLink):
        raise InputError("this link takes no impairments, so leave that key out.")
    if how == "textbook":
        receiver.compensator = Compensator(link.radio.faults, link.radio.waveform)
        receiver.register_forward_pre_hook(
            partial(_textbook, link.radio.received), with_kwargs=True
        )
    elif receiver.genie:
        receiver.register_forward_pre_hook(_ideal, with_kwargs=True)
    else:
        raise InputError("only a genie can have the ideal one. Use textbook, or a genie's kind.")
