"""The commands in the README and the docs run as they are written, and print what the README shows."""

import os
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

from eady.cases.schema import KEYS

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks_of(page):
    return re.findall(r"```(sh|python|text)\n(.*?)```", page.read_text(), re.DOTALL)


def is_same(shown, printed):
    """Two words are equal, or two numbers differ by 1 in their last digit. A number of one digit must be equal."""
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(NUMBER, printed)) or len(shown) == len(printed) == 1:
        return shown == printed
    numbers = Decimal(shown), Decimal(printed)
    last_digit = Decimal(10) ** min(number.as_tuple().exponent for number in numbers)
    return abs(numbers[0] - numbers[1]) <= last_digit


def missing_from(printed, shown):
    """The parts of the shown text that were not printed, in that order. Blank lines and "..." separate the parts."""
    remaining = re.findall(rf"{NUMBER}|[^\W\d]+|\S", printed)
    missing = []
    for part in re.split(r"\n\n|\.\.\.", shown):
        words = re.findall(rf"{NUMBER}|[^\W\d]+|\S", part)
        starts = range(len(remaining) - len(words) + 1)
        start = next((i for i in starts if all(map(is_same, words, remaining[i:]))), None)
        if start is None:
            missing.append(part.strip())
        else:
            remaining = remaining[start + len(words) :]
    return missing


@pytest.mark.parametrize(
    ("shown", "is_found"),
    [
        ("It e-folds in 4.66 days, with opt_visc = 7.\n\nOff by 1.6e-06", True),
        ("e-folds in\n    4.67 days ... by 1.5e-06", True),
        ("in 4.68 days", False),
        ("in 4.7 days", False),
        ("in 4.66 hours", False),
        ("by 1.6e-05", False),
        ("opt_visc = 6", False),
        ("Off by ... It e-folds", False),
        ("1.6e-06 at most", False),
    ],
)
def test_shown_output_may_differ_only_in_a_last_digit(shown, is_found):
    assert (not missing_from("It e-folds in 4.66 days, with opt_visc = 7.\nMore.\nOff by 1.6e-06", shown)) == is_found


@pytest.mark.slow
@every_page
def test_the_commands_run_and_print_what_the_readme_shows(page):
    """Left out are `make`, `pip`, and lines whose comment says that they take minutes.

    In the README, each block of text is from the output of the block of commands before it.
    """
    shutil.copytree(ROOT / "examples", "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
        "PYTHONIOENCODING": "utf-8",
    }
    if all(language == "text" for language, _ in blocks_of(page)):
        pytest.skip("this page has no commands")
    printed = ""
    failures = []
    for language, text in blocks_of(page):
        if language != "text":
            script = re.sub(r"^(make|pip|source) .*|.*#.* minutes.*", "", text, flags=re.MULTILINE)
            command = ["bash", "-ec", script] if language == "sh" else [sys.executable, "-c", text]
            printed = subprocess.check_output(command, env=environment, encoding="utf-8")
        elif page == README and (missing := missing_from(printed, text)):
            failures += ["The README shows:", *missing, "But the commands print:", printed]
    if failures:
        pytest.fail("\n\n".join(failures), pytrace=False)


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_what_it_says():
    notebook = NotebookClient(nbformat.read(ROOT / "examples" / "tutorial.ipynb", 4), timeout=900).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    text = "".join(output.get("text", "") for output in outputs)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert "The simulation and the analysis agree." in text
    before, after = map(float, re.search(r"falls from (\S+) to (\S+)", text).groups())
    assert after <= 0.01 < before


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "tests/data/README.md", ROOT / "examples/tutorial.ipynb"], ids=lambda page: page.name
)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README.read_text()]


def test_every_picture_is_shown_and_has_its_recipe():
    pages = "".join(page.read_text() for page in PAGES)
    for picture in (ROOT / "docs" / "images").iterdir():
        assert f"images/{picture.name})" in pages
        assert f"`{picture.name}`" in (ROOT / "docs" / "architecture.md").read_text()


def test_every_key_is_documented():
    assert not [key for key in KEYS if f"`{key}`" not in (ROOT / "docs" / "cases.md").read_text()]


def test_the_example_is_shown_as_it_is():
    code = (ROOT / "examples" / "upwind.py").read_text().split("\n\n", 1)[1]
    assert code in (ROOT / "docs" / "extending.md").read_text()
