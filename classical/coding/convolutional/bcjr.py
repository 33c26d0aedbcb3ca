"""The forward-backward algorithm on a trellis (Bahl, Cocke, Jelinek and Raviv 1974)."""

import numpy as np
import torch
from torch import Tensor, nn

from classical.coding.convolutional.recursion import NEGLIGIBLE, recursion
from classical.coding.convolutional.trellis import Trellis
from classical.devices import for_a_cpu
from classical.kernels import trellis as kernels
from classical.kernels import unrolled
from classical.kernels.dispatch import array, fused
from classical.kernels.unrolled import IMPOSSIBLE
from classical.limits import require_memory
from classical.regions import region

_PATHS_AT_ONCE = 2**17  # They stay in a CPU's cache.


class Bcjr(nn.Module):
    """LLRs of each step's bits, `[batch, steps, planes]` as in `Trellis.edge_bits`, to posteriors.

    Args:
        exact: sum over the paths. If not, keep the best one, which is max-log.
    """

    label_bits: Tensor
    order: Tensor
    mirrored: Tensor
    schedule: Tensor
    halves: Tensor

    def __init__(self, trellis: Trellis, steps: int, terminated: bool, exact: bool) -> None:
        super().__init__()
        what = f"A trellis of {steps:,} steps and {1 << trellis.memory} states"
        require_memory(64 * steps << trellis.memory, what, "Use a shorter block or less memory")
        self.terminated, self.exact, self.states = terminated, exact, 1 << trellis.memory
        self.trellis, self.compiles = trellis, self.states <= unrolled.MOST_STATES[bool(exact)]
        table, labels = np.unique(trellis.edge_bits, axis=0, return_inverse=True)
        order = labels.argsort(stable=True)  # The code is linear: all labels have equally many.
        halves = table.T.argsort(1, stable=True).reshape(table.shape[1], 2, -1)
        by_member = order.reshape(len(table), -1).T, halves.transpose(2, 0, 1)
        self.arrays = tuple(np.array(x, np.int64, order="C") for x in (labels, table, *by_member))
        self._wiring = tuple(labels.tolist()), tuple(map(tuple, table.tolist()))
        # With its states' bits reversed, the backward recursion has the forward one's wiring.
        mirror = np.arange(len(order)).reshape((2,) * (trellis.memory + 1)).T.ravel()
        tables = {
            "label_bits": torch.tensor(table, dtype=torch.get_default_dtype()),
            "order": torch.tensor(order % self.states),
            "mirrored": torch.tensor(mirror[order // 2] // 2),
            "schedule": torch.tensor(np.stack([labels, len(table) + labels[mirror]])),
            "halves": torch.tensor(halves),
        }
        for name, values in tables.items():
            self.register_buffer(name, values, persistent=False)

    def compiled(self, wanted: int, way: str) -> int:
        """An address, which serves this process only."""
        return unrolled.compiled(
            unrolled.Code(*self._wiring, self.terminated, self.exact, wanted), way
        )

    def method(self, wanted: int) -> kernels.Method:
        own = self.compiled(wanted, "forward") if self.compiles else 0
        return kernels.Method(bool(self.terminated), bool(self.exact), wanted, own)

    def forward(self, llr: Tensor, wanted: int) -> Tensor:
        """The posterior LLRs of the first `wanted` planes."""
        if fused("f[btp]", llr, p=self.label_bits.shape[1]):
            posterior = llr.new_empty(*llr.shape[:2], wanted)
            kernels.decode(self.arrays, array(llr), self.method(wanted), array(posterior))
            return posterior
        branches, both, ends = self._branches(llr)
        return self._posterior(recursion(both, ends, self.schedule, self.exact), branches, wanted)

    @region
    def _branches(self, llr: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Each label's metric, and what `recursion` takes to run both ways in one loop."""
        planes = llr.permute(1, 2, 0)  # Frames go last, so that every operation is a wide one.
        one = planes.clamp(min=0)
        table = self.label_bits.to(llr.dtype)
        branches = (1 - table) @ (planes - one) - table @ one
        start = nn.functional.pad(branches.new_zeros(1), (0, self.states - 1), value=IMPOSSIBLE)
        ends = torch.stack([start, start if self.terminated else torch.zeros_like(start)])
        return branches, torch.cat([branches, branches.flip(0)], 1), ends

    @region
    def _posterior(self, metrics: Tensor, branches: Tensor, wanted: int) -> Tensor:
        (alphas, betas), (steps, _, batch) = metrics.unbind(1), branches.shape
        at_once = -(-_PATHS_AT_ONCE // (batch * len(self.order))) if for_a_cpu(alphas) else steps
        parts = zip(alphas.split(at_once), betas.flip(0).split(at_once), strict=True)
        by_label = torch.cat([self._by_label(*part) for part in parts]) + branches
        halves = by_label.index_select(1, self.halves.narrow(0, 0, wanted).flatten())
        zero, one = self._total(halves.unflatten(1, (wanted, 2, -1)), 3).unbind(2)
        return (zero - one).permute(2, 0, 1)

    def _by_label(self, alphas: Tensor, betas: Tensor) -> Tensor:
        paths = alphas.index_select(1, self.order) + betas.index_select(1, self.mirrored)
        return self._total(paths.unflatten(1, (len(self.label_bits), -1)), 2)

    def _total(self, metrics: Tensor, axis: int) -> Tensor:
        if not self.exact:
            return metrics.amax(axis)
        best = metrics.detach().amax(axis, keepdim=True)
        return (metrics - best).clamp(min=NEGLIGIBLE).exp().sum(axis).log() + best.squeeze(axis)
