"""The commands, one to a file."""

from typing import Annotated

import typer

from ..terminal import say
from .analyze import analyze
from .calibrate import calibrate
from .cases import cases
from .check import check
from .figures import figures
from .import_ import import_
from .inspect import inspect
from .map import map_
from .modes import modes
from .profile import profile
from .run import run
from .sweep import sweep
from .symbols import symbols
from .validate import validate

app = typer.Typer(
    help="Does your scheme grow the right instabilities, and which false ones does it add?\n\n"
    "A mode is true if the continuous equations have it too, and false if only the scheme has it. "
    "Start with: eady validate baroclinic",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"eady {version('eady')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


_FOR_A_MODEL = (cases, import_, profile, check, map_)
_FOR_A_SCHEME = (validate, analyze, modes, calibrate, sweep, symbols, run, inspect, figures)
for command in (*_FOR_A_MODEL, *_FOR_A_SCHEME):
    app.command(command.__name__.rstrip("_"))(command)
