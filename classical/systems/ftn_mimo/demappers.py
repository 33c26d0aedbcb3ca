"""From a slot's Gaussian message to LLRs: Sections III-C and IV."""

import torch
from torch import Tensor, nn

from classical.inference.hermitian import solve
from classical.knob import Interval, Knob
from classical.messages import Gaussian, VectorGaussian, power
from classical.modulation.index import IndexModulation
from classical.modulation.labels import CERTAIN

_LEAST_VARIANCE = 1e-6


def _diagonal(matrices: Tensor) -> Tensor:
    return matrices.diagonal(dim1=2, dim2=3).real


def marginal(message: VectorGaussian) -> Gaussian:
    """(67) and (68): the antennas of a slot count as independent."""
    return Gaussian(message.mean, _diagonal(message.covariance).clamp(min=_LEAST_VARIANCE))


def joint(message: VectorGaussian, others: Gaussian | None) -> Gaussian:
    """Each antenna's message given the slot's others: silent, or else distributed as `others`.

    If only one antenna can be active, the product of these is the slot's whole likelihood.
    """
    mean, covariance = message
    if covariance.shape[1] == 1:
        precision = torch.linalg.inv_ex(covariance).inverse
        pull = mean @ precision.squeeze(1).mT
    else:
        precision, pull = solve(covariance, mean)
    variance = (1 / _diagonal(precision)).clamp(min=_LEAST_VARIANCE)
    if others is None:
        return Gaussian(pull * variance, variance)
    coupling = precision - torch.diag_embed(precision.diagonal(dim1=2, dim2=3))
    pull = pull - (coupling * others.mean.unsqueeze(2)).sum(3)
    leak = (power(coupling) * others.variance.unsqueeze(2)).sum(3)
    return Gaussian(pull * variance, variance + leak * variance**2)


class Demapper(nn.Module):
    """(70). Messages are by group, LLRs in planes, and the state is a subclass's."""

    def __init__(self, mapper: IndexModulation) -> None:
        super().__init__()
        self.mapper = mapper

    def forward(
        self, message: Gaussian, prior: Tensor, state: Tensor | None, iteration: int
    ) -> tuple[Tensor, Tensor | None]:
        return self.mapper.extrinsic(message, prior), None


class MixtureDemapper(Demapper):
    """(74) to (78). Two modes have two orders, so a group's weights are one log ratio.

    The state is that ratio and the mode bit's last LLR, as `[batch, 2, groups]`.

    Args:
        soft: I_GMM. After that many iterations, only the heavier component is kept.
        exponents: on the old weight and on the new likelihood. (74) has 1 and 1.
    """

    def __init__(self, mapper: IndexModulation, soft: int, exponents: tuple[float, float]) -> None:
        super().__init__(mapper)
        self.soft = soft
        self.exponents = Knob(torch.tensor(exponents), "mixture", Interval(-2, 2), (soft,))

    def forward(
        self, message: Gaussian, prior: Tensor, state: Tensor | None, iteration: int
    ) -> tuple[Tensor, Tensor]:
        mode, rest = prior.tensor_split([1], 1)
        if state is not None and iteration >= self.soft:
            # One of the sums in (77) is empty for the mode bit, so it keeps its last LLR.
            weight, last = state.chunk(2, 1)
            chosen = torch.full_like(mode, CERTAIN).copysign(weight.detach())
            llr = self.mapper.extrinsic(message, torch.cat([chosen, rest], 1))
            return torch.cat([last, llr.narrow(1, 1, rest.shape[1])], 1), state
        old, new = self.exponents[iteration].unbind()
        weight = new * self.mapper.extrinsic(message, torch.zeros_like(prior)).narrow(1, 0, 1)
        if state is not None:
            weight = weight + old * state.narrow(1, 0, 1)
        weight = weight.clamp(-CERTAIN, CERTAIN)
        own, others = self.mapper.extrinsic(
            message, torch.cat([mode + weight, rest], 1)
        ).tensor_split([1], 1)
        return torch.cat([own + weight, others], 1), torch.cat([weight, own + weight], 1)
