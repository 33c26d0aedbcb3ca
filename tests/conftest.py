import csv
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import torch
from hypothesis import settings, strategies

from unfoldrx import cli
from unfoldrx.experiments import plugins

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
torch.set_num_threads(1)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One cache for the whole test run, apart from the user's."""
    base = tmp_path_factory.getbasetemp()
    root = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UNFOLDRX_CACHE_DIR", str(root / "cache"))
        yield


@pytest.fixture(scope="session")
def reference():
    """The folder of AFF3CT's public matrices and curves."""
    if not os.environ.get("UNFOLDRX_REFERENCE_DIR"):
        pytest.skip("set UNFOLDRX_REFERENCE_DIR to a folder with AFF3CT's matrices and curves")
    return Path(os.environ["UNFOLDRX_REFERENCE_DIR"]).resolve()


@pytest.fixture
def generator():
    return torch.Generator().manual_seed(0)


@pytest.fixture(scope="session")
def read_csv():
    return lambda path: list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["unfoldrx", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        captured = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=captured.out, err=captured.err)

    return run


@pytest.fixture(scope="session")
def counts(read_csv):
    """A run's tables, without the times."""

    def read(folder):
        rows = (
            row for name in ("results", "iterations") for row in read_csv(f"{folder}/{name}.csv")
        )
        return [
            {key: value for key, value in row.items() if key not in ("seconds", "timed_on")}
            for row in rows
        ]

    return read


@pytest.fixture
def process(tmp_path):
    """Start the command line in a process of its own."""
    started = []

    def start(*arguments, env=None, **options):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "unfoldrx", *map(str, arguments)],
                cwd=tmp_path,
                env=os.environ | {"OMP_NUM_THREADS": "1"} | (env or {}),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                **options,
            )
        )
        return started[-1]

    yield start
    for child in started:
        child.kill()
        child.wait()
        child.stdout.close()


@pytest.fixture(scope="session")
def damaged():
    """A strategy for a file's bytes with a few of them changed, inserted or cut off."""

    @strategies.composite
    def damage(draw, content):
        result = bytearray(content)
        for _ in range(draw(strategies.integers(1, 3))):
            at = draw(strategies.randoms(use_true_random=True)).randrange(len(result) + 1)
            removed = draw(strategies.sampled_from([1, 1, 1, 1, 0, 4, len(result)]))
            result[at : at + removed] = draw(strategies.binary(min_size=1, max_size=1))
        return bytes(result)

    return damage


@pytest.fixture(scope="session")
def install():
    """Build a wheel of a folder, and install it into another."""
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-compile"]
    return lambda source, target: subprocess.run(
        [*pip, "--no-build-isolation", "--target", target, source], check=True
    )


@pytest.fixture
def plug_in(install, tmp_path_factory, monkeypatch):
    """Install a copy of the example package, for one test."""

    def add(source):
        target = tmp_path_factory.mktemp("package")
        install(source, target)
        monkeypatch.syspath_prepend(target)
        plugins._offered.cache_clear()

    yield add
    plugins._offered.cache_clear()
    for name in [name for name in sys.modules if name.startswith("impulsive")]:
        del sys.modules[name]
