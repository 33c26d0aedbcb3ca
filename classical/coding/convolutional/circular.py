"""The exact posterior of a tail-biting block: one forward-backward pass for each first state."""

import torch
from torch import Tensor, nn

from classical.coding.convolutional.trellis import Trellis
from classical.devices import for_a_cpu

_IMPOSSIBLE = -1e30
_VALUES_AT_ONCE = 2**16  # In one step. They stay in a CPU's cache.


class CircularBcjr(nn.Module):
    """As `Bcjr`, for paths that end in the state that they start in."""

    edge_bits: Tensor

    def __init__(self, trellis: Trellis) -> None:
        super().__init__()
        self.states = 1 << trellis.memory
        bits = torch.tensor(trellis.edge_bits, dtype=torch.get_default_dtype())
        self.register_buffer("edge_bits", bits, persistent=False)

    def forward(self, llr: Tensor, wanted: int) -> Tensor:
        bits = self.edge_bits.to(llr.dtype)
        metrics = -llr @ bits.t()
        metrics = metrics - metrics.detach().amax(2, keepdim=True)
        at_once = _VALUES_AT_ONCE // self.states**2 if for_a_cpu(llr) else len(llr)
        parts = metrics.split(max(at_once, 1))
        edges = torch.cat([self._edges(part) for part in parts]).unsqueeze(3)
        ones = bits.narrow(1, 0, wanted)
        zero, one = ((edges + _IMPOSSIBLE * other).logsumexp(2) for other in (ones, 1 - ones))
        return zero - one

    def _edges(self, metrics: Tensor) -> Tensor:
        """Each edge's log posterior. The recursions are `[batch, first state, state]`."""
        same = torch.eye(self.states, dtype=metrics.dtype, device=metrics.device)
        forward = backward = (_IMPOSSIBLE * (1 - same)).expand(len(metrics), -1, -1)
        steps, reached, posteriors = metrics.unsqueeze(2).unbind(1), [], []
        for step in steps:
            reached.append(forward.repeat(1, 1, 2) + step)
            forward = torch.logaddexp(*reached[-1].unflatten(2, (-1, 2)).unbind(3))
        for step in reversed(steps):
            onward = backward.repeat_interleave(2, 2)
            posteriors.append((reached.pop() + onward).logsumexp(1))
            backward = torch.logaddexp(*(onward + step).chunk(2, 2))
        return torch.stack(posteriors[::-1], 1)
