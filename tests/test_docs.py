"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import codec
import resources

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def example_files(tmp_path, monkeypatch):
    samples = resources.FOLDER / "samples"
    codec.write(tmp_path / "photo.png", codec.read(samples / "coffee.png").pixels[:200, :300])
    shutil.copy(samples / "drawing.png", tmp_path / "page.png")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(page, example_files):
    names = {}
    for example in blocks(page, "python"):
        exec(example, names)


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_the_command_line_examples_run(example_files):
    script = "".join(blocks(ROOT / "docs" / "cli.md", "sh"))
    prelude = f'set -e -o pipefail; planescope() {{ "{sys.executable}" -m app "$@"; }}\n'
    subprocess.run(
        ["bash", "-c", prelude + script], env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True
    )
    assert (codec.read("unpacked/page.tif").pixels == codec.read("page.png").pixels).all()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_target(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_can_be_pasted_into_any_shell():
    """An interactive zsh takes a comment for arguments, and PowerShell 5.1 has no `&&`."""
    assert [block for block in blocks(PAGES[0], "sh") if "#" in block] == []
    powershell = blocks(PAGES[0], "powershell")
    assert len(powershell) == 2
    assert not any("&&" in block for block in powershell)
