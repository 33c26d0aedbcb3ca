"""K-best: a breadth-first search of the tree of real entries."""

from typing import NamedTuple, Self

import torch
from torch import Tensor

from classical.detection.detector import Detector, Vectors, require_count
from classical.detection.linear import Propagation, empty_llrs, first_sites, kernel_arrays
from classical.detection.real_model import Posterior, RealModel
from classical.errors import InputError
from classical.kernels import tree_search as kernels
from classical.kernels.dispatch import array
from classical.knob import Interval, Knob, Positive
from classical.modulation.constellation import Constellation


class Tree(NamedTuple):
    """A Gaussian posterior as a chain, the best known entry first, as in V-BLAST.

    Given the entries before it, entry `order[t]` has `variance[t]`, and the mean `mean[t]` plus the
    sum over s < t of `slopes[t, s]` times the amount by which entry s missed its own such mean.
    """

    order: Tensor
    mean: Tensor
    variance: Tensor
    slopes: Tensor

    @classmethod
    def of(cls, posterior: Posterior) -> Self:
        covariance, size = posterior.covariance, posterior.step.shape[1]
        assert covariance is not None
        least = kernels.LEAST_PIVOT * covariance.detach().diagonal(0, 1, 2)
        # The two axes of a stream tie, and rounding must not choose between them.
        handicap = 1 + kernels.TIE * torch.arange(size, device=least.device).expand_as(least)
        picks, variances, slopes = [], [], []
        for _ in range(size):
            left = covariance.detach().diagonal(0, 1, 2).maximum(least)
            picks.append(pick := (left * handicap).argmin(1, keepdim=True))
            column = covariance.gather(2, pick.unsqueeze(1).expand(-1, size, 1))[..., 0]
            variances.append(column.maximum(least).gather(1, pick))
            slopes.append(column / variances[-1])
            covariance = covariance - slopes[-1].unsqueeze(2) * column.unsqueeze(1)
            handicap = handicap.scatter(1, pick, torch.inf)
        order = torch.cat(picks, 1)
        rows = torch.stack(slopes, 2).gather(1, order.unsqueeze(2).expand(-1, -1, size))
        mean = (posterior.sites.mean + posterior.step).gather(1, order)
        return cls(order, mean, torch.cat(variances, 1), rows)


class KBestDetector(Detector):
    """Decide the real entries one by one, and keep the `k` likeliest paths at each.

    A partial path is judged as if the entries still open were Gaussian. With one layer these are
    the priors' Gaussians, which is K-best on the MMSE-extended channel without its bias. With more,
    expectation propagation fits them first, so that fewer paths suffice. A whole path's cost is
    exact either way.

    The decision is the best whole path. LLRs are max-log, over the whole paths and the dropped
    ones. A dropped path pays `penalty` for each entry that it leaves open.

    Args:
        k: the paths kept.
        layers, weight, floor: as for `EpDetector`.

    >>> KBestDetector("16qam", 4)([[1, 0.5], [0.5, 1]], [0.8 + 0.8j, 1.1 + 1.1j], 0.01) < 0
    tensor([False, False, False, False, False, False,  True,  True])
    """

    def __init__(
        self,
        constellation: Constellation | str,
        k: int = 16,
        layers: int = 1,
        weight: float = 0.3,
        floor: float = 0.05,
    ) -> None:
        super().__init__(constellation)
        require_count("k", k, 1, 1024)
        require_count("layers", layers)
        if layers > 1 and floor < 1e-4:
            raise InputError("floor: below 1e-4, rounding spoils the paths' costs. Raise it.")
        self.k = k
        self.propagation = Propagation(layers - 1, weight, floor) if layers > 1 else None
        self.penalty = Knob(0.5, "variances", Interval(0, 2))
        self.llr_scale = Knob(1.0, "scales", Positive())

    def _llr(self, vectors: Vectors) -> Tensor:
        axes, prior, propagation = self.axes, vectors.prior, self.propagation
        penalty, scale = self.penalty.value, self.llr_scale.value
        table = propagation.table() if propagation else scale.new_zeros(0, 3)
        if arrays := kernel_arrays(vectors, axes, penalty, scale, table):
            llr, ends = empty_llrs(vectors, axes), (penalty.item(), scale.item())
            selection = kernels.selection(self.k, len(axes.levels))
            kernels.detect(*arrays, array(table), selection, ends, llr.numpy())
            return llr
        model = RealModel.of(vectors)
        sites = first_sites(model, axes, prior, floor=kernels.LEAST_START)
        posterior = model.posterior(
            propagation(model, sites, axes, prior) if propagation else sites, whole=True
        )
        tree = Tree.of(posterior)
        places = tree.order.unsqueeze(1).expand(-1, len(axes.levels), -1)
        own = (axes.log_likelihood(posterior.sites) - axes.log_prior(prior)).gather(2, places)
        gaps = self._gaps(*self._search(tree, own))
        return scale * axes.extrinsic(-gaps.scatter(2, places, gaps), prior, exact=False)

    def _search(self, tree: Tree, own: Tensor) -> tuple[list[Tensor], list[Tensor]]:
        """At each depth, all children's costs `[rows, paths · levels]`, and those that are kept.

        `own` takes an entry's Gaussian out of the cost, and puts its prior in.
        """
        levels, rows = self.axes.levels.to(own.dtype), len(own)
        cost, misses = own.new_zeros(rows, 1), own.new_zeros(rows, 1, 0)
        costs, kept = [], []
        for depth, slopes in enumerate(tree.slopes.unbind(1)):
            known = slopes.narrow(1, 0, depth).unsqueeze(1)
            pull = (misses * known).sum(2, keepdim=True) if depth else 0
            miss = levels - (tree.mean.select(1, depth).view(-1, 1, 1) + pull)
            added = miss.square() * (0.5 / tree.variance.select(1, depth)).view(-1, 1, 1)
            costs.append((cost.unsqueeze(2) + added + own.select(2, depth).unsqueeze(1)).flatten(1))
            cost, chosen = costs[-1].topk(min(self.k, costs[-1].shape[1]), largest=False)
            kept.append(chosen)
            parents = (chosen // len(levels)).unsqueeze(2).expand(-1, -1, depth)
            newest = miss.flatten(1).gather(1, chosen).unsqueeze(2)
            misses = torch.cat([misses.gather(1, parents), newest], 2) if depth else newest
        return costs, kept

    def _gaps(self, costs: list[Tensor], kept: list[Tensor]) -> Tensor:
        """How far each level's best path is behind the winner, `[rows, levels, depth]`."""
        best = costs[-1].amin(1, keepdim=True)
        gaps = (costs[-1] - best).unflatten(1, (-1, len(self.axes.levels)))
        found = [gaps.amin(1)]
        for left, (cost, chosen) in enumerate(zip(costs[-2::-1], kept[-2::-1], strict=True), 1):
            guess = cost + left * self.penalty.value - best
            guess = guess.maximum(1 / (2 - guess.clamp(max=1)))  # It stays behind the winner.
            gaps = guess.scatter(1, chosen, gaps.amin(2)).unflatten(1, (-1, gaps.shape[2]))
            found.append(gaps.amin(1))
        return torch.stack(found[::-1], 2)
