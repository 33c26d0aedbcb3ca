import re
from pathlib import Path

import unfoldrx

ROOT = Path(__file__).parent.parent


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


def test_every_link_leads_to_a_file():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("checkpoints/*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    ]
    assert len(links) > 10
    assert [link for link in links if not link.exists()] == []
