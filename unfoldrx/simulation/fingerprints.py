"""Whether a link or a receiver is the one that a folder was begun with.

Code cannot tell: a closure or a global may have changed, and a comment changes nothing. So a
fingerprint holds what it gave on a few fixed frames, beside a digest of its tensors.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from classical.adapters.receivers import AnyReceiver, receive, who
from classical.adapters.recording import Recording
from classical.adapters.sources import Source
from classical.batches import map_tensors, tensors_of
from classical.edges import trusted
from classical.errors import InputError
from classical.link import Frames
from classical.receiver import Reception
from classical.streams import Stream, generator_for
from unfold import knob_values
from unfold.storing import weights_of
from unfoldrx.results.differences import first_difference
from unfoldrx.simulation.machine import software_and_cpu
from unfoldrx.simulation.worker import evaluating, on_device, private

Fingerprint = dict[str, Any]

_CPU = torch.device("cpu")


def probe_points(low: float, high: float, count: int) -> list[float]:
    """Across the range, and one frame well below it, where a receiver's limits show."""
    return [low - 3, *torch.linspace(low, high, max(count - 1, 1)).tolist()]


def probe_frames(link: Source, points: list[float]) -> Frames:
    link, generator = on_device(link, _CPU), generator_for(Stream.FITTING, 4)
    return link.at_each(points, generator)


def digest(tensors: Mapping[str, Tensor]) -> str:
    total = hashlib.sha256()
    for name, value in sorted(tensors.items()):
        plain = value.detach().cpu().to_dense().resolve_conj().flatten()
        plain = plain.new_empty(len(plain)).copy_(plain)
        total.update(name.encode())
        total.update(plain.view(torch.uint8).numpy().data)
    return total.hexdigest()[:16]


def _sketch(rows: Iterable[Tensor]) -> list[list[float]]:
    """Each row's norm and three fixed projections, which any change of it moves."""
    sketches = []
    for row in rows:
        parts = torch.view_as_real(row.resolve_conj()) if row.is_complex() else row
        values = parts.cpu().flatten().double().nan_to_num(0, 1e30, -1e30)
        phases = torch.arange(1, len(values) + 1).double().square() * torch.tensor([[1], [2], [3]])
        sketches.append([float(values.norm()), *(phases.sin() @ values).tolist()])
    return sketches


def of_link(link: Source, frames: Frames) -> Fingerprint:
    data = tensors_of(link.frames) if isinstance(link, Recording) else []
    data += tensors_of(tuple(link.parts.values())) if isinstance(link, Recording) else []
    return {
        "machine": software_and_cpu(),
        "values": digest({str(place): tensor for place, tensor in enumerate(data)}),
        "settings": {"k": link.k},
        "sample": _sketch(tensors_of(frames[:2])),
    }


def answer(name: str, receiver: AnyReceiver, frames: Frames, device: torch.device = _CPU) -> Tensor:
    """A module answers on the CPU, so that a run may go on elsewhere. A function cannot move."""
    device = _CPU if isinstance(receiver, nn.Module) else device
    with evaluating(receiver := on_device(receiver, device)):
        return receive(receiver, private(frames, device), who(name)).llr.cpu()


def of_receiver(receiver: AnyReceiver, llr: Tensor) -> Fingerprint:
    """`settings` are those of our own blocks. A user's attributes may be mere counters."""
    owner = getattr(receiver, "__self__", receiver)
    module = owner if isinstance(owner, nn.Module) else nn.Module()
    tensors = {x: y for x, y in weights_of(module).items() if isinstance(y, Tensor)}
    settings = {
        f"{path}.{key}".lstrip("."): value
        for path, part in module.named_modules()
        for key, value in vars(part).items()
        if type(part).__module__.startswith("classical.") and isinstance(value, int)
        if key not in ("training", "through_decoder") and not key.startswith("_")
    }
    return {
        "machine": software_and_cpu(),
        "values": digest(knob_values(module) | tensors),
        "settings": settings,
        "sample": _sketch(llr),
    }


def of_training(
    receiver: nn.Module, loss: Callable[[Reception, Frames], Tensor], frames: Frames
) -> dict[str, Fingerprint]:
    """Of the receiver and the loss after a small step: a last layer of zeros hides the rest."""
    moved, generator = deepcopy(receiver).cpu(), generator_for(Stream.FITTING, 5)
    with evaluating(moved):
        for value in (x for x in moved.parameters() if x.requires_grad):
            value.data += 0.03 * torch.randn(value.shape, generator=generator, dtype=value.dtype)
        with trusted():
            reception = receive(moved, private(frames, _CPU), who(""))
    samples = {"network": reception.llr}
    with torch.no_grad(), suppress(RuntimeError):  # A loss may hold tensors on another device.
        samples["loss"] = loss(map_tensors(Tensor.clone, reception), frames).view(1, 1)
    plain = {"machine": software_and_cpu(), "values": "", "settings": {}}
    return {name: plain | {"sample": _sketch(sample)} for name, sample in samples.items()}


def _change(now: Fingerprint, then: Fingerprint, vouched: bool) -> str | None:
    if not vouched:
        if found := first_difference(then["settings"], now["settings"], only_shared=True):
            return "its {} was {}, and is now {}".format(*found)
        if now["values"] != then["values"]:
            return "it holds other numbers"
    pairs = zip(now["sample"], then["sample"], strict=False)
    gaps = [math.dist(a, b) / (a[0] + b[0] or 1) for a, b in pairs]
    # Other hardware rounds otherwise, and a frame that fails to converge amplifies that.
    alike = now["machine"] == then["machine"]
    if len(now["sample"]) != len(then["sample"]) or (
        max(gaps) > 1e-4 if alike else min(gaps) > 1e-2
    ):
        return "it gives other values on the same trial frames"
    return None


def refuse_change(
    what: str, now: Fingerprint, then: Fingerprint | None, vouched: bool, folder: Path
) -> None:
    """`vouched` says that the settings it was built from are known to be the same."""
    if then is None and not vouched:
        raise InputError(
            f"{folder}: does not record enough of {what} to add to its counts. It is left "
            "untouched. Resume it as it was begun, or choose another folder."
        )
    if then is not None and (change := _change(now, then, vouched)):
        raise InputError(
            f"{folder}: holds another run, since {what} has changed: {change}. It is left "
            "untouched. Undo the change, or choose another name or folder."
        )
