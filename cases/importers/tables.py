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
        """A value for the setting `name`: the one that it has, if that will do."""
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

    Reading. `files` and `levels` match the names of its files in a folder, and `marks` the settings that only it has.
    `known` lists every setting that has a default or that remedies need; the first stands in the main file. `read`
    gives each key of the case, as a constant or from the settings. `scales` gives, for each key that depends on the
    spacing, a number that it is proportional to. `too_old` explains files that fail because of their version,
    and `warn` records what the model itself would refuse.

    Remedies. `write` is the inverse of `read`, for sets of keys that share settings, and `follow` gives the keys that
    change with those unasked. `steps` are the time steps that may replace one that works. `options` are the switches
    worth trying, as overrides. `place` moves a new line to where the model will read it, and `notes` say what else the
    user must know about the lines.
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
