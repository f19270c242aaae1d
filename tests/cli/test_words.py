"""One thing has one name in all that a user reads. docs/glossary.md gives those names."""

import ast
import re

import pytest
import typer
from sample_verdict import sample_verdict
from support import DATA, ROOT, eady

from eady.analysis import inspect
from eady.cli.commands import app
from eady.cli.reports import report

# Released names, like spurious_growth_rate and distorted-physical, keep their spelling.
BANNED = re.compile(r"(?<![\w-])(spurious|(un)?physical|numerical(ly)?|(?<!Brillouin )zone)(?![\w-])|β", re.IGNORECASE)
FILES = [path for path in sorted((DATA / "released").rglob("*.nc")) if "run-" not in path.name or "tri" in path.name]


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_help(command):
    assert not BANNED.search(" ".join(eady(f"{command} --help").split()))


def test_the_list_of_commands_cuts_no_description_short():
    assert "..." not in eady("--help").partition("Commands:")[2]


@pytest.mark.parametrize("path", [*FILES, None], ids=lambda path: path and path.name)
def test_a_report_explains_its_unit_and_ends_with_its_settings(path, capsys):
    with inspect(path) if path else sample_verdict() as data:
        report(data)
    text = capsys.readouterr().out
    assert not BANNED.search(" ".join(text.split()))
    assert text.find("M²/N") == text.find("M²/N = |f|/√Ri")
    assert text.split("\n\n")[-1].startswith("Settings")


@pytest.mark.parametrize(
    "folder", ["cli", "analysis/commands", "analysis/datasets", "analysis/paper", "analysis/plots"]
)
def test_sentences_that_those_reports_do_not_reach(folder):
    """These include the pictures' titles and the variables' descriptions. A single word is a released label."""
    sentences = [
        node.value
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value
    ]
    assert sentences
    assert not [text for text in sentences if BANNED.search(text) and "physical (a true mode)" not in text]
