"""Learned AMP: which of 128 users are active, from 48 measurements through your own matrix."""

import torch

import unfoldrx
from classical.channels import add_noise, rayleigh
from classical.inference import GampEstimator, MixturePrior

matrix = rayleigh((48, 128), torch.Generator().manual_seed(0), 1 / 48) + 0.04  # Hard for AMP.


def link(batch, snr_db, generator):
    active, noise = torch.rand(batch, 128, generator=generator) < 0.1, 0.3 * 10 ** (-snr_db / 10)
    x = active * rayleigh((batch, 128), generator)
    return active, (add_noise(x @ matrix.T, noise, generator), noise)


class Amp(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.amp = GampEstimator(MixturePrior.sparse(rate=0.1), steps=6, damping=0.5)

    def forward(self, observation):
        return self.amp.prior.llr(self.amp(matrix, *observation).message)


receivers = {"amp": Amp(), "tuned": unfoldrx.tune(link, Amp(), (20, 30), trials=150, frames=64)}
receivers["learned"] = unfoldrx.fit(link, Amp(), (20, 30), steps=200, batch_size=64)
print(results := unfoldrx.compare(link, receivers, [25], min_frame_errors=2000))
