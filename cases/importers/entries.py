"""One assignment in a model's configuration, and the values that it holds."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import f90nml

from eady.runtime.errors import InputError

STRING = r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
TEMPLATE = re.compile(r"\$\{.*?\}|\$\(.*?\)|\$\w+|\{\{.*?\}\}|\{%.*?%\}|\{\w+\}|@\[?\w+\]?@?|<+\w+>+|%\w+%|%\{.*?\}")
_PLAIN = re.compile(rf"{STRING}|,|(\d{{1,4}}\*)?{NUMBER}")


class Unfilled(InputError):
    """A setting holds a template variable."""


@dataclass(frozen=True)
class Entry:
    """`name = text`, as it is typed.

    group  the namelist group: empty in a file of overrides, and None for an assignment outside a file's groups
    block  a number that tells apart groups of the same name
    doubt  a sentence for the user, if a run script leaves the value uncertain
    """

    file: str
    group: str | None
    name: str
    text: str
    block: int = 0
    doubt: str = ""

    @cached_property
    def key(self) -> str:
        """The name in lower case, without an index."""
        return re.split(r"[\s(%]", self.name)[0].lower()

    def __str__(self) -> str:
        text = self.text if len(self.text) <= 70 else f"{self.text[:40].rpartition(' ')[0]} ..."
        return printable(f"{self.name} = {text}")


def printable(text: str) -> str:
    """Text that stays on its line, in a comment or a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def values_of(entries: Sequence[Entry]) -> list[float | str | None]:
    """What successive assignments to one variable leave in it. Whatever is not a number comes as text."""
    return list(_parsed(tuple(entries)))


@lru_cache(maxsize=1024)
def _parsed(entries: tuple[Entry, ...]) -> list[float | str | None]:
    last = entries[-1]
    for entry in entries:
        if template := TEMPLATE.search(f"{entry.name} {entry.text}"):
            problem = f"{entry.name} holds the template variable {template[0]}. {entry.doubt}".rstrip()
            raise Unfilled(f"{entry.file}: {printable(problem)} Fill it in, or import the file that the run read.")
    unreadable = InputError(f"{last.file}: cannot read {last}. Write it like name = 1.0, 2*3.0.")
    if any(re.search(r"\d{5}", entry.name) for entry in entries):
        raise unreadable
    parser = f90nml.Parser()
    parser.global_start_index = 1
    lines = [f"x{entry.name[len(entry.key) :]} = {_quoted(entry.text)}" for entry in entries]
    try:
        with warnings.catch_warnings(action="error"):  # f90nml only warns when it drops values.
            found = parser.reads("\n".join(["&group", *lines, "/"]))["group"]["x"]
    except (ValueError, TypeError, LookupError, AttributeError, AssertionError, Warning):
        raise unreadable from None
    values = found if isinstance(found, list) else [found]
    if not all(isinstance(value, int | float | str | None) for value in values):
        raise unreadable
    return values


def _quoted(text: str) -> str:
    """f90nml would split a bare `00:05:00`, and end the group at a slash."""
    words = re.findall(rf"{STRING}|,|[^\s,]+", text)
    return " ".join(word if _PLAIN.fullmatch(word) else "'{}'".format(word.replace("'", "''")) for word in words)
