"""What the two paths promise beyond equal results: one compilation, and few waits for a device."""

import subprocess
import sys

import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

import unfoldrx
from classical.kernels.dispatch import torch_path

COUNT_COMPILATIONS = """
import torch, unfoldrx
from numba.core import event
experiment = unfoldrx.load("ldpc", {"link.code.n": 256})
with event.install_recorder("numba:compile") as recorder:
    frames = experiment.build_link()(32, 1.0, torch.Generator())
    experiment.build_receiver("spa").receive(frames)
print(len(recorder.buffer))
"""


def test_a_second_run_compiles_nothing():
    exec(COUNT_COMPILATIONS, {})
    again = subprocess.run([sys.executable, "-c", COUNT_COMPILATIONS], capture_output=True)
    assert again.stdout.strip() == b"0", again.stderr


class Waits(TorchDispatchMode):
    """Counts the operations that bring a device's values to the host."""

    count = 0

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        self.count += function.overloadpacket.__name__ in ("_local_scalar_dense", "nonzero")
        return function(*args, **kwargs or {})


@pytest.mark.parametrize(
    ("experiment", "name", "steps"),
    [("ldpc", "spa", 20), ("turbo", "log-map", 8), ("iq-index", "iterative", 8)],
)
def test_early_stopping_waits_once_a_step_at_most(experiment, name, steps, generator):
    loaded = unfoldrx.load(experiment)
    frames = loaded.build_link()(12, torch.linspace(-3, 8, 12), generator)
    receiver = loaded.build_receiver(name)
    with torch_path(), Waits() as waits:
        receiver.receive(frames)
    assert 0 < waits.count <= steps
