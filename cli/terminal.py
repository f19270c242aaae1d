"""Printing, notices, progress, and the turning of errors into messages and exit statuses."""

import contextlib
import logging
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

import typer
from rich.console import Console

from .spelling import spelled

# With markup off, brackets and colons in users' names stay what they are.
_out = Console(markup=False, emoji=False, highlight=False)
if not _out.is_terminal:
    _out.width = 200
_errors = Console(markup=False, emoji=False, highlight=False, stderr=True)
_HEADING = 14  # columns for a section's heading
_WIDEST = 110  # columns for a whole line


def _printable(text: str, console: Console = _out) -> str:
    """Signs are spelled out before a table measures them, so that its columns stay straight."""
    text = re.sub(r"[\0-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)
    return spelled(text, console.encoding)


def say(text: str, style: str | None = None) -> None:
    _out.print(_printable(text), style=style, soft_wrap=True)


def section(heading: str, *paragraphs: str) -> None:
    """Paragraphs beside a heading. A paragraph that starts with a space is meant for copying, and is never wrapped."""
    from rich.text import Text

    width = max(min(_out.width, _WIDEST) - _HEADING, _HEADING)
    wrapper = textwrap.TextWrapper(width, break_on_hyphens=False)  # Names like mpas-ab2 stay whole.
    lines = [line for text in paragraphs for line in ([text] if text[:1] == " " else wrapper.wrap(text))]
    _out.print()
    for i, line in enumerate(lines):
        _out.print(Text.assemble((f"{'' if i else heading:{_HEADING}}", "bold"), _printable(line)), soft_wrap=True)


def remark(text: str, style: str | None = None) -> None:
    """Print on standard error, above any progress bars."""
    _errors.print(_printable(text, _errors), style=style, soft_wrap=True)


def complain(text: str) -> None:
    remark(text, "red")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """The first `left` columns are text, and the others numbers."""
    from rich import box
    from rich.table import Table

    result = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_header=any(headings)
    )
    for i, heading in enumerate(headings):
        result.add_column(_printable(heading), justify="left" if i < left else "right", overflow="fold")
    for row in rows:
        result.add_row(*map(_printable, row))
    _out.print(result)


@contextlib.contextmanager
def progress_bars() -> Iterator[Callable[[str, float, float], None]]:
    """A progress callback that draws a bar for each task, or writes a line now and then into a log."""
    from rich import progress

    from eady.runtime.progress import ProgressLines

    if not _errors.is_terminal or _errors.is_dumb_terminal:
        yield ProgressLines(remark)
        return

    columns = progress.Progress.get_default_columns()[:3]
    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(
        *columns,
        progress.TimeElapsedColumn(),
        console=_errors,
        transient=True,
        refresh_per_second=4,
    ) as bars:
        start = bars.add_task("Preparing", total=None)

        def report(task: str, done: float, total: float) -> None:
            if task not in tasks:
                bars.update(start, visible=False)
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total)

        yield report


class _Notices(logging.Handler):
    """Shows each distinct message once."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message in self._shown:
            return
        self._shown.add(message)
        if record.levelno >= logging.WARNING:
            remark(f"Warning: {message}", "yellow")
        else:
            remark(message)


@contextlib.contextmanager
def _showing_notices() -> Iterator[None]:
    logger = logging.getLogger("eady")
    handler = _Notices()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextlib.contextmanager
def plain_errors() -> Iterator[None]:
    """Show the library's notices. Bad input ends with status 2, failed work with 1, a signal with 128 + its number."""
    from eady.cases import InputError

    try:
        with _showing_notices():
            yield
    except InputError as error:
        complain(f"Error: {error}")
        raise typer.Exit(2) from None
    except KeyboardInterrupt as stop:
        complain(str(stop) or "Stopped.")
        raise typer.Exit(128 + getattr(stop, "number", 2)) from None
    except BrokenPipeError:
        raise
    except MemoryError:
        complain("Error: memory ran out. Lower mesh.nx, mesh.ny or scheme.layers.")
        raise typer.Exit(1) from None
    except (OSError, ArithmeticError) as error:
        complain(f"Error: {error}")
        raise typer.Exit(1) from None
