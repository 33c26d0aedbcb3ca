"""Where the fixed-point kernel keeps each bit of a code."""

from itertools import pairwise

import numpy as np

from classical.coding.ldpc.graph import Tanner
from classical.coding.ldpc.lifting import Lifting
from classical.kernels.fixed_point import MOST_MESSAGE, Plan
from classical.kernels.small_integers import WIDTH


def runs_of(places: np.ndarray) -> np.ndarray:
    """Each stretch of consecutive places: its first entry, its first place and its length."""
    firsts = np.flatnonzero(np.diff(places, prepend=-2) != 1)
    return np.stack([firsts, places[firsts], np.diff(firsts, append=len(places))], 1)


def frames_in_lanes(graph: Tanner, layers: np.ndarray) -> tuple[Plan, np.ndarray]:
    """The plan, and the place of each column in the first frame."""
    checks = graph.checks[layers.argsort(stable=True)]
    starts = checks.indices.astype(np.int64) * WIDTH
    limits = np.full((checks.shape[0], WIDTH), MOST_MESSAGE, np.int8)
    columns, blank = (
        np.stack([starts, 0 * starts - 1], 1),
        np.zeros(checks.shape[1] * WIDTH, np.int8),
    )
    plan = Plan(
        0,
        checks.indptr.astype(np.int64),
        columns,
        np.stack([starts] * 2),
        limits,
        limits[:0],
        blank,
    )
    return plan, np.arange(checks.shape[1]) * WIDTH


def lifting_in_lanes(graph: Tanner, lifting: Lifting) -> tuple[Plan, np.ndarray]:
    """The plan, and the place of each column. A layer is a row of the base graph."""
    size, (rows, columns, shifts) = lifting.size, lifting.base_edges(graph.checks).T
    span, blocks = -(-size // WIDTH) * WIDTH, lifting.columns.max() // size + 1
    present = np.zeros((blocks, size), bool)
    present.flat[lifting.columns] = True
    checked = np.zeros((lifting.rows.max() // size + 1, span), np.int8)
    checked[np.divmod(lifting.rows, size)] = MOST_MESSAGE
    used, firsts = np.unique(rows, return_index=True)
    last = np.zeros(blocks, np.int64)  # How each column is turned when an iteration ends.
    for column, shift in zip(columns, shifts, strict=True):
        last[column] = shift

    def floor(column: int, shift: int, low: int, length: int) -> np.ndarray:
        return np.where(present[column, (np.arange(length) + shift) % size], low, 127).astype(
            np.int8
        )

    turns, reads, lanes = last.copy(), [], np.arange(0, span, WIDTH)[:, None]
    for own in (slice(*ends) for ends in pairwise([*firsts, len(rows)])):
        behind = np.stack([turns, last])[:, None, columns[own]]
        places = columns[own] * (span + WIDTH) + (shifts[own] - behind + lanes) % size
        reads.append(places.reshape(2, -1))
        turns[columns[own]] = shifts[own]
    partial = np.flatnonzero(present.sum(1)[columns] < size)
    floors = np.array([floor(columns[x], shifts[x], -128, span) for x in partial], np.int8)
    numbers = np.full(len(rows), -1)
    numbers[partial] = np.arange(len(partial))
    plan = Plan(
        size,
        np.append(firsts, len(rows)),
        np.stack([columns * (span + WIDTH), numbers], 1),
        np.ascontiguousarray(np.hstack(reads)),
        checked[used],
        floors.reshape(-1, span),
        np.concatenate([floor(x, last[x], 0, span + WIDTH) for x in range(blocks)]),
    )
    block, within = np.divmod(lifting.columns, size)
    return plan, block * (span + WIDTH) + (within - last[block]) % size
