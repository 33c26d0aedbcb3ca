"""LASSO in its constrained form, basis pursuit denoising, for a weighted truncated DFT."""

from typing import NamedTuple

import torch
from torch import Tensor

from classical.batches import iterate
from classical.inference.operators import TruncatedDft
from classical.messages import power

_RELAXATION = 1.6
_STEPS_PER_TEST = 5


class _Problem(NamedTuple):
    measured: Tensor
    weights: Tensor
    weight_power: Tensor
    budget: Tensor
    threshold: Tensor
    most_multiplier: Tensor


class _Split(NamedTuple):
    x: Tensor
    point: Tensor
    multiplier: Tensor


def _project(split: _Split, problem: _Problem) -> tuple[Tensor, Tensor]:
    """The nearest z with ‖measured - weights · z‖² ≤ budget, and its Lagrange multiplier.

    The multiplier moves little between steps, so one Newton step on 1 / ‖residual‖ tracks it.
    """
    error = problem.measured - problem.weights * split.point
    shrink = 1 / (1 + split.multiplier * problem.weight_power)
    terms = power(error) * shrink.square()
    residual = terms.sum(1, keepdim=True)
    slope = (terms * shrink * problem.weight_power).sum(1, keepdim=True)
    change = residual * ((residual / problem.budget).sqrt() - 1) / slope.clamp(min=1e-30)
    multiplier = (split.multiplier + change).clamp(min=0).minimum(problem.most_multiplier)
    pull = multiplier / (1 + multiplier * problem.weight_power)
    return split.point + pull * (problem.weights.conj() * error), multiplier


def basis_pursuit(
    dft: TruncatedDft,
    measured: Tensor,
    weights: Tensor,
    budget: Tensor,
    iterations: int = 200,
    tolerance: float | None = 1e-5,
) -> Tensor:
    """Minimise ‖x‖₁ subject to ‖measured - weights · DFT(x)‖² ≤ budget, for each row.

    Douglas-Rachford splitting on z = DFT(x): the DFT's columns are orthogonal, so both halves are
    exact whatever the weights. If the budget cannot be met, x tends to the least-squares fit.

    Args:
        measured, weights: `[rows, outputs]`.
        budget: `[rows, 1]`.
        tolerance: a row stops when its squared step falls below this share of its noise level.
    """
    weight_power = power(weights)
    total = weight_power.sum(1, keepdim=True).clamp(min=1e-12)
    noise = budget / (weight_power > 0).sum(1, keepdim=True).clamp(min=1) / total  # Of one x.
    # Any threshold gives the same solution; this one converged fastest.
    threshold = 0.5 * noise.pow(0.25) * dft.inputs**-0.25
    problem = _Problem(
        measured, weights, weight_power, budget, threshold, 1e4 * dft.outputs / total
    )

    def step(split: _Split, problem: _Problem, index: int) -> tuple[_Split, Tensor | None]:
        z, multiplier = _project(split, problem)
        x = dft.apply_adjoint(2 * z - split.point) / dft.outputs
        x = x * (1 - problem.threshold * power(x).clamp(min=1e-30).rsqrt()).clamp(min=0)
        move = dft.apply(x) - z
        done = None
        if tolerance is not None and (index + 1) % _STEPS_PER_TEST == 0:
            scale = dft.inputs * problem.threshold.square().squeeze(1)
            done = power(move).mean(1) < tolerance * scale
        return _Split(x, split.point.add(move, alpha=_RELAXATION), multiplier), done

    zeros = torch.zeros_like(measured)
    start = _Split(zeros.narrow(1, 0, dft.inputs), zeros, torch.zeros_like(budget))
    return iterate(step, start, problem, iterations).x
