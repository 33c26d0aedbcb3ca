"""AMP and VAMP run to their stopping rules, each row of a batch on its own."""

from functools import partial
from typing import NamedTuple

from torch import Tensor, nn

from classical.batches import iterate
from classical.inference.gamp import Gamp, GampState, Step
from classical.inference.gaussian import NoisyObservation, Prior
from classical.inference.operators import Operator
from classical.inference.vamp import Measurement, Vamp, VampState
from classical.messages import Gaussian, energy
from classical.regions import region


class _Solver(nn.Module):
    """A row stops once its squared change is below `tolerance` times its squared size.

    Args:
        limits: the most steps in each outer iteration.
    """

    def __init__(self, limits: tuple[int, ...], tolerance: float) -> None:
        super().__init__()
        self.limits, self.tolerance = limits, tolerance

    def _settled(self, old: Tensor, new: Tensor) -> Tensor | None:
        return energy(new - old) < self.tolerance * energy(old) if self.tolerance else None


class _AmpState(NamedTuple):
    gamp: GampState
    estimate: Tensor
    message: Gaussian


class AmpSolver(_Solver):
    def __init__(self, amp: Gamp, limits: tuple[int, ...], tolerance: float) -> None:
        super().__init__(limits, tolerance)
        self.amp = amp

    def forward(
        self,
        operator: Operator,
        seen: NoisyObservation,
        prior: Prior,
        start: Gaussian,
        outer: int,
        image: Gaussian | None = None,
    ) -> Gaussian:
        """The observations' message about x.

        `start` holds the prior's moments, and `image` is as in `Gamp.start`.
        """
        state = _AmpState(self.amp.start(operator, start, image), start.mean, start)
        step = partial(self._step, outer)
        return iterate(step, state, (operator, seen, prior), self.limits[outer]).message

    def _step(
        self,
        outer: int,
        old: _AmpState,
        given: tuple[Operator, NoisyObservation, Prior],
        index: int,
    ) -> tuple[_AmpState, Tensor | None]:
        return self._advance(old, given, index + 1 == self.limits[outer], step=(outer, index))

    @region
    def _advance(
        self,
        old: _AmpState,
        given: tuple[Operator, NoisyObservation, Prior],
        last: bool,
        step: Step,
    ) -> tuple[_AmpState, Tensor | None]:
        (operator, seen, prior), gamp = given, old.gamp
        message, residual = self.amp.observe(gamp, operator, seen.score, step)
        if last:
            return old._replace(message=message), None
        x = prior.posterior(message)
        new = _AmpState(self.amp.update(gamp, operator, x, residual, step), x.mean, message)
        return new, self._settled(old.estimate, x.mean)


class VampSolver(_Solver):
    def __init__(self, vamp: Vamp, limits: tuple[int, ...], tolerance: float) -> None:
        super().__init__(limits, tolerance)
        self.vamp = vamp

    def forward(self, measured: Measurement, prior: Prior, like: Tensor, outer: int) -> Gaussian:
        """The measurement's message about x, which is shaped `like`."""
        step = partial(self._step, outer)
        return iterate(step, self.vamp.start(like), (measured, prior), self.limits[outer]).message

    def _step(
        self, outer: int, old: VampState, given: tuple[Measurement, Prior], index: int
    ) -> tuple[VampState, Tensor | None]:
        new = self.vamp.step(old, *given, (outer, index))
        return new, self._settled(old.message.mean, new.message.mean)
