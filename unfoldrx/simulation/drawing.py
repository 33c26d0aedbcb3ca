"""A sweep's frames. They are drawn on the CPU, so a seed means the same on every device."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import torch

from classical.adapters.sources import Source
from classical.batches import map_tensors
from classical.link import Frames
from classical.streams import Stream, generator_for
from unfoldrx.simulation.machine import default_workers
from unfoldrx.simulation.sweep import Sweep


class Block(NamedTuple):
    """The first `frames` of the block with this number."""

    ebn0_db: float
    number: int
    frames: int


def draw_block(link: Source, sweep: Sweep, ebn0_db: float, block: int, frames: int) -> Frames:
    generator = generator_for(Stream.EVALUATION, sweep.seed, round(ebn0_db * 1e6), block)
    return link.block(generator, ebn0_db, block * sweep.block_size, sweep.block_size, frames)


def blocks_of(sweep: Sweep, ebn0_db: float, first: int, frames: int) -> list[Block]:
    starts = enumerate(range(0, frames, sweep.block_size), first)
    return [Block(ebn0_db, number, min(sweep.block_size, frames - at)) for number, at in starts]


def joined(blocks: Sequence[Frames]) -> Frames:
    return blocks[0] if len(blocks) == 1 else map_tensors(lambda *x: torch.cat(x), *blocks)


class Ahead:
    """For a GPU. Draws on all cores, and draws the blocks that follow while the receivers run."""

    def __init__(self, link: Source, sweep: Sweep) -> None:
        self.link, self.sweep, self.drawn = link, sweep, dict[Block, Future[Frames]]()
        self.threads = ThreadPoolExecutor(default_workers(torch.device("cpu")))

    def __call__(self, blocks: list[Block]) -> list[Frames]:
        ebn0_db, following = blocks[-1].ebn0_db, blocks[-1].number + 1
        size, earlier = self.sweep.block_size, self.drawn
        frames = min(len(blocks) * size, self.sweep.max_frames - following * size)
        wanted = blocks + blocks_of(self.sweep, ebn0_db, following, frames)
        for block in earlier.keys() - wanted:
            earlier[block].cancel()
        self.drawn = {
            x: earlier.get(x) or self.threads.submit(draw_block, self.link, self.sweep, *x)
            for x in wanted
        }
        return [self.drawn.pop(block).result() for block in blocks]
