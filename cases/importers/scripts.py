"""The namelists that a run script writes with here-documents. The script is only read, and nothing in it is run.

A variable whose value cannot be told stays a template variable, and is refused only in a setting that matters.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from .entries import TEMPLATE, Entry
from .formats import partial_entries
from .shell import VARIABLE, WORD, Shell

_HERE_DOCUMENT = re.compile(
    r"""(?P<command>[ \t]*cat\b[^\n#]*?)<<-?[ \t]*(?P<quote>['"\\]?)(?P<end>\w+)['"]?(?P<rest>[^\n]*)\n
    (?P<body>.*?)(?:^[ \t]*(?P=end)[ \t]*$|\Z)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_COMMAND = re.compile(rf"[ \t]*(?P<command>(?:(?!#){WORD}++[ \t]*)*)(?:#[^\n]*)?", re.DOTALL)
_TARGET = re.compile(r"(>>?)\s*(\S+)")


@dataclass(frozen=True)
class _Part:
    """One here-document. `doubts` say, by variable, why its value is not known."""

    text: str
    conditional: bool
    doubts: dict[str, str]


def is_script(text: str) -> bool:
    return bool(re.search(r"(?m)^[ \t]*cat\b[^\n#]*<<", text))


def script_entries(text: str, file: str, is_wanted: Callable[[str, str], bool]) -> list[Entry]:
    """The assignments in each file that `is_wanted`, by its name and text. A coupled run's script writes several."""
    entries: list[Entry] = []
    for target, parts in _written_files(text).items():
        if is_wanted(target, "\n".join(part.text for part in parts)):
            entries += _entries(parts, file, first_block=entries[-1].block + 1 if entries else 0)
    return entries


def _written_files(text: str) -> dict[str, list[_Part]]:
    files: dict[str, list[_Part]] = {}
    shell = Shell()
    position = 0
    while match := _HERE_DOCUMENT.match(text, position) or _COMMAND.match(text, position):
        if match.re is _COMMAND:
            shell.read(match["command"].strip())
        elif (target := _TARGET.search(match["command"] + match["rest"])) and shell.runs is not False:
            parts = files.setdefault(re.sub(r"""['"{}]|(?<![^'"])\./""", "", shell.expanded(target[2])), [])
            if target[1] == ">" and shell.runs:
                parts.clear()
            body = match["body"] if match["quote"] else shell.expanded(match["body"])
            parts.append(_Part(body, not shell.runs, _doubts(body, shell)))
        if (position := match.end() + 1) >= len(text):
            break
    return files


def _doubts(text: str, shell: Shell) -> dict[str, str]:
    unsure = {match[0]: shell.values(match[1] or match[2]) for match in VARIABLE.finditer(text)}
    return {
        variable: f"The script sets it to {' or '.join(value[:40] for value in values)}, under conditions."
        for variable, values in unsure.items()
        if len(values) > 1
    }


def _entries(parts: list[_Part], file: str, first_block: int) -> Iterator[Entry]:
    """Each part has blocks of its own, so that two branches which disagree are refused, as two files would be."""
    group = None
    for part in parts:
        entries, group = partial_entries(f"&{group}\n{part.text}" if group else part.text, file)
        for entry in entries:
            template = TEMPLATE.search(f"{entry.name} {entry.text}")
            condition = f"{file} writes {entry} under a condition, which is assumed true." if part.conditional else ""
            doubt = part.doubts.get(template[0], "The script gives it no fixed value.") if template else condition
            yield replace(entry, block=first_block + entry.block, doubt=doubt)
        first_block += entries[-1].block + 1 if entries else 0
