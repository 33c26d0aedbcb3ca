"""A link and receivers as a user writes them, with no base class."""

from types import SimpleNamespace

import pytest
import torch


def bpsk(batch, ebn0_db, generator):
    bits = torch.randint(2, (batch, 50), generator=generator)
    noise_variance = 10 ** (-ebn0_db[:, None] / 10)
    noise = torch.randn(batch, 50, generator=generator) * (noise_variance / 2).sqrt()
    return bits, (1 - 2 * bits + noise, noise_variance)


def exact(observation):
    received, noise_variance = observation
    return 4 * received / noise_variance


def biased(observation):
    return observation[0] + 0.3


class Network(torch.nn.Module):
    """It starts with a bias, which training must remove."""

    def __init__(self, bias=0.5):
        super().__init__()
        self.norm, self.layer = torch.nn.BatchNorm1d(1), torch.nn.Linear(1, 1)
        torch.nn.init.constant_(self.layer.weight, 1.0)
        torch.nn.init.constant_(self.layer.bias, bias)

    def forward(self, observation):
        received = observation[0]
        return self.layer(self.norm(received.reshape(-1, 1))).view_as(received)


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return SimpleNamespace(link=bpsk, exact=exact, biased=biased, Network=Network)
