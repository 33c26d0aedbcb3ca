"""What the two paths promise beyond equal results: accuracy, one compilation and few waits."""

import subprocess
import sys

import numpy as np
from numba import njit
from numpy.testing import assert_allclose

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
