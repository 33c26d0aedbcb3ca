"""What the two paths promise beyond equal results: accuracy, one compilation and few waits."""

import subprocess
import sys

import numpy as np
import pytest
import torch
from numba import njit
from numpy.testing import assert_allclose
from torch.utils._python_dispatch import TorchDispatchMode

import unfoldrx
from classical.kernels.dispatch import torch_path
from classical.kernels.vector import LANES, exp, load, log_add, log_ratio, splat, store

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


@njit
def elementary_functions(x):
    results = np.empty((3, len(x)), np.float32)
    for at in range(0, len(x), LANES):
        store(results[0], at, exp(load(x, at)))
        store(results[1], at, log_ratio(load(results[0], at), splat(3.0)))
        store(results[2], at, log_add(load(x, at), splat(0.0)))
    return results


def test_the_fitted_functions_are_accurate_to_single_precision():
    x = np.linspace(-40, 0, 4096 * LANES, dtype=np.float32)
    power, logarithm, total = elementary_functions(x).astype(float)
    exact = np.exp(x.astype(float))
    # Without fused multiply-add, reducing x costs as much as its own rounding.
    assert (abs(power / exact - 1) < 1e-6 + abs(np.spacing(x)) / 2).all()
    assert_allclose(logarithm, np.log(power / 3), rtol=2e-7, atol=3e-7)
    assert_allclose(total, np.log1p(exact), rtol=0, atol=1e-6)
