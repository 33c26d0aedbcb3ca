"""The order of a Tanner graph's edges, shared by the torch decoder and the kernel."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from classical.errors import InputError
from classical.kernels.graph_growth import layers
from classical.kernels.vector import LANES


class Tanner(NamedTuple):
    """What a decoder needs of a code. The last three are for a standard's lifted base graph.

    Attributes:
        information: the columns of the message.
        sent: the column of each coded bit, if those are not simply the columns. One may recur.
        layers: each check's place in a layered schedule.
        kinds: for each one of the matrix, row by row, the base graph's edge that it is a copy of.
    """

    checks: sparse.csr_array
    information: np.ndarray
    sent: np.ndarray | None = None
    layers: np.ndarray | None = None
    kinds: np.ndarray | None = None


class Block(NamedTuple):
    """Checks of one degree in one layer: `size` edges from `start`, as `[groups, degree, 16]`."""

    start: int
    size: int
    degree: int


class EdgeLayout(NamedTuple):
    """The variable of each edge, and the blocks.

    `ones` gives each edge's place among the ones of the matrix, counted row by row.
    """

    variables: np.ndarray
    blocks: list[Block]
    ones: np.ndarray


def graph_of(code: object) -> Tanner:
    if (graph := getattr(code, "graph", None)) is None:
        raise InputError(f"{code!r:.80} is no LdpcCode or NrLdpcCode. Use its own decoder.")
    return graph


def layers_of(graph: Tanner) -> np.ndarray:
    """Each check's layer. No two checks of a layer share a variable."""
    if graph.layers is not None:
        return graph.layers
    checks, by_column = graph.checks, graph.checks.tocsc()
    return layers(checks.indptr, checks.indices, by_column.indptr, by_column.indices)


def lay_out(graph: Tanner, layered: bool) -> EdgeLayout:
    """Group the checks by layer, then by degree."""
    checks = graph.checks
    m, n = checks.shape
    degrees = np.diff(checks.indptr)
    layer = layers_of(graph) if layered else np.zeros(m, np.int64)
    kinds = layer * (n + 1) + degrees
    edges, blocks = [np.empty(0, np.int64)], list[Block]()
    for kind in np.unique(kinds[degrees > 0]):
        rows = np.flatnonzero(kinds == kind)
        degree, groups = int(degrees[rows[0]]), -(-len(rows) // LANES)
        members = np.full((groups * LANES, degree), -1)
        members[: len(rows)] = checks.indptr[rows, None] + np.arange(degree)
        edges.append(members.reshape(groups, LANES, degree).transpose(0, 2, 1).ravel())
        start = blocks[-1].start + blocks[-1].size if blocks else 0
        blocks.append(Block(start, members.size, degree))
    ones = np.concatenate(edges)
    variables = np.where(ones < 0, n + np.arange(len(ones)) % LANES, checks.indices[ones])
    return EdgeLayout(variables.astype(np.int32), blocks, ones.clip(min=0))
