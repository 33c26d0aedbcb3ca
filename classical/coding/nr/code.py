"""One code block: encoding, rate matching and bit interleaving (TS 38.212, 5.3.2 and 5.4.2)."""

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral

import numpy as np
from scipy import sparse
from torch import Tensor

from classical.coding.code import Code
from classical.coding.ldpc.encoder import Encoder
from classical.coding.ldpc.graph import Tanner
from classical.coding.ldpc.lifting import Lifting
from classical.coding.nr import graphs
from classical.errors import InputError, warn

_CORE = 4  # The rows whose parity bits depend on each other. Each later row has one of its own.


def require_whole(name: str, value: object, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(
            f"{name}: {value!r} is not allowed. Give a whole number from {least} to {most}."
        )


def interleaved(sent: np.ndarray, bits_per_symbol: int) -> np.ndarray:
    """Along the last axis. The first bits go to the symbols' most reliable places."""
    return sent.reshape(len(sent), bits_per_symbol, -1).swapaxes(1, 2).reshape(sent.shape)


class NrLdpcCode(Code):
    """The LDPC code of 5G NR. `encode` gives the bits that are sent, and `LdpcDecoder` takes their
    LLRs. The first bits of the message are never sent, so ask it for `information_llr`.

    Any rate works. Below that of the base graph, bits are repeated.

    Args:
        k: information bits, up to 8448. Filler bits complete them.
        n: the bits of one transmission.
        rv: its redundancy version, 0 to 3. With several, such as `(0, 2)`, the transmissions follow
            each other in the codeword, and the decoder adds up the LLRs of each bit: that is HARQ.
        bits_per_symbol: interleaves each transmission for this modulation. 1 keeps the order.
        base_graph: 1 or 2. By default it follows from k and k / n, by the standard's thresholds.
        buffer: limits the circular buffer to this many bits, the standard's N_ref.

    Attributes:
        lifting: the lifting size Z.
        graph: the checks that can tell something, on the bits that are not filler.

    >>> import torch
    >>> code = NrLdpcCode(k=500, n=1000)
    >>> code.base_graph, code.lifting, code.encode(torch.zeros(3, 500)).shape
    (2, 64, torch.Size([3, 1000]))
    """

    def __init__(
        self,
        k: int,
        n: int,
        *,
        rv: int | Sequence[int] = 0,
        bits_per_symbol: int = 1,
        base_graph: int | None = None,
        buffer: int | None = None,
    ) -> None:
        self.versions = tuple(np.ravel(rv).tolist())
        require_whole("k", k, 1, 10**9)
        require_whole("n", n, 1, 10**7)
        require_whole("bits_per_symbol", bits_per_symbol, 1, 12)
        require_whole("base_graph", 1 if base_graph is None else base_graph, 1, 2)
        for version in self.versions or [rv]:
            require_whole("rv", version, 0, 3)
        if n % bits_per_symbol:
            raise InputError(f"n: {n} bits fill no whole symbols of {bits_per_symbol}. Change it.")
        k, n, self.bits_per_symbol = int(k), int(n), bits_per_symbol
        self.base_graph = base_graph or (1 if k > 3840 else graphs.chosen_graph(k, k / n))
        base = graphs.base_graph(self.base_graph)
        if k > 384 * base.message:
            raise InputError(
                f"k: base graph {self.base_graph} takes at most {384 * base.message} bits. "
                "A transport block (NrTransportBlock) splits a longer message."
            )
        super().__init__(total := n * len(self.versions), k, np.arange(total))
        self.lifting = base.lifting_for(k)
        sent = interleaved(self._selected(base, n, buffer), bits_per_symbol)
        self.graph, self.in_lifted_graph = self._tanner(base, sent.ravel())
        if 0 not in self.versions and 3 not in self.versions:
            warn("Redundancy versions 1 and 2 seldom decode alone. Add version 0, as in rv=(0, 2).")

    def _selected(self, base: graphs.BaseGraph, n: int, limit: int | None) -> np.ndarray:
        """The lifted graph's column of each bit that is sent, `[transmissions, n]`."""
        size, whole = self.lifting, (base.columns.max() - 1) * self.lifting
        require_whole("buffer", whole if limit is None else limit, base.message * size, 10**9)
        ring = 2 * size + np.arange(min(limit or whole, whole))
        starts = (base.starts[x] * len(ring) // whole * size for x in self.versions)
        turned = (np.roll(ring, -start) for start in starts)
        return np.stack(
            [np.resize(x[(x < self.k) | (x >= base.message * size)], n) for x in turned]
        )

    def _tanner(self, base: graphs.BaseGraph, sent: np.ndarray) -> tuple[Tanner, Lifting]:
        """A check whose own parity bit is not sent only ever says 0, so it is left out."""
        size, within = self.lifting, np.arange(self.lifting)
        rows = (base.rows[:, None] * size + within).ravel()
        shifts = base.shifts[:, graphs.LIFTINGS[size], None]
        columns = (base.columns[:, None] * size + (within + shifts) % size).ravel()
        edges = np.repeat(1 + np.arange(len(base.rows)), size)
        parity = np.union1d(base.message * size + np.arange(_CORE * size), sent[sent >= self.k])
        checks, bits = parity - base.message * size, np.concatenate([np.arange(self.k), parity])
        numbered = sparse.csr_array((edges, (rows, columns)))[checks][:, bits]
        numbered.sort_indices()
        numbered.indices, numbered.indptr = sparse.safely_cast_index_arrays(numbered)
        kinds = base.first_edge + numbered.data - 1
        numbered.data = np.ones(numbered.nnz, np.uint8)
        places = np.arange(self.k), bits.searchsorted(sent)
        return Tanner(numbered, *places, checks // size, kinds), Lifting(size, checks, bits)

    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder(self.graph.checks, self.graph.information)

    def _encode(self, bits: Tensor) -> Tensor:
        return self._encoder(bits, self.graph.sent)

    def _structure(self) -> tuple[np.ndarray, ...]:
        return self.graph.checks.indptr, self.graph.checks.indices

    def _details(self) -> list[str]:
        versions = "+".join(map(str, self.versions))
        order = [f"interleaved for {self.bits_per_symbol} bits"] * (self.bits_per_symbol > 1)
        return [
            f"base_graph={self.base_graph}",
            f"lifting={self.lifting}",
            f"rv={versions}",
            *order,
        ]
