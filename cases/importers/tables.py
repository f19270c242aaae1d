"""The tables that describe a model: how its settings become keys, how keys become settings, and what is left out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..schema import Case
from .entries import Entry
from .settings import Known, Missing, Settings
from .steps import divisors_of

Edits = dict[str, Any]  # new values of a model's settings
Option = tuple[str, dict[str, Any]]
_DIGITS = 7  # of a key that is computed from settings
SAME = 3e-6  # the relative difference within which two such keys are equal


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
        """A value for the setting `name`: its present one if that is close enough, or else `value`, rounded."""
        if settings.has(name) and math.isclose(settings.number(name), value, rel_tol=SAME):
            return settings.number(name)
        return float(f"{value:.{self.digits}g}")

    def among(self, key: str, choices: Mapping[Any, Any]) -> Any:
        """The setting that `choices` gives for the key's value."""
        if self[key] not in choices:
            raise Inexpressible
        return choices[self[key]]


@dataclass(frozen=True)
class Omission:
    """`what` is switched on and left out, unless the setting has a `harmless` value.

    `needs` is a switch or a condition, without which the setting does nothing.
    """

    what: str
    name: str
    harmless: tuple[bool] | tuple[float, ...] | tuple[str, ...] = (False,)
    needs: str | Callable[[Settings], bool] | None = None

    def record(self, settings: Settings) -> None:
        example = self.harmless[0]
        try:
            if self.needs and not (self.needs(settings) if callable(self.needs) else settings.flag(self.needs)):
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

    For reading its files:
    files, levels  patterns for the names of its configuration files, and of its files of levels
    marks          a pattern for the settings that only this model has
    known          every setting that has a default or that remedies need. The first one is in the main file.
    read           each key of the case, as a constant or as a function of the settings
    scales         for each key that depends on the spacing, a number that the key is proportional to
    omissions      what the model can switch on and a case lacks
    too_old        a message for files that cannot be read because of their version
    warn           records what the model itself would refuse

    For writing remedies:
    write          the inverse of `read`, for each set of keys that share settings
    follow         the other keys that change with those settings
    steps          the time steps that may replace one that works
    options        the switches that are worth trying, as overrides
    place          moves a new line to the file and group where the model will read it
    notes          what else the user must know about the new lines
    """

    name: str
    files: str
    marks: str
    levels: str
    levels_hint: str
    version: Callable[[Settings, Case], str]
    known: Mapping[str, Known]
    read: Mapping[str, Any]
    scales: Mapping[str, Callable[[Settings], Any]]
    omissions: Sequence[Omission]
    write: Mapping[tuple[str, ...], Callable[[Settings, Wish], Edits]]
    options: Callable[[Settings, Case], list[Option]]
    too_old: Callable[[Settings], str | None] = lambda settings: None
    warn: Callable[[Settings, Case], None] = lambda settings, case: None
    follow: Callable[[Mapping[str, Any], Settings, Settings], dict[str, Any]] = lambda keys, before, after: {}
    steps: Callable[[float], list[float]] = divisors_of
    place: Callable[[Settings, Entry], Entry] = lambda settings, entry: entry
    notes: Callable[[Settings, Sequence[Entry]], list[str]] = lambda settings, edited: []
    yaml: bool = False

    def value(self, key: str, settings: Settings) -> Any:
        rule = self.read[key]
        value = rule(settings) if callable(rule) else rule
        return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) and key != "run.dt" else value
