"""The tables that describe a model: how its settings become keys, how keys become settings, and what is left out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..schema import Case
from .settings import Known, Missing, Settings

Edits = dict[str, Any]  # new values of a model's settings
Option = tuple[str, dict[str, Any]]
_DIGITS = 7  # of a key that is computed from settings


class Inexpressible(Exception):
    """The model has no settings for what is wished."""


@dataclass(frozen=True)
class Wish:
    """The values that a case's keys should have, those of them that have `changed`, and the digits to print."""

    values: Mapping[str, Any]
    changed: frozenset[str]
    digits: int

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def rounded(self, settings: Settings, name: str, value: float) -> float:
        """A value for the setting `name`: the one that it has, if that will do."""
        if settings.has(name) and math.isclose(settings.number(name), value, rel_tol=10 ** (1 - _DIGITS)):
            return settings.number(name)
        return float(f"{value:.{self.digits}g}")

    @property
    def seconds(self) -> float:
        """The step, in whole seconds unless more digits are wanted."""
        decimals = min(self.digits - 3, 3)
        return max(round(self["run.dt"], decimals), 10.0**-decimals)

    def among(self, key: str, choices: Mapping[Any, Any]) -> Any:
        """The setting that `choices` gives for the key's value."""
        if self[key] not in choices:
            raise Inexpressible
        return choices[self[key]]


@dataclass(frozen=True)
class Omission:
    """`what` is switched on and left out, unless the setting has a `harmless` value or the switch `needs` is off."""

    what: str
    name: str
    harmless: tuple[bool] | tuple[float, ...] | tuple[str, ...] = (False,)
    needs: str | None = None

    def record(self, settings: Settings) -> None:
        example = self.harmless[0]
        try:
            if self.needs and not settings.flag(self.needs):
                return
            if isinstance(example, str):
                on = settings.word(self.name).lower() not in self.harmless
            else:
                on = (settings.flag if isinstance(example, bool) else settings.number)(self.name) not in self.harmless
        except Missing:
            return
        if on:
            settings.leave_out(self.what, self.name)


@dataclass(frozen=True)
class Model:
    """All that the importer knows of one model.

    `files` and `levels` match the names of its files in a folder, and `marks` the settings that only it has.
    `read` gives each key of the case, as a constant or from the settings. `write` is its inverse, for sets of keys
    that share settings. `known` lists every setting that has a default or that `write` touches; the first stands in
    the main file. `options` are the switches worth trying, as overrides.
    """

    name: str
    files: str
    marks: str
    levels: str
    levels_hint: str
    version: Callable[[Settings, Case], str]
    known: Mapping[str, Known]
    read: Mapping[str, Any]
    write: Mapping[tuple[str, ...], Callable[[Settings, Wish], Edits]]
    omissions: Sequence[Omission]
    options: Callable[[Settings, Case], list[Option]] = lambda settings, case: []
    yaml: bool = False

    def value(self, key: str, settings: Settings) -> Any:
        rule = self.read[key]
        value = rule(settings) if callable(rule) else rule
        return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) and key != "run.dt" else value
