"""The commands and the Python in the README and the docs run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

from eady.cases.schema import KEYS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.slow
@every_page
def test_the_commands_run(page):
    """Left out are `make`, `pip`, and lines whose comment says that they take minutes."""
    shutil.copytree(ROOT / "examples", "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
    }
    blocks = re.findall(r"```(sh|python)\n(.*?)```", page.read_text(), re.DOTALL)
    if not blocks:
        pytest.skip("this page has no commands")
    for language, text in blocks:
        if language == "sh":
            text = re.sub(r"^(make|pip|source) .*|.*#.* minutes.*", "", text, flags=re.MULTILINE)
        subprocess.run(
            ["bash", "-ec", text] if language == "sh" else [sys.executable, "-c", text], env=environment, check=True
        )


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_what_it_says():
    notebook = NotebookClient(nbformat.read(ROOT / "examples" / "tutorial.ipynb", 4), timeout=900).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    text = "".join(output.get("text", "") for output in outputs)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert "The two routes agree." in text
    before, after = map(float, re.search(r"falls from (\S+) to (\S+)", text).groups())
    assert after <= 0.01 < before


@every_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_key_is_documented():
    assert not [key for key in KEYS if f"`{key}`" not in (ROOT / "docs" / "cases.md").read_text()]


def test_the_example_is_shown_as_it_is():
    code = (ROOT / "examples" / "upwind.py").read_text().split("\n\n", 1)[1]
    assert code in (ROOT / "docs" / "extending.md").read_text()
