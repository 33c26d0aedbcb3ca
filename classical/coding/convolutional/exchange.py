"""The turbo decoder's iterations: in torch, on a kernel, and as a differentiable operator."""

import math
from functools import cache, partial
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from classical.batches import iterate
from classical.coding.convolutional.bcjr import Bcjr
from classical.coding.convolutional.trellis import Trellis
from classical.kernels import turbo as kernels
from classical.kernels.dispatch import array, fused
from classical.kernels.gradients import needs_only, operator
from classical.kernels.trellis import LLR_LIMIT
from classical.kernels.vector import LANES

_LAYOUT = "f[bn] f[bk] f[.2]"


class Beliefs(NamedTuple):
    """`prior` is the first decoder's. `posterior` has no columns unless it is wanted."""

    prior: Tensor
    information: Tensor
    posterior: Tensor
    valid: Tensor | None


class Exchange(NamedTuple):
    """Decoder d reads the LLRs at `places[d]`, and takes the information bits in `orders[d]`.

    Attributes:
        sources: each coded bit's place among both decoders' outputs, or None if unwanted.
        confidence: as for `TurboDecoder`. It is infinite if no frame stops early.
    """

    bcjr: Bcjr
    places: Tensor
    orders: Tensor
    sources: Tensor | None
    confidence: float

    def run(self, llr: Tensor, prior: Tensor | None, scales: Tensor) -> Beliefs:
        if fused(_LAYOUT, llr, prior, scales):
            return self.on_kernel(llr, prior, scales)[0]
        if not (self.bcjr.compiles and needs_only(_LAYOUT, llr, prior, scales)):
            return self.in_torch(llr, prior, scales)
        kind = self.bcjr.trellis.taps, self.bcjr.terminated, self.bcjr.exact
        *found, valid, _ = _operator(llr, prior, scales, *self[1:], *kind)
        return Beliefs._make([*found, valid if self.confidence < math.inf else None])

    def on_kernel(
        self, llr: Tensor, prior: Tensor | None, scales: Tensor
    ) -> tuple[Beliefs, Tensor]:
        """With each frame's number of iterations."""
        (batch, n), k, whole = llr.shape, self.orders.shape[1], self.sources is not None
        own = (
            llr.new_zeros(batch, k * whole)
            if prior is None
            else prior.detach().clone().contiguous()
        )
        valid, taken = (torch.empty(batch, dtype=x) for x in (torch.bool, torch.int64))
        found = own, llr.new_empty(batch, k), llr.new_empty(batch, n * whole)
        method = self.bcjr.method(self.places.shape[2] if whole else 1)
        code = self.bcjr.arrays, array(self.places), array(self.orders), method
        kernels.decode(
            *code, array(scales), self.confidence, *map(array, (llr, *found, valid, taken))
        )
        return Beliefs(*found, valid if self.confidence < math.inf else None), taken

    def in_torch(self, llr: Tensor, prior: Tensor | None, scales: Tensor) -> Beliefs:
        prior = llr.new_zeros(len(llr), self.orders.shape[1]) if prior is None else prior
        inputs = llr.clamp(-LLR_LIMIT, LLR_LIMIT).index_select(1, self.places.flatten())
        step, start = partial(self._step, scales), Beliefs(prior, prior, prior, None)
        return iterate(step, start, inputs.unflatten(1, self.places.shape), len(scales))

    def _step(
        self, scales: Tensor, old: Beliefs, inputs: Tensor, index: int
    ) -> tuple[Beliefs, Tensor | None]:
        prior, outputs, decided = old.prior, [], []
        (_, _, steps, planes), k = inputs.shape, self.orders.shape[1]
        for half, order in enumerate(self.orders.unbind()):
            known = pad(prior.index_select(1, order).unsqueeze(2), (0, planes - 1, 0, steps - k))
            given = inputs.select(1, half) + known
            outputs.append(self.bcjr(given, 1 if self.sources is None else planes))
            own, seen = (x.select(2, 0).narrow(1, 0, k) for x in (outputs[-1], given))
            extrinsic = (scales[index, half] * (own - seen)).clamp(-LLR_LIMIT, LLR_LIMIT)
            prior = prior.index_copy(1, order, extrinsic)
            decided.append(prior.index_copy(1, order, own))
        (first, second), posterior, valid = decided, prior.narrow(1, 0, 0), None
        if self.sources is not None:
            posterior = torch.cat(outputs, 1).flatten(1).index_select(1, self.sources)
        if self.confidence < math.inf:
            valid = torch.where(first.signbit(), -second, second).amin(1) > self.confidence
        return Beliefs(prior, second, posterior, valid), valid


def _bcjr(taps: tuple[int, ...], terminated: bool, exact: bool) -> Bcjr:
    return Bcjr(Trellis([f"{x:o}" for x in taps], True), 1, terminated, exact)


_known_bcjr = cache(_bcjr)


def _flat(found: Beliefs, taken: Tensor) -> Any:
    return *found[:3], taken < 0 if found.valid is None else found.valid, taken


def _in_torch(
    llr: Tensor,
    prior: Tensor | None,
    scales: Tensor,
    places: Tensor,
    orders: Tensor,
    sources: Tensor | None,
    confidence: float,
    taps: list[int],
    terminated: bool,
    exact: bool,
) -> tuple[Tensor, Tensor, Tensor, Tensor, Tensor]:
    """The last result serves the fused backward pass alone."""
    exchange = Exchange(_bcjr(tuple(taps), terminated, exact), places, orders, sources, confidence)
    found = exchange.in_torch(llr, prior, scales)
    if prior is None and sources is None:
        found = found._replace(prior=found.posterior.clone())
    return _flat(found, places.new_zeros(len(llr)))


def _forward(llr: Tensor, prior: Tensor | None, scales: Tensor, *rest: Any) -> Any:
    exchange = Exchange(_known_bcjr(tuple(rest[4]), *rest[5:]), *rest[:4])
    return _flat(*exchange.on_kernel(llr, prior, scales))


def _backward(
    given: tuple[Tensor, ...], llr: Tensor, prior: Tensor | None, scales: Tensor, *rest: Any
) -> tuple[Tensor | None, ...]:
    places, orders, sources, _, taps, terminated, exact, taken = rest
    bcjr, first = (
        _known_bcjr(tuple(taps), terminated, exact),
        llr[:, :0] if prior is None else prior,
    )
    wanted = 1 if sources is None else places.shape[2]
    code = (
        bcjr.arrays,
        array(places),
        array(orders),
        bcjr.method(wanted),
        bcjr.compiled(wanted, "backward"),
    )
    found = (
        llr.new_empty(llr.shape),
        llr.new_empty(first.shape),
        llr.new_zeros(scales.numel(), LANES),
    )
    inputs, slopes, spaces = (
        tuple(map(array, x)) for x in ((llr, first, scales), given[:3], found)
    )
    frames = taken.argsort(descending=True, stable=True)
    kernels.backward(*code, inputs, array(taken), array(frames), slopes, spaces)
    return found[0], found[1], found[2].sum(1).view(scales.shape)


_operator = operator("turbo_decode", _in_torch, _backward, _forward, kept=(4,))
