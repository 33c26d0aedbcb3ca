"""A transport block: CRCs, segmentation into code blocks, and scrambling."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from classical.coding.code import Code
from classical.coding.crc import Crc
from classical.coding.ldpc.decoder import LdpcDecoder
from classical.coding.nr import graphs
from classical.coding.nr.code import NrLdpcCode, interleaved, require_whole
from classical.edges import as_rows, trusted
from classical.errors import InputError
from classical.turbo import Decoded, Decoder


def gold_sequence(length: int, start: int) -> np.ndarray:
    """The scrambling bits of TS 38.211, Section 5.2.1, for its c_init `start`."""
    first, second = np.zeros((2, 1600 + length + 59), np.uint8)
    first[0], second[:31] = 1, start >> np.arange(31) & 1
    for at in range(0, 1600 + length, 28):  # The newest 28 bits depend only on older ones.
        a, b = first[at : at + 31], second[at : at + 31]
        first[at + 31 : at + 59] = a[3:] ^ a[:-3]
        second[at + 31 : at + 59] = b[3:] ^ b[2:-1] ^ b[1:-2] ^ b[:-3]
    return (first ^ second)[1600 : 1600 + length]


class NrTransportBlock(Code):
    """The shared channels' coding chain (TS 38.212, Sections 6.2 and 7.2) and their scrambling
    (TS 38.211, 6.3.1.1 and 7.3.1.1). `NrTransportDecoder` undoes it.

    Args:
        k: the payload's bits. Its code blocks must come out equal, as they do for the standard's
            transport block sizes.
        n: the bits of one transmission, G.
        bits_per_symbol, layers: each code block gets whole symbols on all layers.
        rate: the scheduled code rate, which with k picks the base graph. By default k / n.
        rv, buffer: as for `NrLdpcCode`.
        rnti, identity, codeword: n_RNTI, n_ID and q of the scrambler. An `rnti` of None omits it.

    Attributes:
        blocks: how many code blocks there are.
        code: that of the longest, without its interleaver.

    >>> block = NrTransportBlock(k=16136, n=32400, bits_per_symbol=4)
    >>> block.blocks, block.code.k, block.code.base_graph
    (2, 8104, 1)
    """

    def __init__(
        self,
        k: int,
        n: int,
        *,
        bits_per_symbol: int = 2,
        layers: int = 1,
        rate: float | None = None,
        rv: int | Sequence[int] = 0,
        buffer: int | None = None,
        rnti: int | None = 1,
        identity: int = 1,
        codeword: int = 0,
    ) -> None:
        limits = {"k": (k, 1, 2 * 10**6), "n": (n, 1, 10**7), "layers": (layers, 1, 4)}
        limits |= {"bits_per_symbol": (bits_per_symbol, 1, 12), "rnti": (rnti or 0, 0, 2**16 - 1)}
        limits |= {"identity": (identity, 0, 1023), "codeword": (codeword, 0, 1)}
        for name, values in limits.items():
            require_whole(name, *values)
        graph = graphs.chosen_graph(k, k / n if rate is None else rate)
        self.crc, most = Crc(k, "24A" if k > 3824 else "16"), 8448 if graph == 1 else 3840
        self.blocks = 1 if self.crc.n <= most else -(-self.crc.n // (most - 24))
        if spare := self.crc.n % self.blocks:
            raise InputError(
                f"k: {k} bits and their CRC do not split into {self.blocks} equal code blocks. "
                f"Use {k - spare} or {k - spare + self.blocks}."
            )
        if n % (unit := bits_per_symbol * layers):
            raise InputError(
                f"n: {n} bits fill no whole symbols of {unit} on all layers. Change it."
            )
        self.block_crc = Crc(self.crc.n // self.blocks, "24B") if self.blocks > 1 else None
        lengths = unit * ((n // unit + np.arange(self.blocks)) // self.blocks)
        super().__init__(total := n * np.size(rv), k, np.arange(total))
        size = (self.block_crc or self.crc).n
        self.code = NrLdpcCode(size, lengths[-1], rv=rv, base_graph=graph, buffer=buffer)
        places = np.arange(self.blocks * self.code.n).reshape(self.blocks, -1, lengths[-1])
        own = (interleaved(x[:, :y], bits_per_symbol) for x, y in zip(places, lengths, strict=True))
        self.sent = np.hstack(list(own)).ravel()
        mask = gold_sequence(n, int(rnti or 0) << 15 | int(codeword) << 14 | int(identity))
        self.scrambling = np.tile(mask * (rnti is not None), np.size(rv))

    def _encode(self, bits: Tensor) -> Tensor:
        with trusted():
            parts = self.crc.encode(bits).unflatten(1, (self.blocks, -1))
            coded = self.code.encode(self.block_crc.encode(parts) if self.block_crc else parts)
        sent, mask = (torch.tensor(x).to(bits.device) for x in (self.sent, self.scrambling))
        return coded.flatten(1).index_select(1, sent) ^ mask

    def _structure(self) -> tuple[np.ndarray, ...]:
        return self.code._structure()

    def _details(self) -> list[str]:
        return [f"code_blocks={self.blocks}", *self.code._details()]


class NrTransportDecoder(Decoder):
    """`decode(llr)` gives the payload's LLRs as `information`. `valid` says that all CRCs hold.

    Args:
        kind: the decoder of the code blocks, `LdpcDecoder` or `FixedPointDecoder`.
        options: for that.

    >>> block, payload = NrTransportBlock(k=24, n=96), torch.ones(24)
    >>> found = NrTransportDecoder(block).decode(2 - 4 * block.encode(payload))
    >>> found.valid, (found.information < 0).sum()
    (tensor(True), tensor(24))
    """

    sent: Tensor
    signs: Tensor

    def __init__(
        self, block: NrTransportBlock, kind: Callable[..., Decoder] = LdpcDecoder, **options: Any
    ) -> None:
        super().__init__()
        self.n, self.blocks, self.crc = block.n, block.blocks, block.crc
        inner = kind(block.code, **options)
        for name, knob in inner.named_children():  # First, so that they keep a checkpoint's paths.
            self.add_module(name, knob)
        self.block_crc, self.inner = block.block_crc, inner
        signs = torch.tensor(1 - 2.0 * block.scrambling, dtype=torch.get_default_dtype())
        self.register_buffer("signs", signs, persistent=False)
        self.register_buffer("sent", torch.tensor(block.sent), persistent=False)

    def forward(self, llr: Tensor) -> Tensor:
        return self.decode(llr).posterior

    def decode(self, llr: Tensor, state: Tensor | None = None) -> Decoded:
        rows = as_rows(llr := self._checked(llr))
        parts = rows.new_zeros(len(rows), self.blocks * self.inner.n)
        parts = parts.index_copy(1, self.sent, self.signs * rows).unflatten(1, (self.blocks, -1))
        with trusted():
            found = self.inner.decode(parts, None if state is None else state.flatten(0, 1))
            whole = found.information.narrow(2, 0, self.crc.n // self.blocks).flatten(1)
            # Erased bits read as zeros, and those pass any CRC.
            valid = self.crc.holds(whole < 0) & (whole != 0).all(1)
            if self.block_crc:
                valid = valid & self.block_crc.holds(found.information < 0).all(1)
        posterior, extrinsic = (
            self.signs * x.flatten(1).index_select(1, self.sent) for x in found[:2]
        )
        state = None if found.state is None else found.state.unflatten(0, (len(rows), self.blocks))
        payload = whole.narrow(1, 0, self.crc.k)
        return Decoded(posterior, extrinsic, payload, valid, state).with_leading(llr.shape[:-1])
