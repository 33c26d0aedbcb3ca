"""Detectors that filter linearly: LMMSE, soft interference cancellation and EP."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from classical.detection.axes import Axes
from classical.detection.detector import Detector, Vectors, require_count
from classical.detection.real_model import Posterior, RealModel, Sites
from classical.errors import InputError
from classical.kernels import linear_detection as kernels
from classical.kernels.dispatch import array, fused
from classical.knob import Interval, Knob, Positive
from classical.messages import Gaussian
from classical.modulation.constellation import Constellation
from classical.regions import region

LEAST_VARIANCE = 5e-7


def kernel_arrays(vectors: Vectors, axes: Axes, *knobs: Tensor) -> tuple[Any, ...] | None:
    """The first arguments of a kernel, or None if this call is for torch."""
    layout = "c[ras] c[ra] f[r] f[r.] f[.]" + " f[.]" * len(knobs)
    if not fused(layout, *vectors, axes.levels, *(x.flatten() for x in knobs)):
        return None
    channel, received, noise, prior = vectors
    samples = (array(x.flatten(1)).view(np.float32) for x in (channel, received))
    given = np.zeros((0, 0), np.float32) if prior is None else array(prior)
    return *samples, array(noise), given, array(axes.levels), axes.depth


def empty_llrs(vectors: Vectors, axes: Axes) -> Tensor:
    rows, _, streams = vectors.channel.shape
    return vectors.noise_variance.new_empty(rows, 2 * streams * axes.depth)


def first_sites(
    model: RealModel,
    axes: Axes,
    prior: Tensor | None,
    paired: bool = False,
    floor: float = LEAST_VARIANCE,
) -> Sites:
    """The symbols' means and variances. If `paired`, a stream's axes share their variance."""
    if prior is None:
        return Sites(torch.full_like(model.matched, 2), torch.zeros_like(model.matched))
    mean, variance = axes.moments(torch.as_tensor(axes.log_prior(prior)))
    if paired:
        variance = variance.unflatten(1, (-1, 2)).mean(2).repeat_interleave(2, 1)
    return Sites.of(Gaussian(mean, variance.clamp(min=floor)))


class Propagation(nn.Module):
    """The updates of expectation propagation (Céspedes et al. 2014), with knobs for each."""

    def __init__(self, updates: int, weight: float, floor: float) -> None:
        super().__init__()
        if not (0 < weight <= 1 and 0 < floor < 0.5):
            raise InputError("Give a weight above 0 and up to 1, and a floor between 0 and 0.5.")
        self.updates = updates
        self.weight = Knob(weight, "damping", Interval(0, 1), (updates,))
        self.floor = Knob(floor, "variances", Positive(), (updates,))
        self.cavity_variance = Knob(1.0, "variances", Positive(), (updates,))

    def table(self) -> Tensor:
        """For the kernels: a row an update."""
        return torch.stack([x.value for x in (self.weight, self.floor, self.cavity_variance)], 1)

    def cavity(self, posterior: Posterior, step: int) -> Gaussian:
        mean, variance = posterior.cavity()
        return Gaussian(mean, self.cavity_variance[step] * variance)

    def refined(self, sites: Sites, cavity: Gaussian, belief: Gaussian, step: int) -> Sites:
        """The sites that turn the cavity into `belief`. One with a negative precision is kept."""
        whole = Sites.of(Gaussian(belief.mean, belief.variance.clamp(min=self.floor[step])))
        new = Sites(*(x - y for x, y in zip(whole, Sites.of(cavity), strict=True)))
        share = self.weight[step] * (new.precision > 0)
        return Sites(*(x + share * (y - x) for x, y in zip(sites, new, strict=True)))

    def forward(self, model: RealModel, sites: Sites, axes: Axes, prior: Tensor | None) -> Sites:
        log_prior = axes.log_prior(prior)
        for step in range(self.updates):
            sites = self._update(model, sites, axes, log_prior, step=step)
        return sites

    @region
    def _update(
        self, model: RealModel, sites: Sites, axes: Axes, log_prior: Tensor | float, step: int
    ) -> Sites:
        cavity = self.cavity(model.posterior(sites), step)
        belief = axes.moments(axes.log_likelihood(cavity) + log_prior)
        return self.refined(sites, cavity, belief, step)


class _Filter(Detector):
    """Each symbol is demapped exactly, with the others' remainder taken for Gaussian noise."""

    propagation: Propagation | None
    cancels, paired = True, False

    def __init__(self, constellation: Constellation | str) -> None:
        super().__init__(constellation)
        self.message_variance = Knob(1.0, "variances", Positive())
        self.register_module("propagation", None)

    def _llr(self, vectors: Vectors) -> Tensor:
        axes, widening, propagation = self.axes, self.message_variance.value, self.propagation
        prior = vectors.prior if self.cancels else None
        table = propagation.table() if propagation else widening.new_zeros(0, 3)
        if arrays := kernel_arrays(vectors, axes, widening, table):
            llr, start = empty_llrs(vectors, axes), (prior is not None, self.paired, LEAST_VARIANCE)
            kernels.detect(*arrays, start, array(table), (widening.item(), 1.0), llr.numpy())
            return llr
        model, sites = self._start(vectors, prior)
        sites = propagation(model, sites, axes, prior) if propagation else sites
        return self._demapped(model, sites, vectors)

    @region
    def _start(self, vectors: Vectors, prior: Tensor | None) -> tuple[RealModel, Sites]:
        model = RealModel.of(vectors)
        return model, first_sites(model, self.axes, prior, self.paired)

    @region
    def _demapped(self, model: RealModel, sites: Sites, vectors: Vectors) -> Tensor:
        axes, widening = self.axes, self.message_variance.value
        mean, variance = model.posterior(sites).cavity()
        logits = axes.log_likelihood(Gaussian(mean, widening * variance))
        return axes.extrinsic(logits + axes.log_prior(vectors.prior), vectors.prior)


class LmmseDetector(_Filter):
    """The unbiased linear MMSE estimate. Priors serve only to demap it.

    >>> LmmseDetector("qpsk")([[1, 0.5], [0.5, 1]], [0.4 + 1j, -0.4 + 1j], 0.1) < 0
    tensor([False, False,  True, False])
    """

    cancels = False


class PicDetector(_Filter):
    """Subtract the other streams' soft symbols, then filter what is left of them (MMSE-PIC, Studer,
    Fateh and Seethaler 2011). Without priors it is LMMSE.

    >>> PicDetector("qpsk")([[1, 1]], [0.0], 0.1, prior=[9, 9, 0, 0])[2:] < 0
    tensor([True, True])
    """

    paired = True


class EpDetector(_Filter):
    """Expectation propagation on the real model (Céspedes, Olmos, Sánchez-Fernández and Pérez-Cruz
    2014). Each layer fits a Gaussian to each symbol, given the Gaussians of the others.

    Args:
        layers: how many times it filters. One is LMMSE.
        weight: the share of the new Gaussian in an update.
        floor: the least variance of a symbol's belief.

    >>> EpDetector("16qam")([[1, 0.5], [0.5, 1]], [0.8 + 0.8j, 1.1 + 1.1j], 0.01) < 0
    tensor([False, False, False, False, False, False,  True,  True])
    """

    def __init__(
        self,
        constellation: Constellation | str,
        layers: int = 10,
        weight: float = 0.05,
        floor: float = LEAST_VARIANCE,
    ) -> None:
        super().__init__(constellation)
        require_count("layers", layers)
        self.propagation = Propagation(layers - 1, weight, floor) if layers > 1 else None
