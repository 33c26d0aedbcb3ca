"""Whole estimators of x from y = A x + noise, for any matrix and any prior."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from classical.edges import (
    as_floats,
    as_rows,
    as_variance,
    fitting,
    from_rows,
    real_type,
    require_finite,
    tables_of,
    trusted,
)
from classical.errors import InputError
from classical.inference.gamp import Gamp
from classical.inference.gaussian import GaussianPrior, NoisyObservation, Prior
from classical.inference.operators import Matrix, Operator, times
from classical.inference.vamp import SpectralMeasurement, Vamp
from classical.messages import Gaussian, Score

AnyPrior = Prior | Callable[[Gaussian], Gaussian]

_SILENT = 1e12  # The variance of a message that says nothing.


class Estimate(NamedTuple):
    """Each is `[..., inputs]`.

    Attributes:
        mean: the posterior mean of x.
        variance: its variance.
        message: what y says about each entry without that entry's own prior, as x plus Gaussian
            noise. LLRs come from this.
    """

    mean: Tensor
    variance: Tensor
    message: Gaussian


class _Denoiser(NamedTuple):
    function: Callable[[Gaussian], Any]

    def posterior(self, message: Gaussian) -> Gaussian:
        mean, variance = self.function(message)
        return Gaussian(mean.to(message.mean.dtype), variance.expand(mean.shape))


class _Problem(NamedTuple):
    operator: Operator
    received: Tensor
    noise_variance: Tensor
    prior: _Denoiser

    def moments(self) -> Gaussian:
        """Of the prior alone."""
        nothing = Score(torch.zeros_like(self.received), torch.ones_like(self.received.real))
        zeros = self.operator.adjoint(nothing).residual.detach()
        return self.prior.posterior(Gaussian(zeros, torch.full_like(zeros.real[:, :1], _SILENT)))

    def matrix(self) -> Tensor:
        if not isinstance(self.operator, Matrix):
            raise InputError("Only GampEstimator takes an operator. Give this one the matrix.")
        return self.operator.entries


class Estimator(nn.Module):
    """What the three estimators share: how they are called."""

    def __init__(self, prior: AnyPrior | None) -> None:
        super().__init__()
        self.prior = prior

    def forward(
        self, matrix: Any, received: Any, noise_variance: Any, prior: AnyPrior | None = None
    ) -> Estimate:
        """The model is real if both the matrix and `received` are, and otherwise complex.

        Args:
            matrix: A, as `[outputs, inputs]` or one for each frame. It may be a parameter.
            received: y, `[..., outputs]`.
            noise_variance: E|noise|², as one number, one for each frame or one for each output.
            prior: in place of the estimator's own, for this call. A prior is an object with a
                method `posterior(message)`, or such a function, that gives a mean and a variance.
                By default the entries are Gaussian, with a mean of 0 and a variance of 1.
        """
        received = torch.atleast_1d(as_floats(received, "received", tables_of(self)))
        require_finite(received, "received")
        noise, leading = as_variance(noise_variance, received), received.shape[:-1]
        if isinstance(matrix, Tensor) or not hasattr(matrix, "adjoint"):
            matrix = _dense(matrix, received)
            received = received.to(matrix.entries.dtype)
        chosen: Any = next(x for x in (prior, self.prior, _STANDARD) if x is not None)
        denoiser = _Denoiser(getattr(chosen, "posterior", chosen))
        problem = _Problem(matrix, as_rows(received), as_rows(noise.expand(*leading, -1)), denoiser)
        with trusted():
            mean, variance = self._message(problem)
            message = Gaussian(mean, variance.expand(mean.shape))
            return from_rows(Estimate(*denoiser.posterior(message), message), leading)

    def _message(self, problem: _Problem) -> Gaussian:
        raise NotImplementedError


_STANDARD = GaussianPrior(torch.tensor(0.0), torch.tensor(1.0))


def _dense(matrix: Any, received: Tensor) -> Matrix:
    entries, (*leading, outputs) = (
        as_floats(matrix, "matrix", received, exactly=True),
        received.shape,
    )
    require_finite(entries, "matrix")
    if entries.shape[-2:-1] != (outputs,):
        raise InputError(
            f"The matrix has the shape {list(entries.shape)}, but y has {outputs} outputs. "
            f"Give [{outputs}, inputs], or one such for each frame."
        )
    if entries.ndim > 2:
        entries = as_rows(fitting(entries, (*leading, *entries.shape[-2:]), "matrix"), 2)
    return Matrix.of(entries.to(torch.promote_types(entries.dtype, received.dtype)))


def _require_steps(steps: int, damping: float) -> None:
    if steps < 1 or not 0 < damping <= 1:
        raise InputError("Give at least one step, and a damping above 0 and up to 1.")


class GampEstimator(Estimator):
    """Generalised approximate message passing (Rangan 2011). With Gaussian noise it is AMP.

    A step costs a product with A and one with Aᴴ. It suits large matrices whose entries look
    independent. Each step has knobs for its damping, step size, variances and Onsager term, so
    `unfoldrx.fit` makes it learned AMP. It also takes an `Operator` in place of the matrix.

    Args:
        prior: of the entries of x.
        steps: all of them are run.
        damping: the weight of a step's new estimate. Lower it if the estimate diverges.
        likelihood: for other noise than Gaussian. `likelihood(received, noise_variance)` gives an
            object whose method `score(z)` takes a Gaussian belief about A x and gives a `Score`.

    >>> from classical.inference import MixturePrior
    >>> matrix = torch.randn(60, 100, generator=torch.Generator().manual_seed(0))
    >>> estimate = GampEstimator(MixturePrior.sparse(0.05))(matrix, 2 * matrix[:, 7], 1e-3)
    >>> estimate.mean.argmax(), estimate.mean.max().round(decimals=2)
    (tensor(7), tensor(2.))
    """

    def __init__(
        self,
        prior: AnyPrior | None = None,
        steps: int = 10,
        damping: float = 1.0,
        likelihood: Callable[[Tensor, Tensor], Any] = NoisyObservation,
    ) -> None:
        super().__init__(prior)
        _require_steps(steps, damping)
        self.steps, self.gamp, self.likelihood = steps, Gamp((steps,), damping), likelihood

    def _message(self, problem: _Problem) -> Gaussian:
        score = self.likelihood(problem.received, problem.noise_variance).score
        state = self.gamp.start(problem.operator, problem.moments())
        for step in range(self.steps):
            message, residual = self.gamp.observe(state, problem.operator, score, (step,))
            if step + 1 < self.steps:
                x = problem.prior.posterior(message)
                state = self.gamp.update(state, problem.operator, x, residual, (step,))
        return message


class VampEstimator(Estimator):
    """Vector approximate message passing (Rangan, Schniter and Fletcher 2019).

    It costs one singular value decomposition of A, and converges for correlated and ill-conditioned
    matrices on which AMP diverges. Scale x so that its entries are of the order of 1.

    Args:
        prior, steps, damping: as for `GampEstimator`.

    >>> from classical.inference import MixturePrior
    >>> matrix = 3 + torch.randn(60, 100, generator=torch.Generator().manual_seed(0))
    >>> estimate = VampEstimator(MixturePrior.sparse(0.05))(matrix, 2 * matrix[:, 7], 1e-3)
    >>> estimate.mean.argmax(), estimate.mean.max().round(decimals=2)
    (tensor(7), tensor(2.))
    """

    def __init__(
        self, prior: AnyPrior | None = None, steps: int = 10, damping: float = 1.0
    ) -> None:
        super().__init__(prior)
        _require_steps(steps, damping)
        self.steps, self.vamp = steps, Vamp((steps,), damping, least_variance=1e-9)

    def _message(self, problem: _Problem) -> Gaussian:
        matrix, received, noise = problem.matrix(), problem.received, problem.noise_variance
        if noise.shape[1] > 1:
            scale = noise.rsqrt()
            matrix, received, noise = (
                scale.unsqueeze(2) * matrix,
                scale * received,
                noise.new_ones(1, 1),
            )
        left, values, right = torch.linalg.svd(matrix, full_matrices=False)
        matched = values / noise * times(left.mH, received)
        measured = SpectralMeasurement(right.mH, values.square() / noise, matched)
        state = self.vamp.start(received.new_empty(len(received), matrix.shape[-1]))
        for step in range(self.steps):
            state = self.vamp.step(state, measured, problem.prior, (step,))
        return state.message


class LmmseEstimator(Estimator):
    """The best linear estimate, which uses only the prior's means and variances.

    Its `message` is the unbiased estimate. `mean` applies the whole prior to that, so with a
    Gaussian prior it is the textbook LMMSE estimate.

    >>> LmmseEstimator()([[1.0], [1.0]], [1.0, 2.0], noise_variance=1.0).mean
    tensor([1.])
    """

    def __init__(self, prior: AnyPrior | None = None) -> None:
        super().__init__(prior)

    def _message(self, problem: _Problem) -> Gaussian:
        (mean, variance), kind = problem.moments(), problem.received.dtype
        wide = torch.promote_types(kind, torch.float64)  # The last subtraction cancels.
        matrix, variance = problem.matrix().to(wide), variance.double()
        noise = problem.noise_variance.expand(problem.received.shape).diag_embed()
        weighted = torch.linalg.solve_ex(
            (matrix * variance.unsqueeze(1)) @ matrix.mH + noise, matrix.expand(len(mean), -1, -1)
        ).result
        gain = (matrix.conj() * weighted).real.sum(1)
        pull = times(weighted.mH, problem.received - times(matrix, mean.to(wide)))
        return Gaussian((mean + pull / gain).to(kind), (1 / gain - variance).to(real_type(kind)))
