import pytest
import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
from torch.testing import assert_close

import unfold
import unfoldrx
from classical import InputError, Knob, Positive
from classical.knob import named_knobs
from classical.streams import Stream, stream_of
from train import fit, losses

SMALL = {
    "link": {
        "subcarriers": 256,
        "symbols": 1,
        "pilots": 64,
    },
    "link.channel": {"model": "cm3", "taps": 32, "precursor": 8, "rays": 10},
    "receivers.unfolded.turbo_iterations": 2,
    "receivers.unfolded.components": 3,
    "training.steps": 25,
    "training.validate_every": 10,
    "training.validation_frames": 16,
    "training.batch_size": 4,
    "training.learning_rate": 0.03,
}


def small(**training):
    return unfoldrx.load(
        "sparse-channel", SMALL | {f"training.{k}": v for k, v in training.items()}
    )


def trained(experiment, folder):
    receiver = experiment.build_receiver("unfolded", trained=False)
    baselines = {"gamp-mc": experiment.build_receiver("gamp-mc")}
    settings, config = experiment.config.training, experiment.document()
    return fit(experiment.build_link(), receiver, settings, folder, config, baselines)


def events(folder, run):
    return EventAccumulator(str(folder / "tensorboard" / run)).Reload()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("training")
    return folder, trained(small(), folder)


def test_by_default_the_checkpoint_has_the_lowest_validation_ber(tmp_path):
    checkpoint = trained(small(keep="ber", steps=6, validate_every=2, learning_rate=0.5), tmp_path)
    rates = {
        event.step: event.value
        for event in events(tmp_path, "unfolded").Scalars("validation/ber")[1:]
    }
    assert rates[checkpoint.record["step"]] == min(rates.values()) < max(rates.values())


def test_training_lowers_the_loss_and_keeps_the_best_step(run):
    folder, checkpoint = run
    validation = events(folder, "unfolded").Scalars("validation/loss")
    assert [event.step for event in validation] == [0, 10, 20, 25]
    best = min(validation, key=lambda event: event.value)
    assert checkpoint.record["step"] == best.step
    assert best.value < 0.95 * validation[0].value
    loaded = unfoldrx.load_checkpoint(folder / "receiver.safetensors").build_receiver("unfolded")
    assert_close(unfold.knob_values(loaded), checkpoint.knobs, atol=0, rtol=0)


def test_the_event_files_hold_every_view(run):
    ours, theirs = events(run[0], "unfolded"), events(run[0], "gamp-mc")
    for tag in ("train/loss", "train/gradient_norm"):
        assert [event.step for event in ours.Scalars(tag)] == list(range(1, 26))
    for tag in ("validation/ber", "validation/fer"):
        assert [e.step for e in ours.Scalars(tag)] == [e.step for e in theirs.Scalars(tag)]
        assert len({event.value for event in theirs.Scalars(tag)}) == 1
    for name in run[1].knobs:
        assert len(ours.Scalars(f"knob_means/{name}")) == 4
    for tag in ("validation/error_rate", *(f"knobs/{name}" for name in run[1].knobs)):
        assert ours.Images(tag)[-1].encoded_image_string.startswith(b"\x89PNG")


@pytest.mark.parametrize("loss", ["extrinsic", "end-to-end"])
def test_a_subset_trains_alone_and_the_seed_fixes_the_result(loss, tmp_path):
    experiment = small(steps=2, groups=["damping"], loss=loss, validation_frames=1)
    first, second = (trained(experiment, tmp_path / name).knobs for name in "ab")
    assert_close(first, second, atol=0, rtol=0)
    for name, knob in named_knobs(experiment.build_receiver("unfolded", trained=False)).items():
        assert torch.equal(first[name], knob.value) == (knob.group != "damping"), name


def test_knobs_beyond_the_cut_stay_as_published(tmp_path):
    knobs = trained(small(steps=2, outer_iterations=1, validation_frames=1), tmp_path).knobs
    assert (knobs["equaliser.demapper_variance"] == 1).tolist() == [False, True]


def poison(monkeypatch, good_steps):
    """Make the training loss NaN after some steps."""
    real, calls = losses.LOSSES["extrinsic"], []

    def loss(reception, frames):
        calls.extend([1] * torch.is_grad_enabled())
        bad = torch.is_grad_enabled() and len(calls) > good_steps
        return real(reception, frames) * (torch.nan if bad else 1)

    monkeypatch.setitem(losses.LOSSES, "extrinsic", loss)


def test_non_finite_steps_are_reported_and_keep_the_good_checkpoint(tmp_path, monkeypatch, caplog):
    poison(monkeypatch, 2)
    trained(small(steps=4, validate_every=2, validation_frames=1), tmp_path)
    assert "Step 3 is skipped as non-finite" in caplog.text
    assert unfold.Checkpoint.load(tmp_path / "receiver.safetensors").record["step"] == 2
    before, after = events(tmp_path, "unfolded").Scalars("validation/loss")[1:]
    assert before.value == after.value


def test_a_run_without_a_finite_step_writes_no_checkpoint(tmp_path, monkeypatch):
    poison(monkeypatch, 0)
    with pytest.raises(InputError, match="non-finite"):
        trained(small(steps=2, validation_frames=1), tmp_path)
    assert not (tmp_path / "receiver.safetensors").exists()


def test_training_validation_tuning_and_evaluation_share_no_frame():
    seen = {"fit": [], "tune": [], "compare": []}

    def link(batch, ebn0_db, generator):
        bits = torch.randint(2, (batch, 64), generator=generator)
        if stream_of(generator) != Stream.FITTING:  # Trial frames, which count for nothing.
            seen[doing].extend(map(tuple, bits.tolist()))
        return bits, 1 - 2 * bits + torch.randn(batch, 64, generator=generator)

    class Scaled(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.scale = Knob(1.0, "scales", Positive())

        def forward(self, received):
            return self.scale.value * received

    doing = "fit"
    unfoldrx.fit(link, Scaled(), 0, steps=5, batch_size=8, validation_frames=8)
    doing = "tune"
    unfoldrx.tune(link, Scaled(), 0, trials=6, frames=4)
    doing = "compare"
    unfoldrx.compare(link, {"scaled": Scaled()}, 0, min_frame_errors=128)
    fit, tune, compare = map(set, seen.values())
    assert (len(fit), len(tune), len(compare)) == (5 * 8 + 8, 8 + 32, 128)
    assert len(fit | tune | compare) == len(fit) + len(tune) + len(compare)
