"""Growing and colouring Tanner graphs."""

import numpy as np

from classical.kernels.compiling import kernel


def connect(
    column_degrees: np.ndarray, row_degrees: np.ndarray, draws: np.ndarray, preset: np.ndarray
) -> np.ndarray:
    """The row of each edge, column after column, in a graph without 4-cycles.

    Each edge takes a random free socket of a row that closes no cycle of length 2 or 4. If no free
    socket will do, it takes the lightest such row, which so exceeds its degree. `draws` holds one
    uniform number an edge. The first edges take the rows in `preset`, beyond `row_degrees`. The
    result is empty if an edge fits nowhere.
    """
    sockets, column_of = (np.repeat(np.arange(len(x)), x) for x in (row_degrees, column_degrees))
    starts = np.concatenate([[0], np.cumsum(column_degrees)])
    return _connect(len(row_degrees), sockets, column_of, starts, draws, preset)


@kernel
def _connect(
    m: int,
    sockets: np.ndarray,
    column_of: np.ndarray,
    starts: np.ndarray,
    draws: np.ndarray,
    preset: np.ndarray,
) -> np.ndarray:
    edges, free = len(draws), len(sockets)
    row_of = np.empty(edges, np.int64)
    newest, earlier = np.full(m, -1), np.empty(edges, np.int64)  # Each row's edges, as a list.
    weight = np.zeros(m, np.int64)
    barred_for = np.full(m, -1)
    for edge in range(edges):
        column, row = column_of[edge], preset[edge] if edge < len(preset) else -1
        offset = int(draws[edge] * free)
        for attempt in range(free if row < 0 else 0):
            socket = (offset + attempt * 7919) % free  # A prime stride leaves a row's run at once.
            if barred_for[sockets[socket]] != column:
                row = sockets[socket]
                free -= 1
                sockets[socket] = sockets[free]
                break
        if row < 0:
            for allowed in range(m):
                if barred_for[allowed] != column and (row < 0 or weight[allowed] < weight[row]):
                    row = allowed
            if row < 0:
                return row_of[:0]
        barred_for[row] = column
        other = newest[row]
        while other >= 0:
            for sibling in range(starts[column_of[other]], starts[column_of[other] + 1]):
                barred_for[row_of[sibling]] = column
            other = earlier[other]
        row_of[edge], earlier[edge], newest[row] = row, newest[row], edge
        weight[row] += 1
    return row_of


@kernel
def layers(
    row_starts: np.ndarray,
    row_columns: np.ndarray,
    column_starts: np.ndarray,
    column_rows: np.ndarray,
) -> np.ndarray:
    """Put each row, in order, into the first layer in which no row shares a column with it."""
    m = len(row_starts) - 1
    layer = np.zeros(m, np.int64)
    barred_for = np.full(m + 1, -1)
    for row in range(m):
        for column in row_columns[row_starts[row] : row_starts[row + 1]]:
            for other in column_rows[column_starts[column] : column_starts[column + 1]]:
                if other < row:
                    barred_for[layer[other]] = row
        while barred_for[layer[row]] == row:
            layer[row] += 1
    return layer
