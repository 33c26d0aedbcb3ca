"""What a run may use: workers, a device and a cluster."""

import sys
from contextlib import AbstractContextManager, nullcontext
from numbers import Integral

from classical.adapters.sources import Source
from classical.errors import InputError
from unfoldrx.simulation.cluster import ray_pool
from unfoldrx.simulation.machine import default_workers, find_device, name_of
from unfoldrx.simulation.pools import Pool, local_pool
from unfoldrx.simulation.sweep import Sweep

BITS_A_BATCH = 2**24
_HEAD_START = 0.5


class Resources:
    """`workers` may be an open pool, which several runs then share.

    Attributes:
        hardware: what the receivers are timed on.
    """

    def __init__(
        self, workers: int | Pool | None, device: str, ray: str | None, compiled: bool = False
    ) -> None:
        counted = isinstance(workers, Integral) and workers >= 1
        if not (counted or workers is None or isinstance(workers, Pool)):
            raise InputError(f"workers: {workers!r} is not allowed. Give 1 or more, or None.")
        here = ray in (None, "local")
        self.workers, self.ray, self.device = workers, ray, find_device(device, present=here)
        if ray is not None and self.device.index:
            raise InputError(
                f"The device {device} cannot be used with Ray, which shows each task one GPU. Use "
                "cuda, and choose among the GPUs with CUDA_VISIBLE_DEVICES."
            )
        self.hardware = name_of(self.device) if here else f"{self.device.type} on Ray"
        self.hardware += ", compiled" * bool(compiled)

    def span(self, link: Source, sweep: Sweep, batch_size: int | None) -> int:
        """The blocks of one batch. A GPU needs a large one to hide the cost of its launches."""
        if not (batch_size is None or (isinstance(batch_size, Integral) and batch_size >= 1)):
            raise InputError(f"batch_size: {batch_size!r} is not allowed. Give 1 or more, or None.")
        if batch_size is None:
            batch_size = 1 if self.device.type == "cpu" else BITS_A_BATCH // link.k
        blocks = min(batch_size // sweep.block_size, -(-sweep.max_frames // sweep.block_size))
        return max(blocks, 1) if link.joins else 1

    def pool(self, blocks: int = sys.maxsize) -> AbstractContextManager[Pool]:
        if isinstance(self.workers, Pool):
            return nullcontext(self.workers)
        if self.ray is not None:
            return ray_pool(self.ray, self.workers, self.device)
        if self.workers is None:
            return local_pool(min(default_workers(self.device), blocks), _HEAD_START)
        return local_pool(min(self.workers, blocks))
