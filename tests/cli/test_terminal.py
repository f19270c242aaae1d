import ast
import io
import logging
import re
from unicodedata import name

import pytest
import typer
from rich.console import Console
from support import ROOT, finish, start
from typer.testing import CliRunner

from eady.cli import terminal
from eady.cli.spelling import spelled
from eady.runtime import progress

LOG = logging.getLogger("eady")


def invoke(work):
    app = typer.Typer()
    app.command()(terminal.plain_errors()(work))
    return CliRunner().invoke(app, [], catch_exceptions=False)


def test_each_notice_shows_once_on_standard_error_in_every_command():
    def work():
        for _ in range(2):
            LOG.debug("inner workings")
            LOG.info("%d steps of [bold]", 12)
            LOG.getChild("model").warning("Was that meant?")

    for _ in range(2):
        result = invoke(work)
        assert (result.stdout, result.stderr) == ("", "12 steps of [bold]\nWarning: Was that meant?\n")
    assert (LOG.handlers, LOG.level) == ([], logging.NOTSET)


def test_a_notice_takes_the_place_of_the_bars_which_are_drawn_again_below(monkeypatch):
    screen = Console(file=io.StringIO(), force_terminal=True, color_system=None, _environ={"TERM": "xterm"})
    monkeypatch.setattr(terminal, "_errors", screen)
    with terminal.plain_errors(), terminal.progress_bars() as report:
        report("Stepping", 1, 4)
        LOG.info("A notice")
    assert re.search(r"\x1b\[2KA notice\n.*Stepping", screen.file.getvalue(), re.DOTALL)


@pytest.mark.parametrize(("patience", "expected"), [(1e9, ""), (0, "Stepping: 25% after")])
def test_progress_reaches_a_log_only_when_work_is_long(monkeypatch, patience, expected):
    def work():
        with terminal.progress_bars() as report:
            report("Stepping", 1, 4)

    monkeypatch.setattr(progress, "_FIRST_LINE", patience)
    assert re.sub(r" [\d:]+\n", "", invoke(work).stderr) == expected


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        ("θ = 30°, ν₂ = 5 m²/s", "ascii", "theta = 30 deg, nu_2 = 5 m^2/s"),
        ("θ = 30°, ν₂ = 5 m²/s", "latin-1", "theta = 30°, nu_2 = 5 m²/s"),
        ("8 × 8, −1e⁻¹², 2π/(√3 a)", "ascii", "8 x 8, -1e^-12, 2pi/(sqrt 3 a)"),
        ("λ Δz ∇B d/ℓ – Maaß", "ascii", "lambda Delta z nabla B d/l - Maass"),
        ("é海.nc", "ascii", "\\xe9\\u6d77.nc"),
        ("θ caf\udce9.nc", "utf-8", "θ caf\\xe9.nc"),
    ],
)
def test_signs_are_spelled_only_where_the_encoding_lacks_them(text, encoding, expected):
    assert spelled(text, encoding) == expected


def test_every_sign_in_our_messages_has_a_spelling():
    signs = set()
    for path in (
        path for folder in ("analysis", "cases", "cli", "mesh", "model") for path in (ROOT / folder).rglob("*.py")
    ):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
        signs.update(*(text for text in texts if isinstance(text, str)))
    signs = {sign for sign in signs if not sign.isascii() and sign.isprintable() and "LATIN" not in name(sign)}
    assert set("²°−") < signs
    assert not [sign for sign in signs if "\\" in spelled(sign, "ascii")]


def test_a_table_stays_straight_when_its_signs_are_spelled(monkeypatch):
    raw = io.BytesIO()
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(raw, "ascii"))
    terminal.table(["θ", "M²/N"], [["30°", "0.3"], ["5", "−0.25"]])
    lines = raw.getvalue().decode().splitlines()
    assert lines[0].replace("|", " ").split() == ["theta", "M^2/N"]
    assert len({len(line) for line in lines}) == 1


def test_the_parsers_own_messages_are_spelled_too():
    status, output = finish(start("run --θ", {"PYTHONIOENCODING": "latin-1"}))
    assert status == 2
    assert "--theta" in output
