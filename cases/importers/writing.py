"""The text of an imported case."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from ..schema import Case
from .entries import printable
from .origins import Origin

_PATHS = ("physics.profile", "mesh.file", "scheme.plugin")
_WIDTH = 120  # of a line
_COLUMN = 34  # where a key's comment starts
DEFAULT = "a default, not from the model"  # A key with this comment is shown, but not set.


def case_file(
    case: Case, comments: Mapping[str, str], origin: Origin, heading: str, assumed: Sequence[str], folder: Path | None
) -> str:
    """The keys that have `comments`, in their order. Files inside `folder` are named relative to it."""
    facts, settings = origin.comments()
    lines = [*_comment(heading), "#", "# `left_out` lists what the model has switched on and this case lacks.", *facts]
    if assumed:
        lines += ["#", "# Assumed:", *(line for each in assumed for line in _comment(each, "- "))]
    values = case.settings()
    for section in Case.model_fields:
        if keys := [key for key in comments if key.startswith(f"{section}.")]:
            lines += ["", f"[{section}]"]
            lines += [line for key in keys for line in _key(key, _relative(key, values[key], folder), comments[key])]
    lines += ["", "# `eady check` reads the lines with #| to give its remedies in the model's own settings.", *settings]
    return "\n".join(lines) + "\n"


def _comment(text: str, bullet: str = "", indent: int = 0) -> list[str]:
    """Lines of comment. They break between settings rather than inside one."""
    first, later = (f"{' ' * indent}# {lead}" for lead in (bullet, " " * len(bullet)))
    parts = printable(text).replace(" = ", "\0=\0").split("; ")
    unbroken = "; ".join(part.replace(" ", "\0") if len(part) < _WIDTH - len(later) else part for part in parts)
    lines = textwrap.wrap(
        unbroken, _WIDTH, initial_indent=first, subsequent_indent=later, break_long_words=False, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]


def _key(key: str, value: Any, comment: str) -> list[str]:
    name = key.partition(".")[2]
    if isinstance(value, tuple):
        first = f"{name} = ["
        rest = [*textwrap.wrap(", ".join(map(str, value)), _WIDTH, initial_indent="  ", subsequent_indent="  "), "]"]
    else:
        first = tomli_w.dumps({name: value}).rstrip()
        rest = []
    first = f"# {first}" if comment.startswith(DEFAULT) else first
    head, *more = _comment(comment, indent=_COLUMN)
    return [f"{first:{_COLUMN - 2}}  {head.lstrip()}", *more, *rest]


def _relative(key: str, value: Any, folder: Path | None) -> Any:
    if key in _PATHS and folder and Path(value).is_relative_to(folder):
        relative = Path(value).relative_to(folder)
        return relative.as_posix() if relative.suffix else f"./{relative.as_posix()}"
    return value
