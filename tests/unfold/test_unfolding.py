import pytest
import torch
from torch import nn
from torch.testing import assert_close

import unfold
from classical import InputError, Knob
from classical.knob import Interval, Positive, Simplex


@pytest.fixture
def knobs():
    return nn.ModuleDict(
        {
            "damping": Knob(1.0, "damping", Interval(0, 1), (3,)),
            "variance": Knob(1e-3, "variances", Positive(), (2, 3)),
            "weights": Knob(torch.tensor([0.2, 0.3, 0.5]), "mixture", Simplex()),
        }
    )


def test_unfolding_keeps_the_values_and_leaves_the_original_classical(knobs):
    trainable = unfold.unfold(knobs)
    assert_close(unfold.knob_values(trainable), unfold.knob_values(knobs))
    assert (len(list(trainable.parameters())), list(knobs.parameters())) == (3, [])


@pytest.mark.parametrize("push", [0.1, 3, 1e4])
def test_knobs_stay_in_range_wherever_the_optimiser_moves(push, knobs, generator):
    trainable = unfold.unfold(knobs)
    for parameter in trainable.parameters():
        parameter.data += push * torch.randn(parameter.shape, generator=generator)
    values = unfold.knob_values(trainable)
    assert ((values["damping"] >= 0) & (values["damping"] < 1)).all()
    assert ((values["variance"] > 0) & values["variance"].isfinite()).all()
    assert values["weights"].min() > 0
    assert values["weights"].sum() == pytest.approx(1)


def test_a_knob_that_starts_on_its_limit_can_leave_it(knobs):
    trainable = unfold.unfold(knobs, ["damping"])
    optimiser = torch.optim.SGD(trainable.parameters(), 0.25)
    for _ in range(30):
        optimiser.zero_grad()
        (trainable["damping"].value - 0.4).square().sum().backward()
        optimiser.step()
    assert_close(trainable["damping"].value, torch.full((3,), 0.4))


def test_only_the_chosen_groups_are_trained(knobs):
    names = [name for name, _ in unfold.unfold(knobs, ["mixture"]).named_parameters()]
    assert [name.split(".")[0] for name in names] == ["weights"]
    with pytest.raises(InputError, match="Did you mean 'variances'"):
        unfold.unfold(knobs, ["variance"])


def test_values_load_into_classical_and_unfolded_receivers_or_not_at_all(knobs):
    good = unfold.knob_values(knobs) | {"damping": torch.tensor([0.25, 0.5, 0.75])}
    for receiver in (unfold.unfold(knobs), knobs):
        with pytest.raises(InputError, match="'weights' has values outside"):
            unfold.set_knobs(receiver, good | {"weights": torch.ones(3)})
        assert receiver["damping"][0] == 1
        unfold.set_knobs(receiver, good)
        assert_close(unfold.knob_values(receiver), good)
        assert "0.25 0.5  0.75" in unfold.describe(receiver)
