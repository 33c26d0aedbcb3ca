"""GEPNet (Kosasih, Onasis, Miloslavskaya, Hardjawana, Andrean and Vucetic 2022)."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from classical.detection.detector import Detector, Vectors, require_count
from classical.detection.linear import Propagation, first_sites
from classical.detection.real_model import RealModel
from classical.devices import for_a_cpu
from classical.knob import Learned
from classical.messages import Gaussian
from classical.modulation.constellation import Constellation

_FEATURES, _WIDTH = 8, 64
_EDGES_AT_ONCE = 2**13
_MOST_GRADIENT = 0.3


class _Graph(NamedTuple):
    """`nodes` and `memory` have a row for each entry, and `edges` one for each pair of them."""

    nodes: Tensor
    memory: Tensor
    edges: Tensor


def _clip_rows(gradient: Tensor) -> Tensor:
    """EP is chaotic on a few vectors, whose gradients would drown all the others'."""
    norm = len(gradient) * gradient.norm(dim=(1, 2), keepdim=True)
    return gradient * (_MOST_GRADIENT / norm).clamp(max=1)


class _Network(Learned):
    """The entries exchange messages, and each keeps a memory from layer to layer."""

    def __init__(self, levels: int) -> None:
        super().__init__()
        with torch.random.fork_rng([]):
            torch.default_generator.manual_seed(0)
            self.first = nn.Linear(3, _FEATURES)
            self.ends = nn.Linear(_FEATURES, 2 * _WIDTH, bias=False)
            self.edge = nn.Linear(2, _WIDTH)
            self.middle = nn.Linear(_WIDTH, _WIDTH // 2)
            self.message = nn.Linear(_WIDTH // 2, _FEATURES)
            self.memory = nn.GRUCell(_FEATURES + 2, _WIDTH)
            self.node = nn.Linear(_WIDTH, _FEATURES)
            self.hidden = nn.Sequential(
                nn.Linear(_FEATURES, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, _WIDTH // 2), nn.ReLU()
            )
            self.readout = nn.Linear(_WIDTH // 2, 2 * (levels + 1))
            for layer in (self.first, self.ends, self.edge, self.middle, self.node, self.hidden[0]):
                nn.init.kaiming_uniform_(layer.get_parameter("weight"), a=1.0)
        nn.init.zeros_(self.readout.weight)
        nn.init.zeros_(self.readout.bias)
        # EP's errors are confident. With its own LLRs, training would first unlearn its iteration.
        nn.init.constant_(self.readout.bias[levels + 1], -1.0)
        self.requires_grad_(False)

    def start(self, model: RealModel) -> _Graph:
        """The channel is scaled to columns of unit mean energy."""
        own = model.gram.diagonal(0, 1, 2)
        scale = own.mean(1, keepdim=True).clamp(min=1e-6)
        noise = (-0.3 * scale.log() + 1.5).expand_as(own)
        nodes = self.first(torch.stack([model.matched / scale, own / scale - 1, noise], 2))
        pairs = torch.broadcast_tensors(4 * model.gram / scale.unsqueeze(2), noise.unsqueeze(2))
        return _Graph(nodes, nodes.new_zeros(own.numel(), _WIDTH), self.edge(torch.stack(pairs, 3)))

    def forward(self, graph: _Graph, cavity: Gaussian, rounds: int) -> tuple[_Graph, Tensor]:
        """An inner and the last layer's readout, `[rows, 2 (levels + 1), entries]`."""
        nodes, memory, edges = graph
        seen = torch.stack([2 * cavity.mean.clamp(-3, 3), 0.5 * cavity.variance.log() + 2], 2)
        others = 1 - torch.eye(nodes.shape[1], dtype=nodes.dtype, device=nodes.device).unsqueeze(2)
        for _ in range(rounds):
            to, source = self.ends(nodes).chunk(2, 2)
            inner = (edges + to.unsqueeze(2)).add_(source.unsqueeze(1)).relu_().flatten(0, 2)
            messages = self.message(self.middle(inner).relu_()).relu_()
            heard = (messages.view(*edges.shape[:3], _FEATURES) * others).sum(2) / 2
            memory = self.memory(torch.cat([heard, seen], 2).flatten(0, 1), memory)
            nodes = self.node(memory).view_as(nodes)
        return _Graph(nodes, memory, edges), self.readout(self.hidden(nodes)).mT


class GepNet(Detector):
    """Expectation propagation in which a graph network over the streams forms each belief.

    The sizes are the paper's. There the network's readout replaces EP's belief. Here it tempers and
    shifts it, so that the untrained detector is EP with smaller LLRs. Give it a checkpoint, or
    train it.

    Args:
        layers, weight, floor: as for `EpDetector`.
        rounds: of the network's messages in each layer.

    >>> GepNet("qpsk")([[1, 0.5], [0.5, 1]], [0.4 + 1j, -0.4 + 1j], 0.1) < 0
    tensor([False, False,  True, False])
    """

    def __init__(
        self,
        constellation: Constellation | str,
        layers: int = 10,
        weight: float = 0.1,
        floor: float = 1e-4,
        rounds: int = 2,
    ) -> None:
        super().__init__(constellation)
        require_count("layers", layers, 2)
        require_count("rounds", rounds)
        self.propagation, self.rounds = Propagation(layers - 1, weight, floor), rounds
        self.network = _Network(len(self.axes.levels))

    def _llr(self, vectors: Vectors) -> Tensor:
        rows = max(_EDGES_AT_ONCE // (2 * vectors.channel.shape[2]) ** 2, 1)
        learning = torch.is_grad_enabled() and self.network.readout.weight.requires_grad
        if (
            len(vectors.channel) > 2 * rows and for_a_cpu(vectors.channel) and not learning
        ):  # Cache.
            parts = range(0, len(vectors.channel), rows)
            cut = ([None if x is None else x[at : at + rows] for x in vectors] for at in parts)
            return torch.cat([self._llr(Vectors._make(part)) for part in cut])
        axes, propagation, model = self.axes, self.propagation, RealModel.of(vectors)
        sites, log_prior = first_sites(model, axes, vectors.prior), axes.log_prior(vectors.prior)
        graph = self.network.start(model)
        for layer in range(propagation.updates + 1):
            cavity = model.posterior(sites).cavity()
            graph, readouts = self.network(graph, cavity, self.rounds)
            readout = readouts.chunk(2, 1)[layer == propagation.updates]
            temper = (2 * readout[:, :1]).clamp(-12, 3).exp()
            logits = temper * axes.log_likelihood(cavity) + 4 * readout[:, 1:] + log_prior
            if layer < propagation.updates:
                if logits.requires_grad:
                    logits.register_hook(_clip_rows)
                sites = propagation.refined(sites, cavity, axes.moments(logits), layer)
        return axes.extrinsic(logits, vectors.prior)
