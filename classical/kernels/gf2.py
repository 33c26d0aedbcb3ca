"""Sparse and bit-packed linear algebra over GF(2), for encoding from any parity-check matrix."""

import numpy as np

from classical.kernels.compiling import kernel

_ONE = np.uint64(1)


@kernel
def peel(
    row_starts: np.ndarray,
    row_columns: np.ndarray,
    column_starts: np.ndarray,
    column_rows: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bring most of a matrix to triangular form, greedily.

    A row with one unknown column solves it. When there is none, the row with the fewest unknowns
    has its first unknown declared free. Returns the solving rows, the columns that they solve, and
    every column's depth: a solved column depends only on free columns and on shallower ones.
    """
    m, n = len(row_starts) - 1, len(column_starts) - 1
    unknowns, touched = np.empty(m, np.int64), np.empty(m, column_rows.dtype)
    for row in range(m):
        unknowns[row], touched[row] = row_starts[row + 1] - row_starts[row], row
    depth = np.full(n, -1)
    # For each count of unknowns, a queue of rows as a linked list. Stale entries are skipped.
    first = np.full(n + 1, -1)
    last = np.full(n + 1, -1)
    following = np.full(m + len(row_columns), -1)
    queued = np.empty(m + len(row_columns), np.int64)
    size = 0
    rows, columns = np.empty(m, np.int64), np.empty(m, np.int64)
    solved, fewest = 0, n + 1
    while True:
        for row in touched:
            count = unknowns[row]
            if count:
                queued[size] = row
                if first[count] < 0:
                    first[count] = size
                else:
                    following[last[count]] = size
                last[count] = size
                size += 1
                fewest = min(fewest, count)
        chosen = -1
        while chosen < 0 and fewest <= n:
            entry = first[fewest]
            if entry < 0:
                fewest += 1
            else:
                first[fewest] = following[entry]
                chosen = queued[entry] if unknowns[queued[entry]] == fewest else -1
        if chosen < 0:
            return rows[:solved], columns[:solved], depth
        column, deepest = -1, 0
        for member in row_columns[row_starts[chosen] : row_starts[chosen + 1]]:
            if column < 0 and depth[member] < 0:
                column = member
            deepest = max(deepest, depth[member])
        if fewest == 1:
            depth[column] = deepest + 1
            rows[solved], columns[solved] = chosen, column
            solved += 1
        else:
            depth[column] = 0
        touched = column_rows[column_starts[column] : column_starts[column + 1]]
        for row in touched:
            unknowns[row] -= 1


@kernel
def substitute_back(
    starts: np.ndarray, sources: np.ndarray, targets: np.ndarray, forms: np.ndarray
) -> None:
    """Rewrite packed linear forms `[column, words]` so that they use no solved column."""
    for row in range(len(targets) - 1, -1, -1):
        for source in sources[starts[row] : starts[row + 1]]:
            for word in range(forms.shape[1]):
                forms[source, word] ^= forms[targets[row], word]


@kernel
def eliminate(matrix: np.ndarray, columns: int) -> np.ndarray:
    """Gauss-Jordan elimination on the first `columns` bits of packed rows, in place.

    Returns the pivot column of each of the first `rank` rows.
    """
    pivots = np.empty(len(matrix), np.int64)
    rank = 0
    for column in range(columns):
        word, bit = column >> 6, _ONE << np.uint64(column & 63)
        found = rank
        while found < len(matrix) and not matrix[found, word] & bit:
            found += 1
        if found == len(matrix):
            continue
        pivot = matrix[found].copy()
        for other in range(len(pivot)):
            matrix[found, other], matrix[rank, other] = matrix[rank, other], pivot[other]
        for row in range(len(matrix)):
            if row != rank and matrix[row, word] & bit:
                for other in range(len(pivot)):
                    matrix[row, other] ^= pivot[other]
        pivots[rank] = column
        rank += 1
    return pivots[:rank]


@kernel
def run_sums(
    starts: np.ndarray, sources: np.ndarray, targets: np.ndarray, words: np.ndarray
) -> None:
    """For each row in turn, set `words[target]` to the XOR of the words at its sources."""
    for row in range(len(targets)):
        total = np.uint32(0)
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            total ^= words[np.uint32(sources[at])]
        words[targets[row]] = total


@kernel
def pack(bits: np.ndarray, words: np.ndarray) -> None:
    """Set bit i of each word from row i, of at most 32."""
    words[:] = 0
    for row in range(len(bits)):
        own, place = bits[row], np.uint32(row)
        for at in range(np.uint64(len(words))):
            words[at] |= np.uint32(np.uint32(own[at] & 1) << place)


@kernel
def unpack(words: np.ndarray, bits: np.ndarray) -> None:
    for row in range(len(bits)):
        own, mask = bits[row], np.uint32(1 << row)
        for at in range(np.uint64(len(own))):
            own[at] = np.uint32(words[at] & mask) != 0
