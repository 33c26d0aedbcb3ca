"""The link and the receiver that the files of format 2 were stored with."""

import torch


def bpsk(batch, ebn0_db, generator):
    bits = torch.randint(2, (batch, 50), generator=generator)
    noise_variance = 10 ** (-ebn0_db[:, None] / 10)
    noise = torch.randn(batch, 50, generator=generator) * (noise_variance / 2).sqrt()
    return bits, (1 - 2 * bits + noise, noise_variance)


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
