import subprocess
import sys

import pytest
import torch
from torch.testing import assert_close

import unfoldrx
from classical import InputError
from classical.batches import tensors_of
from classical.coding import FixedPointDecoder, NrLdpcCode
from classical.detection import EpDetector


def trained(name, generator, **changes):
    """The shipped checkpoint, and two batches of frames in its waterfall."""
    experiment = unfoldrx.load(name, changes)
    link, points = experiment.build_link(), experiment.config.sweep.ebn0_db
    frames = [link(3, points[len(points) // 2], generator) for _ in range(2)]
    return experiment.build_receiver("unfolded"), *(x.observation for x in frames)


def assert_same_llrs(actual, expected):
    assert (torch.as_tensor(actual) - expected).norm() < 2e-3 * expected.norm()


def in_onnx_runtime(path, *inputs):
    import onnxruntime

    reals = (torch.view_as_real(x) if x.is_complex() else x for x in tensors_of(inputs))
    given = {f"input_{at}": x.contiguous().numpy() for at, x in enumerate(reals)}
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    onnxruntime.disable_telemetry_events()
    return onnxruntime.InferenceSession(path, options).run(["llr"], given)[0]


@pytest.mark.parametrize(
    "name",
    [
        "mimo",
        *(
            pytest.param(x, marks=pytest.mark.slow)
            for x in ("ldpc", "sparse-channel-hard", "phase-noise", "doubly-selective", "ftn-mimo")
        ),
    ],
)
def test_a_trained_receiver_is_exported(name, generator):
    receiver, example, fresh = trained(name, generator)
    receiver.outer_iterations = min(receiver.outer_iterations, 2)
    program = unfoldrx.export(receiver, example)
    assert_same_llrs(program.module()(*tensors_of(fresh)), receiver(fresh).llr)


@pytest.mark.slow
def test_a_saved_program_runs_without_this_package(generator, tmp_path):
    receiver, example, fresh = trained("mimo", generator)
    torch.export.save(unfoldrx.export(receiver, example), tmp_path / "graph.pt2")
    torch.save(tensors_of(fresh), tmp_path / "in.pt")
    script = (
        "import sys, torch; sys.modules['classical'] = None;"
        "torch.save(torch.export.load('graph.pt2').module()(*torch.load('in.pt')), 'out.pt')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert_same_llrs(torch.load(tmp_path / "out.pt"), receiver(fresh).llr)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ldpc", "mimo"])
def test_a_trained_receiver_runs_in_onnx_runtime(name, generator, tmp_path):
    receiver, example, fresh = trained(name, generator)
    unfoldrx.export_onnx(receiver, example, path=tmp_path / "receiver.onnx")
    assert_same_llrs(in_onnx_runtime(tmp_path / "receiver.onnx", fresh), receiver(fresh).llr)


def test_a_detector_runs_in_onnx_runtime(generator, tmp_path):
    detector, noise = EpDetector("16qam", 2), torch.full((5,), 0.1)
    first, second = (
        [torch.randn(5, *x, dtype=torch.complex64, generator=generator) for x in ((3, 2), (3,))]
        for _ in range(2)
    )
    unfoldrx.export_onnx(detector, *first, noise, path=tmp_path / "ep.onnx")
    assert_same_llrs(
        in_onnx_runtime(tmp_path / "ep.onnx", *second, noise), detector(*second, noise)
    )


@pytest.mark.slow
def test_fixed_point_gives_the_same_numbers_in_onnx_runtime(generator, tmp_path):
    decode = FixedPointDecoder(NrLdpcCode(40, 52), 1).information_llr
    example, fresh = 3 + 3 * torch.randn(2, 4, 52, generator=generator)
    unfoldrx.export_onnx(decode, example, path=tmp_path / "ldpc.onnx")
    found = torch.from_numpy(in_onnx_runtime(tmp_path / "ldpc.onnx", fresh))
    assert_close(found, decode(fresh), atol=0, rtol=0)


def test_what_cannot_be_exported_is_named_and_leaves_no_file(tmp_path):
    class Branching(torch.nn.Module):
        def forward(self, y):
            return y if y.sum() > 0 else -y

    with pytest.raises(InputError, match="no value to steer"):
        unfoldrx.export_onnx(Branching(), torch.ones(2, 3), path=tmp_path / "no.onnx")
    with pytest.raises(InputError, match="no torch module"):
        unfoldrx.export(lambda y: y, torch.ones(2, 3))
    assert not list(tmp_path.iterdir())
