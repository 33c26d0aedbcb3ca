"""Frame files: writing a link's frames, decoding a file, and reading one as a recording."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

from classical.adapters.receivers import AnyReceiver, is_genie, receive, warn_of_sign
from classical.adapters.recording import Recording
from classical.adapters.sources import AnyLink, Source, as_source
from classical.arrays.reading import open_arrays
from classical.arrays.stored import Dense
from classical.arrays.writing import check_suffix, write_arrays
from classical.coding.code import Code
from classical.edges import tables_of
from classical.errors import InputError
from classical.link import Frames
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from classical.modulation import Interleaver
from classical.settings import checked
from classical.streams import Stream, generator_for
from classical.turbo import Decoder
from unfoldrx.files.captures import check_scale
from unfoldrx.files.observations import FORMAT, LLR, Observations, llr_array, named_parts
from unfoldrx.results.tables import format_rate
from unfoldrx.simulation.drawing import draw_block
from unfoldrx.simulation.machine import find_device, keep_freed_memory
from unfoldrx.simulation.progress import Meter
from unfoldrx.simulation.sweep import Sweep
from unfoldrx.simulation.worker import evaluating, on_device, private

Batch = dict[str, np.ndarray]
Place = str | PathLike[str]


class Decoding(NamedTuple):
    """What `decode_file` wrote. `tally` counts the errors, if the file had the true bits.

    `invalid_frames` failed the decoder's own check, which is known only for a file of LLRs.
    """

    path: Path
    receiver: str
    frames: int
    diverged_frames: int
    tally: Tally
    invalid_frames: int | None = None

    def __str__(self) -> str:
        lines, tally = (
            [f"{self.path}: the bits and llr of {self.frames} frames, by {self.receiver}"],
            self.tally,
        )
        if self.diverged_frames:
            lines.append(f"The receiver diverged on {self.diverged_frames}. Their LLRs are 0.")
        if self.invalid_frames is not None:
            passed = self.frames - self.invalid_frames
            lines.append(f"{passed} of them pass the decoder's check. The array valid marks those.")
        if self.invalid_frames and 2 * self.invalid_frames > self.frames:
            lines.append("Check the LLRs' order, and their sign: a negative one must mean 1.")
        if tally.frames:
            lines.append(
                f"Against the file's bits: {tally.frame_errors} of {tally.frames} frames and "
                f"{tally.bit_errors} of {tally.bits} bits wrong. With 95% intervals, "
                f"BER {format_rate(tally.ber)}, FER {format_rate(tally.fer)}."
            )
        return "\n".join(lines)


def _target(out: Place, command: str) -> Path:
    """A file is replaced only if the same command wrote it. It may be someone's only recording."""
    check_suffix(path := Path(out).expanduser())
    if path.exists():
        with suppress(InputError), open_arrays(path, streaming=True) as file:
            if file.get("written_by") == f"unfoldrx {command}":
                return path
        raise InputError(
            f"{path}: exists, and `unfoldrx {command}` did not write it. It is left untouched. "
            "Choose another name, or delete it."
        )
    return path


def _write(
    path: Path, command: str, batches: Iterator[Batch], frames: int, size: int, **more: str | float
) -> None:
    def shown(meter: Meter) -> Iterator[Batch]:
        for index, batch in enumerate(batches):
            meter.show(command, index * size / frames)
            yield batch

    keep_freed_memory()
    fixed: dict[str, str | float] = {"format": FORMAT, "written_by": f"unfoldrx {command}"}
    with Meter(True) as meter:
        write_arrays(path, shown(meter), frames, fixed | more)


def _sample(link: Source) -> Frames:
    """For the shapes. Every array in a file has a row for each frame."""
    frames, other = (link(batch, 0.0, generator_for(Stream.FITTING, 1)) for batch in (2, 3))
    for name, value in named_parts(other.observation).items():
        if value is not None and getattr(value, "shape", ())[:1] != (3,):
            raise InputError(f"The observation's {name} has no row for each frame. Give it one.")
    return frames


def save_frames(
    link: AnyLink,
    out: Place,
    ebn0_db: float,
    frames: int,
    *,
    seed: int = 0,
    block_size: int = 64,
    settings: dict[str, Any] | None = None,
) -> dict[str, list[int]]:
    """Write the frames that `compare` draws at this point to `.npz` or `.mat`, with their bits.

    A named tuple's arrays keep their names. Others are `observation`, or `observation_0` and so on.
    `settings` describe the link, so that decoding with others gets a warning.

    Returns:
        The shape of each array.
    """
    limits = {"max_frames": frames, "seed": seed, "block_size": block_size}
    sweep = checked(Sweep, "", {"ebn0_db": ebn0_db, "receivers": [""], **limits})
    path, source = _target(out, "simulate"), as_source(link, ebn0_db, strict=False)
    source.require_room(block_size, "sweep.block_size")

    def arrays(drawn: Frames) -> Batch:
        fields = named_parts(drawn.observation) | {"bits": drawn.bits}
        return {x: y.resolve_conj().numpy() for x, y in fields.items() if y is not None}

    shapes = {name: [frames, *values.shape[1:]] for name, values in arrays(_sample(source)).items()}
    blocks, (ebn0_db,) = enumerate(range(0, frames, block_size)), sweep.ebn0_db
    batches = (arrays(draw_block(source, sweep, ebn0_db, i, frames - start)) for i, start in blocks)
    more: Any = {"ebn0_db": ebn0_db, "seed": seed, "settings": json.dumps(settings or {})}
    _write(path, "simulate", batches, frames, block_size, **more)
    return shapes


def decode_file(
    link: AnyLink,
    receiver: AnyReceiver,
    file: Place,
    out: Place,
    *,
    name: str = "receiver",
    block_size: int = 64,
    device: str = "cpu",
    scale: float | None = None,
    settings: dict[str, Any] | None = None,
) -> Decoding:
    """Run a receiver on a file of observations, in batches, and write its `bits` and `llr`.

    `link` shows which arrays to expect. If it has a `code`, the `codeword` of those bits is written
    too, and a file of its bits' LLRs, `llr`, goes straight to the receiver's `decoder`.

    `received` is divided by `scale`, and `noise_variance` by its square. Without a scale, samples
    whose power does not fit the link are refused. `settings` are as for `save_frames`.
    """
    path, source, place = _target(out, "decode"), as_source(link, 0, False), find_device(device)
    source.require_room(block_size, "sweep.block_size")
    if is_genie(receiver):
        raise InputError(
            f"{name}: is a genie. It needs the truth, which a file of observations does not hold. "
            "Choose another receiver."
        )
    receiver, tally, diverged = on_device(receiver, place), Tally(), 0
    code = getattr(link, "code", None)
    invalid: int | None = None
    if scale is not None and not 0 < scale < math.inf:
        raise InputError(f"scale: {scale} is not allowed. Give the signal's amplitude, above 0.")

    def batches(observations: Observations) -> Iterator[Batch]:
        nonlocal tally, diverged, invalid
        for frames in observations.batches(block_size):
            with evaluating(receiver):
                reception = receive(receiver, private(frames, place))
            if observations.has_bits:
                tally += Tally.of(final_errors(reception, frames), source.k)
            llr = reception.llr.cpu().numpy()
            failed = ~np.isfinite(llr).all(1)
            if reception.diverged is not None:
                failed |= reception.diverged.cpu().numpy()
            llr[failed], diverged = 0, diverged + int(failed.sum())
            found = {"bits": (llr < 0).view(np.uint8), "llr": llr}
            if isinstance(receiver, _FromLlrs) and receiver.valid is not None:
                found["valid"] = receiver.valid.cpu().numpy().view(np.uint8)
                invalid = (invalid or 0) + int((~receiver.valid).sum())
            whole = isinstance(code, Code) and code.k == source.k
            yield found | (
                {"codeword": code.encode(found["bits"]).numpy()} if code and whole else {}
            )

    with open_arrays(Path(file).expanduser(), streaming=True) as arrays:
        sample = _sample(source)
        first = next(iter(named_parts(sample.observation)))
        if arrays.get(first) is None and isinstance(given := llr_array(arrays), Dense):
            receiver, sample = _from_llrs(receiver, code, given, sample)
        observations = Observations(arrays, sample, settings or {}, scale or 1)
        for _ in observations.batches(block_size):  # A bad frame is found now, not after hours.
            pass
        if scale is None:
            _check_scale(observations, source)
        _write(
            path, "decode", batches(observations), observations.frames, block_size, receiver=name
        )
    warn_of_sign("The decoding", tally)
    return Decoding(path, name, observations.frames, diverged, tally, invalid)


class _FromLlrs:
    """Keeps the last batch's `valid`."""

    def __init__(self, decoder: Decoder, order: Interleaver) -> None:
        self.decoder, self.order = decoder, order
        self.valid: torch.Tensor | None = None

    def __call__(self, observation: dict[str, torch.Tensor]) -> torch.Tensor:
        decoded = self.decoder.decode(self.order.collect(observation[LLR]))
        self.valid = decoded.valid
        return decoded.information


def _from_llrs(
    receiver: AnyReceiver, code: Any, given: Dense, sample: Frames
) -> tuple[AnyReceiver, Frames]:
    """The decoder alone, for LLRs of all coded bits or of the transmitted ones."""
    decoder = getattr(receiver, "decoder", None)
    if not isinstance(decoder, Decoder) or not isinstance(code, Code):
        return receiver, sample
    places = np.arange(code.n) if code.n in given.core else code.transmitted
    order = Interleaver(places, code.n).to(tables_of(decoder).device)
    like = {LLR: torch.zeros(len(sample.bits), len(places))}
    return _FromLlrs(decoder, order), Frames(sample.bits, like)


def _check_scale(observations: Observations, link: Source) -> None:
    simulated = observations.file.get("written_by") == "unfoldrx simulate"
    if {"received", "noise_variance"} <= observations.likes.keys() and not simulated:
        parts = (next(observations.batches(256)), link(16, 60.0, generator_for(Stream.FITTING, 1)))
        seen, quiet = (
            {x: y for x, y in named_parts(frames.observation).items() if y is not None}
            for frames in parts
        )
        if seen["received"].is_complex():
            check_scale(seen, quiet, observations.file.path)


def load_recording(link: AnyLink, file: Place, ebn0_db: Any = None, **shares: float) -> Recording:
    """A frame file with its `bits`, in memory, to stand in for `link`, whose arrays it must hold.

    `ebn0_db` is by default the file's array of that name. `shares` are those of `Recording`.
    """
    source = as_source(link, 0, strict=False)
    with open_arrays(Path(file).expanduser(), streaming=True) as arrays:
        observations = Observations(arrays, _sample(source), {})
        stored = arrays.get("ebn0_db") if ebn0_db is None else None
        if not observations.has_bits or (ebn0_db is None and not isinstance(stored, Dense)):
            raise InputError(
                f"{file}: a recording needs the arrays `bits` and `ebn0_db`. The second may also "
                f"be an argument. {arrays.holds()}"
            )
        levels = torch.tensor(stored.whole().real) if isinstance(stored, Dense) else ebn0_db
        source.require_room(math.ceil(observations.frames / 3), "the number of frames")
        (frames,) = observations.batches(observations.frames)
    recording = Recording(frames.bits, frames.observation, levels, **shares)
    for stated in ("esn0_offset_db", "snr_offset_db", "side_information", "bit_classes"):
        setattr(recording, stated, getattr(source, stated))
    return recording
