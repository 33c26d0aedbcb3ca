import numpy as np
import pytest
import torch
from scipy import io

import unfoldrx
from classical import InputError
from classical.channels.measured import MeasuredSettings
from classical.streams import Stream, generator_for


def responses(*shape):
    random = np.random.default_rng(0)
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def test_the_streams_draw_from_disjoint_parts_of_unit_mean_energy(tmp_path):
    numbered = np.stack([np.ones(50), np.arange(50)], 1)
    np.savetxt(tmp_path / "h.csv", 7 * numbered * (1 + 1j), delimiter=",")
    channel = MeasuredSettings(file=str(tmp_path / "h.csv")).measured(3, "taps")
    seen = {}
    for stream in Stream:
        taps = channel(2000, generator_for(stream, 0))
        seen[stream] = set((taps[:, 1] / taps[:, 0]).real.round().tolist())
        assert channel.part(stream).abs().square().sum(1).mean() == pytest.approx(1)
    assert seen[Stream.TRAINING] == seen[Stream.FITTING] == set(range(25))
    assert seen[Stream.VALIDATION] == set(range(25, 30))
    assert seen[Stream.EVALUATION] == set(range(30, 50))


def test_the_tap_prior_is_fitted_to_the_training_part_alone(tmp_path):
    taps = responses(600, 3) * [1, 0, 0.5]
    taps[360:] = responses(240, 3) * [0, 1, 0]
    io.savemat(tmp_path / "h.mat", {"CIR": taps})
    channel = {"file": str(tmp_path / "h.mat"), "taps": 4, "unit_energy": "mean"}
    equaliser = (
        unfoldrx.load("sparse-channel", {"link.channel": channel}).build_receiver("gamp").equaliser
    )
    profile = (equaliser.weights.value * equaliser.variances.value).sum(1)
    assert profile.tolist() == pytest.approx([0.8, 0, 0.2, 0], abs=0.04)


@pytest.mark.parametrize(
    ("experiment", "name", "shape"),
    [
        ("sparse-channel", "gamp-mc", (40, 6)),
        ("sparse-channel", "lmmse", (10, 6)),
        ("phase-noise", "gamp-wiener", (40, 6)),
        ("doubly-selective", "amp-amp", (40, 6)),
        ("doubly-selective", "perfect-csi", (10, 1, 128)),
        ("iq-index", "published", (40, 6)),
        ("ftn-mimo", "fde", (40, 6)),
        ("ftn-mimo", "fde", (40, 6, 4, 4)),
    ],
)
def test_every_multipath_link_uses_the_file(experiment, name, shape, tmp_path, generator):
    np.savez(
        tmp_path / "h.npz",
        responses(*shape[:2], 1) * np.ones(128) if 128 in shape else responses(*shape),
    )
    loaded = unfoldrx.load(experiment, {"link.channel.file": str(tmp_path / "h.npz")})
    frames = loaded.build_link()(2, 20.0, generator)
    assert (
        (loaded.build_receiver(name).receive(frames).llr < 0) != frames.bits
    ).float().mean() < 1e-3
    gains = getattr(frames.truth, "gains", frames.truth.channel)
    taps = torch.fft.ifft(gains) if experiment in ("phase-noise", "iq-index") else gains
    axis = 1 if experiment in ("iq-index", "ftn-mimo") else 2
    present, absent = taps.abs().tensor_split([shape[1]], axis)
    assert present.min() > 1e-3 and absent.max() < 1e-5


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (responses(6, 40), "6 responses of 40 taps.*transpose"),
        (responses(40, 16), "at most 15.*link.taps"),
        (responses(40), r"shape \[40\], but should be \[responses, taps\]"),
        (responses(40, 3, 2), r"shape \[40, 3, 2\]"),
        (np.where(np.arange(40)[:, None] == 6, np.nan, responses(40, 3)), "response 7 holds NaN"),
        (np.eye(12, 3), "response 4 holds only 0"),
    ],
)
def test_a_faulty_file_is_refused_with_what_was_expected(values, message, tmp_path):
    np.save(tmp_path / "h.npy", values)
    with pytest.raises(InputError, match=message):
        unfoldrx.load("iq-index", {"link.channel.file": str(tmp_path / "h.npy")}).build_link()
