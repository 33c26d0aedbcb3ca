import pickle

import pytest
import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import unfold
import unfoldrx
from classical import InputError, Interval, Knob, Positive, Statistics
from classical.inference import GampEstimator, MixturePrior, VampEstimator
from classical.kernels import symbols
from unfold.adaptive import adaptations


def link(batch, ebn0_db, generator):
    """Each frame's noise is 1 or 10 times as strong as the receiver is told."""
    bits = torch.randint(2, (batch, 400), generator=generator)
    deviation = 0.6 * 10 ** (torch.randint(2, (batch, 1), generator=generator) / 2)
    return bits, 1 - 2 * bits + deviation * torch.randn(bits.shape, generator=generator)


class Demapper(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.variance = Knob(0.36, "variances", Positive(), adapts_to=["power"])

    def forward(self, y):
        seen = Statistics(lambda: {"power": y.square().mean(1) / 1.36})
        return 2 * y / self.variance.at((), seen, y)


def shaken(module, generator):
    for network in adaptations(module).values():
        network.output.data.normal_(generator=generator)
    return module


def test_an_adaptive_knob_learns_each_frames_true_variance(tmp_path, generator):
    trained = unfoldrx.fit(link, Demapper(), 0, steps=150, adaptive=True, keep="loss", out=tmp_path)
    _, y = link(64, None, generator)
    noisy = y.var(1) > 2.5
    with torch.no_grad():
        assumed = (2 * y / trained(y))[:, 0]
        assert [assumed[x].median() for x in (noisy, ~noisy)] == pytest.approx([3.6, 0.36], rel=0.1)
        assert torch.equal(unfold.load(Demapper(), tmp_path)(y), trained(y))
    events = EventAccumulator(str(tmp_path / "tensorboard/unfolded")).Reload()
    first, *_, last = (x.value for x in events.Scalars("adaptive_spread/variance"))
    assert first < 1e-6 and last == pytest.approx((3.6 - 0.36) / 2, rel=0.2)
    assert events.Histograms("adaptive/variance")[-1].histogram_value.max > 3


@pytest.mark.parametrize("kind", [GampEstimator, VampEstimator])
def test_the_statistics_depend_neither_on_units_nor_on_batch_mates(kind, generator):
    matrix, y = torch.randn(20, 30, generator=generator), torch.randn(3, 20, generator=generator)
    plain = kind(MixturePrior.sparse(0.3), steps=3, damping=0.5)
    adaptive = shaken(unfold.unfold(plain, adaptive=True), generator)
    mean = adaptive(matrix, y, 0.1).mean
    assert not torch.allclose(mean, plain(matrix, y, 0.1).mean, atol=1e-3)
    assert torch.allclose(adaptive(100 * matrix, 100 * y, 1000).mean, mean, atol=1e-4)
    assert torch.allclose(adaptive(matrix, y[1], 0.1).mean, mean[1], atol=1e-4)
    assert torch.equal(pickle.loads(pickle.dumps(adaptive))(matrix, y, 0.1).mean, mean)


def test_a_bounded_knob_stays_in_its_range_whatever_its_statistics(generator):
    knob = unfold.unfold(Knob(0.9, "damping", Interval(0, 1), (2,), adapts_to=["x"]), adaptive=True)
    knob.adaptation.output.data.normal_(0, 10, generator=generator)
    ratios = torch.tensor([0, 1e-9, 0.5, 1, 2, torch.inf, torch.nan, -1])
    values = knob.at(5, Statistics(lambda: {"x": ratios}), torch.empty(8, 3, 3))
    assert values.shape == (8, 1, 1) and knob.valid.holds(values) and values.std() > 0


def test_a_loaded_adaptive_receiver_keeps_the_kernels(tmp_path, monkeypatch, generator):
    experiment = unfoldrx.load("sparse-channel")
    receiver = experiment.build_receiver("unfolded")
    unfold.save(shaken(unfold.unfold(receiver, adaptive=True), generator), tmp_path / "a")
    with pytest.raises(InputError):
        unfold.load(other := experiment.build_receiver("gamp-mc"), tmp_path / "a")
    assert not adaptations(other) and len(adaptations(unfold.load(receiver, tmp_path / "a"))) == 8
    calls, score = [], symbols.score
    monkeypatch.setattr(symbols, "score", lambda *x: calls.append(score(*x)))
    assert not receiver.receive(experiment.build_link()(2, 9.0, generator)).llr.requires_grad
    assert calls
