"""Seeded random parity-check matrices without 4-cycles."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from classical.arrays.stored import MOST_ENTRIES
from classical.cache import Arrays, cached
from classical.coding.ldpc.encoder import Encoder
from classical.errors import InputError
from classical.kernels.graph_growth import connect

Degrees = Mapping[int, float]

_ATTEMPTS = 40
_MOST_BITS = 4_000_000


def _node_degrees(shares: Degrees, count: int) -> np.ndarray:
    """`count` degrees in falling order, in the given shares as nearly as possible."""
    degrees = sorted(shares, reverse=True)
    if not degrees or degrees[-1] < 1 or min(shares.values()) < 0 or sum(shares.values()) <= 0:
        raise InputError(
            f"The degree distribution {dict(shares)} is impossible. Give degrees of at least 1 "
            "with their shares of the nodes, such as {2: 0.4, 3: 0.4, 8: 0.2}."
        )
    reach = np.cumsum([shares[degree] for degree in degrees])
    return np.repeat(degrees, np.diff(np.rint(reach / reach[-1] * count).astype(int), prepend=0))


def _row_degrees(shares: Degrees | None, count: int, edges: int) -> np.ndarray:
    """Degrees that hold exactly `edges` edges: the given ones, evenly adjusted, or all alike."""
    degrees = np.zeros(count, int) if shares is None else _node_degrees(shares, count)
    each, rest = divmod(edges - degrees.sum(), count)
    if shares is not None and abs(edges - degrees.sum()) > max(0.05 * edges, degrees[0]):
        raise InputError(
            f"The check degrees give {degrees.sum()} edges, but the variable degrees {edges}. "
            "Make them agree at this rate, or leave the check degrees out."
        )
    degrees += each
    degrees[count - rest :] += 1
    return degrees


def _matrix(rows: np.ndarray, column_degrees: np.ndarray, m: int) -> sparse.csr_array:
    starts = np.concatenate([[0], np.cumsum(column_degrees)])
    ones = np.ones(len(rows), np.uint8)
    return sparse.csc_array((ones, rows, starts), shape=(m, len(column_degrees))).tocsr()


def random_checks(
    n: int, k: int, variable_degrees: Degrees, check_degrees: Degrees | None, seed: int
) -> sparse.csr_array:
    """An (n - k) × n matrix of full rank. Degree shares count nodes, not edges."""
    if not 0 < k < n:
        raise InputError(
            f"A code with k = {k} and n = {n} is impossible: the rate k / n must lie between 0 "
            "and 1. Choose k from 1 to n - 1."
        )
    if n > _MOST_BITS or max(variable_degrees, default=0) > n - k:
        raise InputError(
            f"A random code has at most {_MOST_BITS:,} bits, and no degree above its n - k checks. "
            f"This one has n = {n:,}, k = {k:,} and the degrees {list(variable_degrees)}. "
            "Use a shorter frame or lower degrees."
        )
    columns = _node_degrees(variable_degrees, n)
    if columns.sum() > MOST_ENTRIES:
        raise InputError(f"The code has over {MOST_ENTRIES:,} edges. Lower its length or degrees.")
    rows = _row_degrees(check_degrees, n - k, int(columns.sum()))
    # Bits of degree 2 on a cycle form a codeword of that low weight. So they go first, as many
    # as fit, and join neighbouring checks into chains.
    chained = np.flatnonzero(columns == 2)[: n - k - 1]
    columns = np.concatenate([columns[chained], np.delete(columns, chained)])
    links = np.arange(len(chained)) * (n - k - 1) // max(len(chained), 1)
    preset = np.stack([links, links + 1], 1).ravel()
    sockets = (rows - np.bincount(preset, minlength=n - k)).clip(min=0)
    if not (columns % 2).any():
        raise InputError(
            "With only even variable degrees the checks sum to zero, so the code cannot have "
            f"k = {k}. Give some variables an odd degree."
        )

    def grow() -> Arrays:
        # NumPy freezes this generator's output, so a seed means one code in every release.
        random = np.random.RandomState(seed)
        for _ in range(_ATTEMPTS):
            edges = connect(columns, sockets, random.random_sample(columns.sum()), preset)
            if len(edges) and len(Encoder(_matrix(edges, columns, n - k)).information) == k:
                return {"rows": edges.astype(np.int32)}
        raise InputError(
            f"Found no code of full rank without 4-cycles for n = {n}, k = {k} and variable "
            f"degrees {dict(variable_degrees)}. Use a longer code, a lower rate or lower degrees."
        )

    stored = cached("ldpc-1", (columns.tolist(), rows.tolist(), seed), grow)
    return _matrix(stored["rows"], columns, n - k)
