"""The commands `simulate` and `decode`."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import torch
from rich.console import Console
from rich.progress import track
from torch import Tensor

from classical.arrays.reading import open_arrays
from classical.arrays.writing import check_suffix, write_arrays
from classical.batches import map_tensors
from classical.errors import InputError
from classical.link import Frames
from classical.measurement.scoring import final_errors
from classical.measurement.tally import Tally
from unfoldrx.documents import Document
from unfoldrx.experiment import Experiment, with_digests
from unfoldrx.machine import find_device, keep_freed_memory
from unfoldrx.observations import FORMAT, Observations
from unfoldrx.tables import format_rate
from unfoldrx.worker import draw_block, sample_frame

Batch = dict[str, np.ndarray]


def _identity(experiment: Experiment) -> Document:
    link = with_digests(experiment.document()["link"], experiment.digests())
    return {"experiment": experiment.config.experiment, "link": link}


def _check_target(path: Path, command: str) -> None:
    """A file is replaced only if the same command wrote it. It may be someone's only recording."""
    check_suffix(path)
    if path.exists():
        with suppress(InputError), open_arrays(path, streaming=True) as file:
            if file.get("written_by") == f"unfoldrx {command}":
                return
        raise InputError(
            f"--out {path}: exists, and `unfoldrx {command}` did not write it. It is left "
            "untouched. Choose another name, or delete it."
        )


def _write(
    path: Path, command: str, batches: Iterator[Batch], frames: int, size: int, **more: str | float
) -> None:
    keep_freed_memory()
    shown = track(
        batches, command, -(-frames // size), console=Console(stderr=True), transient=True
    )
    fixed: dict[str, str | float] = {"format": FORMAT, "written_by": f"unfoldrx {command}"}
    with torch.inference_mode():
        write_arrays(path, shown, frames, fixed | more)


def simulate(experiment: Experiment, frames: int, out: Path) -> None:
    """The frames are those that `run` draws at this point with this seed."""
    _check_target(out, "simulate")
    link, sweep = experiment.build_link(), experiment.config.sweep
    (ebn0_db,), size = sweep.ebn0_db, sweep.block_size
    sample = sample_frame(link, size, "sweep.block_size")

    def arrays(drawn: Frames) -> Batch:
        fields = drawn.observation._asdict() | {"bits": drawn.bits}
        return {x: y.resolve_conj().numpy() for x, y in fields.items() if isinstance(y, Tensor)}

    blocks = enumerate(range(0, frames, size))
    batches = (arrays(draw_block(link, sweep, ebn0_db, i, frames - start)) for i, start in blocks)
    settings = json.dumps(_identity(experiment))
    _write(
        out, "simulate", batches, frames, size, ebn0_db=ebn0_db, seed=sweep.seed, settings=settings
    )
    shapes = (f"{x} {[frames, *values.shape[1:]]}" for x, values in arrays(sample).items())
    print(f"{out}: {', '.join(shapes)}")


def decode(experiment: Experiment, name: str, source: Path, out: Path, device_name: str) -> None:
    _check_target(out, "decode")
    link, size = experiment.build_link(), experiment.config.sweep.block_size
    device = find_device(device_name)
    receiver = experiment.build_receiver(name).to(device)
    if receiver.genie:
        raise InputError(
            f"--receiver {name}: is a genie. It needs the truth, which a file of observations does "
            "not hold. Choose another receiver."
        )
    tally, diverged = Tally(), 0

    def batches(observations: Observations) -> Iterator[Batch]:
        nonlocal tally, diverged
        for observation, bits in observations.batches(size):
            reception = receiver(map_tensors(lambda tensor: tensor.to(device), observation))
            if bits is not None:
                tally += Tally.of(final_errors(reception, Frames(bits, None, None)), link.k)
            llr = reception.llr.cpu().numpy()
            failed = ~np.isfinite(llr).all(1)
            if reception.diverged is not None:
                failed |= reception.diverged.cpu().numpy()
            llr[failed], diverged = 0, diverged + int(failed.sum())
            yield {"bits": (llr < 0).view(np.uint8), "llr": llr}

    with open_arrays(source, streaming=True) as file:
        sample = sample_frame(link, size, "sweep.block_size")
        observations = Observations(file, sample, _identity(experiment))
        for _ in observations.batches(size):  # A bad frame is found now, not after hours.
            pass
        _write(out, "decode", batches(observations), observations.frames, size, receiver=name)
    print(f"{out}: bits and llr {[observations.frames, link.k]}")
    if diverged:
        print(f"{name} diverged on {diverged} frames. Their LLRs are 0.")
    if tally.frames:
        print(
            f"Against the file's bits: {tally.frame_errors} of {tally.frames} frames and "
            f"{tally.bit_errors} of {tally.bits} bits wrong. With 95% intervals, "
            f"BER {format_rate(tally.ber)}, FER {format_rate(tally.fer)}."
        )
