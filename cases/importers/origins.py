"""Where a case came from, kept in its file as a block of TOML behind `#|`."""

import logging
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import tomli_w

from .entries import Entry, printable
from .settings import Settings
from .sources import MODELS

_MARK = "#|"


@dataclass(frozen=True)
class Origin:
    """The model and its version, what its files switch on and the case lacks, and the settings that remedies need.

    `warnings` say where the model would not run this set-up.
    """

    model: str
    version: str
    left_out: tuple[str, ...]
    entries: tuple[Entry, ...]
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.model if self.version == "current" else f"{self.model} ({self.version})"

    def settings(self, spacing: float) -> Settings:
        return Settings([*self.entries, *self._cited()], MODELS[self.model].known, spacing)

    def _cited(self) -> list[Entry]:
        """Cases from eady 0.2 hold these switches only in the list of what is left out."""
        cited = [re.search(r"(?i)\((Redi|GMRedi_configuration) = (\S+)\)$", line) for line in self.left_out]
        entries = [Entry("left_out", "", match[1], match[2]) for match in cited if match]
        return [entry for entry in entries if entry.key not in {kept.key for kept in self.entries}]

    def comments(self) -> tuple[list[str], list[str]]:
        """The lines that `origin` reads back: those that a reader should see first, and the settings."""
        places: dict[str, dict[str, str]] = {}
        for entry in self.entries:
            places.setdefault(f"{entry.file} &{entry.group}", {})[entry.name] = printable(entry.text)
        facts = {"model": self.model, "version": self.version, "left_out": list(self.left_out)}
        return _marked(facts | ({"warnings": list(self.warnings)} if self.warnings else {})), _marked(places)


def _marked(table: Mapping[str, Any]) -> list[str]:
    return [f"{_MARK} {line}" for line in tomli_w.dumps(table).split("\n") if line]


def origin_in(text: str, name: str) -> Origin | None:
    """The origin in the text of the case called `name`. It is None unless the case was imported."""
    lines = re.findall(rf"(?m)^\s*{re.escape(_MARK)}(.*)", text)
    if not lines:
        return None
    try:
        facts = tomllib.loads("\n".join(lines))
        model = MODELS[facts.pop("model")]
        version = facts.pop("version")
        left_out = facts.pop("left_out")
        warnings = tuple(map(printable, facts.pop("warnings", [])))
        entries = [
            Entry(file, group, printable(name), printable(value), block)
            for block, (place, table) in enumerate(facts.items())
            for file, _, group in [printable(place).rpartition(" &")]
            for name, value in table.items()
        ]
        return Origin(model.name, printable(version), tuple(map(printable, left_out)), tuple(entries), warnings)
    except (tomllib.TOMLDecodeError, KeyError, TypeError, AttributeError):
        logging.getLogger("eady").warning(
            "The lines with %s in %s are damaged, so its model is unknown. Import it again.", _MARK, name
        )
        return None
