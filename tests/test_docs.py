import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import unfoldrx
from classical.coding import LdpcCode

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "checkpoints/README.md"]
# Later options win, so these make each example brief.
FEW_FRAMES = "--max-frames 1 --set sweep.block_size=1 --workers 1"
BRIEFLY = {
    "run": FEW_FRAMES,
    "evaluate": FEW_FRAMES,
    "tune": "--trials 1 --frames 1 --workers 1",
    "train": "--steps 1 --set training.batch_size=1 --set training.validation_frames=1",
}


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert found
    return found


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert abs(names["gain"].db) < 0.5
    assert names["errors"] < 0.05 * names["frames"].bits.numel()


@pytest.mark.parametrize("page", ["recipes.md", "../README.md"])
def test_the_recipes_and_the_readmes_example_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LdpcCode.random(96, 48).write_alist("my.alist")
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["results"].rows
    assert "README" not in page or names["results"].gain("mine", "plain").low > 2


@pytest.mark.parametrize("page", ["impairments.md", "systems/mimo.md", "systems/nr-ldpc.md"])
def test_a_pages_first_example_runs(page):
    exec(blocks(page, "python")[0], {})


@pytest.mark.slow
def test_the_export_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks("devices.md", "python")[0], {})


def test_the_site_builds_with_every_public_name(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    result = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    for page in tmp_path.glob("reference/*.html"):
        top = page.stem in ("unfoldrx", "unfold", "classical")
        package = import_module(page.stem if top else f"classical.{page.stem}")
        assert [
            x for x in package.__all__ if f'id="{package.__name__}.{x}"' not in page.read_text()
        ] == []
    assert "max_frames" in (tmp_path / "reference/unfoldrx.html").read_text()


def test_the_example_config_loads(tmp_path):
    (tmp_path / "mine.yaml").write_text(blocks("commands.md", "yaml")[0])
    assert unfoldrx.load(tmp_path / "mine.yaml").config.sweep.receivers == ("spa", "layered-10")


def test_the_example_figure_and_table_are_drawn(command, read_csv):
    Path("mine.yaml").write_text(blocks("commands.md", "yaml")[1])
    Path("mine.csv").write_text(blocks("your-data.md", "csv")[0])
    few = ("--set", "sweep.max_frames=2", "--workers", 1)
    assert command("reproduce", "mine.yaml", *few).status == command("plot", "mine.csv").status == 0
    assert len(read_csv("runs/figures/mine.csv")) == 2 * 2 * 3


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(x, id=x.stem, marks=[pytest.mark.slow] * (x.parent != ROOT))
        for x in PAGES
        if "```sh" in x.read_text()
    ],
)
def test_the_example_commands_run(page, command):
    LdpcCode.random(96, 48).write_alist("my.alist")
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(x, comments=True)[1:] for x in lines if x.startswith("unfoldrx ")]
    assert commands
    for words in commands:
        result = command(*words, *BRIEFLY.get(words[0], "").split())
        assert result.status == 0, result.err


def test_the_generated_tables_are_current():
    result = subprocess.run(
        [sys.executable, ROOT / "docs/generate", "--check"], capture_output=True
    )
    assert result.returncode == 0, result.stderr


def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_link_leads_to_a_file_and_a_heading():
    links = [
        (page.parent / target if target else page, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text())
    ]
    assert len(links) > 10
    assert [(x, y) for x, y in links if not x.exists() or (y and y not in anchors(x))] == []
