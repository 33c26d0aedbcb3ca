"""The BCJR recursion in torch, with a backward pass of its own.

Autograd would record several operations for each step. The adjoint is a linear recursion, whose
weights follow for all steps at once.
"""

from typing import Any

import torch
from torch import Tensor

from classical.devices import for_a_cpu, transformed
from classical.regions import in_regions, looping, region

_STEPS_BETWEEN_SHIFTS = 4
_FEW_VALUES = 2048
_STEPS_A_REGION = 8
NEGLIGIBLE = -30.0  # exp is many times slower where it underflows.


def _merge(a: Tensor, b: Tensor, exact: bool, out: Tensor) -> Tensor:
    """ln(e^a + e^b), or the larger one. Overwrites `a`."""
    if not exact:
        return torch.maximum(a, b, out=out)
    if a.numel() < _FEW_VALUES or not for_a_cpu(a):  # One call, but a CPU is slower at it.
        return torch.logaddexp(a, b, out=out)
    best = torch.maximum(a, b, out=out)
    return best.add_(a.sub_(b).abs_().neg_().clamp_(min=NEGLIGIBLE).exp_().add_(1).log_())


class Recursion(torch.autograd.Function):
    """Two recursions from `start [2, states]`, on `branches [steps, labels, batch]`.

    It gives the metrics before each step, `[steps, 2, states, batch]`. Edge e of recursion r has
    the label `schedule[r, e]`, and leads from state e mod `states` to e // 2. The metrics of a
    step are known up to a constant, on which no result may depend.
    """

    @staticmethod
    def forward(ctx: Any, branches: Tensor, start: Tensor, schedule: Tensor, exact: bool) -> Tensor:
        (steps, _, batch), states = branches.shape, start.shape[1]
        metrics = branches.new_empty(steps, 2, 1, states, batch)
        edges, labels = branches.new_empty(4 * states, batch), schedule.flatten()
        leaving, (even, odd) = edges.view(2, 2, -1, batch), edges.view(2, 1, -1, 2, batch).unbind(3)
        rows = metrics.unbind()
        rows[0].copy_(start.view(2, 1, -1, 1))
        for step, branch in enumerate(branches.unbind()[:-1], 1):
            torch.index_select(branch, 0, labels, out=edges)
            leaving.add_(rows[step - 1])
            row = _merge(even, odd, exact, rows[step])
            if step % _STEPS_BETWEEN_SHIFTS == 0:
                row.sub_(row.amax(2, keepdim=True))
        ctx.save_for_backward(branches, labels, metrics)
        ctx.exact = exact
        return metrics.squeeze(2)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        branches, labels, metrics = ctx.saved_tensors
        steps, _, batch = branches.shape
        edges = branches.index_select(1, labels).view(steps, 2, 2, -1, batch).add_(metrics)
        shares = edges.view(steps, 2, -1, 2, batch)
        even, odd = shares.unbind(3)
        lead = even - odd
        even.copy_(lead.sigmoid_() if ctx.exact else lead.sign_().add_(1).div_(2))
        torch.sub(even.new_ones(()), even, out=odd)
        total = gradient.clone(memory_format=torch.contiguous_format)
        into, before, by_step = total.unsqueeze(3).unbind(), total.unbind(), shares.unbind()
        low, high = (half.unbind() for half in edges.unbind(2))
        by_step[-1].zero_()
        for step in range(steps - 2, -1, -1):
            by_step[step].mul_(into[step + 1])
            before[step].add_(low[step]).add_(high[step])
        by_label = torch.zeros_like(branches).index_add_(1, labels, edges.flatten(1, 3))
        return by_label, None, None, None


@region
def _steps(metrics: Tensor, branches: Tensor, schedule: Tensor, exact: bool) -> Tensor:
    """The metrics after each of a few steps. The last are shifted."""
    found = []
    for edges in branches.index_select(1, schedule.flatten()).unflatten(1, (2, -1)).unbind():
        even, odd = (edges + metrics.repeat(1, 2, 1)).unflatten(1, (-1, 2)).unbind(2)
        found.append(metrics := torch.logaddexp(even, odd) if exact else even.maximum(odd))
    return torch.stack([*found[:-1], metrics - metrics.detach().amax(1, keepdim=True)])


@looping
def recursion(branches: Tensor, start: Tensor, schedule: Tensor, exact: bool) -> Tensor:
    """`Recursion`, or plain operations where torch must see all of them."""
    if not (transformed() or in_regions()) and torch.autograd.forward_ad._current_level < 0:
        return Recursion.apply(branches, start, schedule, exact)
    steps, _, batch = branches.shape
    whole = torch.nn.functional.pad(branches, (0, 0, 0, 0, 0, -steps % _STEPS_A_REGION))
    metrics = [start.view(1, 2, -1, 1).repeat(1, 1, 1, batch)]
    for part in whole.split(_STEPS_A_REGION):
        metrics.append(_steps(metrics[-1][-1], part, schedule, exact))
    return torch.cat(metrics).narrow(0, 0, steps)
