"""y = H x + noise in real numbers, and its posterior under Gaussian stand-ins for the symbols."""

from typing import Any, NamedTuple, Self

import torch
from torch import Tensor

from classical.detection.detector import Vectors
from classical.devices import for_a_cpu
from classical.kernels.dispatch import array
from classical.kernels.gradients import needs_only, operator
from classical.kernels.linear_detection import LEAST_SITE, MOST_SITE, SITE_ROOM, invert
from classical.messages import Gaussian


class Sites(NamedTuple):
    """One Gaussian for each real entry: its `precision`, and that times its mean."""

    precision: Tensor
    shift: Tensor

    @classmethod
    def of(cls, belief: Gaussian) -> Self:
        return cls(1 / belief.variance, belief.mean / belief.variance)


class Posterior(NamedTuple):
    """Its mean is `sites.mean + step`. `sites` are those that were used."""

    sites: Gaussian
    step: Tensor
    variance: Tensor
    covariance: Tensor | None

    def cavity(self) -> Gaussian:
        """What the observation and all other sites say about each entry."""
        variance = self.variance
        least = torch.finfo(variance.dtype).eps
        kept = (1 - variance / self.sites.variance).clamp(min=least)
        return Gaussian(self.sites.mean + self.step / kept, variance / kept)


class RealModel(NamedTuple):
    """The log likelihood is `matched`ᵀ x − xᵀ `gram` x / 2."""

    gram: Tensor
    matched: Tensor

    @classmethod
    def of(cls, vectors: Vectors) -> Self:
        weighted = vectors.channel.mH * (2 / vectors.noise_variance).view(-1, 1, 1)
        gram, matched = weighted @ vectors.channel, weighted @ vectors.received.unsqueeze(2)
        rows = torch.stack([torch.view_as_real(x.resolve_conj()) for x in (gram, -1j * gram)], 2)
        signs = torch.stack([rows[..., 0], -rows[..., 1]], -1)
        return cls(signs.flatten(3).flatten(1, 2), torch.view_as_real(matched).flatten(1))

    def posterior(self, sites: Sites, whole: bool = False) -> Posterior:
        """A site's precision is kept within what rounding allows beside the observation's.

        Unless `whole`, the covariance may be left out.
        """
        own, eps = self.gram.diagonal(0, 1, 2), torch.finfo(self.gram.dtype).eps
        precision = sites.precision.clamp(LEAST_SITE * eps * own, MOST_SITE / eps * own + SITE_ROOM)
        used = Gaussian(sites.shift / sites.precision, 1 / precision)
        given = used.mean, precision, self.matched, self.gram
        if not whole and needs_only("f[rs] f[rs] f[rs] f[rss]", *given):
            step, variance, _ = _operator(*given, self.gram.requires_grad)
            return Posterior(used, step, variance, None)
        return Posterior(used, *_in_torch(*given, True))


def _times(matrices: Tensor, vectors: Tensor) -> Tensor:
    if for_a_cpu(matrices) and not torch.is_grad_enabled():
        return (vectors.unsqueeze(1) @ matrices).squeeze(1)  # They are symmetric.
    return (matrices * vectors.unsqueeze(1)).sum(2)


def _in_torch(
    mean: Tensor, precision: Tensor, matched: Tensor, gram: Tensor, of_gram: bool
) -> tuple[Tensor, Tensor, Tensor]:
    """`of_gram` tells the fused backward pass whether that gradient, the dearest, is wanted."""
    covariance = torch.linalg.inv_ex(gram + precision.diag_embed()).inverse
    step = _times(covariance, matched - _times(gram, mean))
    return step, covariance.diagonal(0, 1, 2).clone(), covariance


def _forward(mean: Tensor, precision: Tensor, matched: Tensor, gram: Tensor, _: bool) -> Any:
    covariance = gram.new_empty(gram.shape)
    invert(array(gram.flatten(1)), array(precision), array(covariance.flatten(1)))
    return (
        _times(covariance, matched - _times(gram, mean)),
        covariance.diagonal(0, 1, 2),
        covariance,
    )


def _backward(given: tuple[Tensor, ...], *known: Any) -> tuple[Tensor | None, ...]:
    """The covariance is only kept, so it brings no gradient."""
    (to_step, to_variance, _), (mean, _, _, gram, of_gram, step, covariance) = given, known
    to_pull, to_gram = _times(covariance, to_step), None
    to_precision = -_times(covariance.square(), to_variance) - to_pull * step
    if of_gram:
        to_gram = (to_pull.unsqueeze(2) * -(step + mean).unsqueeze(1)).baddbmm_(
            covariance * to_variance.unsqueeze(1), covariance, alpha=-1
        )
    return -_times(gram, to_pull), to_precision, to_pull, to_gram


_operator = operator("mimo_marginals", _in_torch, _backward, _forward, kept=(0, 2))
