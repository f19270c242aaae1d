"""Where a case came from, kept in its file as a block of TOML behind `#|`."""

import logging
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

from ..loader import case_text
from .entries import Entry, printable
from .settings import Settings
from .sources import MODELS

_MARK = "#|"


@dataclass(frozen=True)
class Origin:
    """The model and its version, what its files switch on and the case lacks, and the settings that remedies need."""

    model: str
    version: str
    left_out: tuple[str, ...]
    entries: tuple[Entry, ...]

    def __str__(self) -> str:
        return self.model if self.version == "current" else f"{self.model} ({self.version})"

    def settings(self, spacing: float) -> Settings:
        return Settings(list(self.entries), MODELS[self.model].known, spacing)

    def comments(self) -> tuple[list[str], list[str]]:
        """The lines that `origin` reads back: those that a reader should see first, and the settings."""
        places: dict[str, dict[str, str]] = {}
        for entry in self.entries:
            places.setdefault(f"{entry.file} &{entry.group}", {})[entry.name] = printable(entry.text)
        facts = {"model": self.model, "version": self.version, "left_out": list(self.left_out)}
        return _marked(facts), _marked(places)


def _marked(table: Mapping[str, Any]) -> list[str]:
    return [f"{_MARK} {line}" for line in tomli_w.dumps(table).split("\n") if line]


def origin(source: str | os.PathLike[str]) -> Origin | None:
    """The origin of a case, given as to `load_case`. It is None unless the case was imported."""
    path = Path(source)
    try:
        text = decode(path.read_bytes()) if path.is_file() else case_text(str(source))
    except (OSError, InputError):
        return None
    lines = re.findall(rf"(?m)^\s*{re.escape(_MARK)}(.*)", text)
    if not lines:
        return None
    try:
        facts = tomllib.loads("\n".join(lines))
        model, version, left_out = MODELS[facts.pop("model")], facts.pop("version"), facts.pop("left_out")
        entries = [
            Entry(file, group, printable(name), printable(value), block)
            for block, (place, table) in enumerate(facts.items())
            for file, _, group in [printable(place).rpartition(" &")]
            for name, value in table.items()
        ]
        return Origin(model.name, printable(version), tuple(map(printable, left_out)), tuple(entries))
    except (tomllib.TOMLDecodeError, KeyError, TypeError, AttributeError):
        logging.getLogger("eady").warning(
            "The lines with %s in %s are damaged, so its model is unknown. Import it again.", _MARK, source
        )
        return None
