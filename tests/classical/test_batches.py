import torch

from classical.batches import iterate
from classical.messages import Gaussian


def test_each_row_stops_at_its_own_step_and_costs_nothing_afterwards():
    stops = torch.tensor([3, 1, 9, 2, 1, 4])
    sizes = []

    def step(state, stops, index):
        sizes.append(len(stops))
        return Gaussian(state.mean + 1, state.variance), stops == index + 1

    result = iterate(step, Gaussian(torch.zeros(6), torch.arange(6)), stops, 5)
    assert result.mean.tolist() == [3, 1, 5, 2, 1, 4]
    assert result.variance.tolist() == list(range(6))
    assert sizes == [6, 4, 3, 2, 1]
