import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ["classical", "unfold", "train", "unfoldrx"]
LAYERS = [
    "arrays",
    "graphs",
    "kernels",
    "coding",
    "modulation",
    "channels",
    "inference",
    "detection",
    "measurement",
    "adapters",
    "systems",
]
ROOMS = ["results", "simulation", "files", "experiments", "cli"]


def rank(module):
    package, layer, *_ = [*module.split("."), ""]
    order = {"classical": LAYERS, "unfoldrx": ROOMS}.get(package, [])
    layer = "coding" if module.startswith("classical.streams") else layer  # It calls a kernel.
    inside = order.index(layer) if layer in order else -1
    return PACKAGES.index(package), inside


def imports():
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text())):
            names = []
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from ((module, name) for name in names if name.split(".")[0] in PACKAGES)


def test_imports_run_one_way():
    edges = list(imports())
    assert len(edges) > 100
    doors = ("classical.__init__", "unfoldrx.__init__", "unfoldrx.__main__")
    assert [(a, b) for a, b in edges if rank(b) > rank(a) and a not in doors] == []


def test_no_system_imports_another():
    systems = [
        (a.split(".")[2], b.split(".")[2])
        for a, b in imports()
        if a.startswith("classical.systems.") and b.startswith("classical.systems.")
    ]
    assert systems
    assert all(a == b for a, b in systems)


@pytest.mark.parametrize(("package", "order"), [("classical", LAYERS), ("unfoldrx", ROOMS)])
def test_every_folder_has_a_rank(package, order):
    assert {path.parent.name for path in ROOT.glob(f"{package}/*/__init__.py")} == set(order)


def test_classical_neither_plots_nor_reads_yaml():
    sources = [path.read_text() for path in ROOT.glob("classical/**/*.py")]
    assert sources and not [x for x in sources if "matplotlib" in x or "ruamel" in x]


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        ("--help", "torch numba"),
        ("list", "torch numba"),
        ("evaluate sparse-channel --ebn0 9 --max-frames 1 --workers 1", "train lightning"),
    ],
)
def test_commands_import_only_what_they_need(arguments, absent, tmp_path):
    script = (
        "import sys; from unfoldrx.cli import app;"
        f"app({arguments.split()}, standalone_mode=False);"
        f"sys.exit(sorted(set({absent.split()}) & set(sys.modules)) or 0)"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
