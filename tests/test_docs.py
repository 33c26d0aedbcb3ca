import re
import shlex
import subprocess
import sys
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
    assert names["errors"] < 0.05 * names["frames"].bits.numel()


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
    "page", [page for page in PAGES if "```sh" in page.read_text()], ids=lambda page: page.stem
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
