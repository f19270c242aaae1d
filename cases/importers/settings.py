"""Look up a model's settings by name, whatever their case, group or file, and remember which were used."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from eady.runtime.errors import InputError, choose
from eady.runtime.numerals import read_number

from .entries import NUMBER, Entry, values_of

_TRUTH = dict.fromkeys(("t", "true", "yes", "on"), True) | dict.fromkeys(("f", "false", "no", "off"), False)


@dataclass(frozen=True)
class Known:
    """What is known of a setting: its default as it would be typed, and its `older` spelling.

    With a `group`, a line for it can be added to files that lack it: to the model's main file, or else to `file`.
    """

    default: str | None = None
    group: str | None = None
    older: str | None = None
    file: str | None = None


class Missing(InputError):
    """The files lack a setting that has no default."""


@dataclass
class Settings:
    """A model's entries, at the `spacing` in m. A name may be `group.name`, where the name alone is ambiguous."""

    entries: list[Entry]
    known: Mapping[str, Known]
    spacing: float
    used: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def matching(self, name: str) -> list[Entry]:
        """Every assignment to `name`, in any spelling."""
        group, _, key = name.lower().rpartition(".")
        keys = {key, (self.known.get(name, Known()).older or key).lower()}
        return [e for e in self.entries if e.key in keys and (not e.group or e.group.lower().endswith(group))]

    def not_overridden(self, name: str) -> list[Entry]:
        """The assignments in the last file of overrides that has any, or else those in the namelists' groups."""
        matching = self.matching(name)
        overrides = [entry for entry in matching if entry.group == ""]
        return [entry for entry in overrides if entry.file == overrides[-1].file] or matching

    def find(self, name: str) -> list[Entry]:
        """The assignments that count. Those of different groups must agree."""
        places: dict[tuple[str, int], list[Entry]] = {}
        for entry in self.not_overridden(name):
            if entry.group is None:
                self.assume(f"{entry} stands outside the groups of {entry.file}, so the model does not read it.")
            else:
                places.setdefault((entry.file, entry.block), []).append(entry)
        first, *others = list(places.values()) or [[]]
        for other in others:
            if _meaning(other) != _meaning(first):
                raise InputError(
                    f"{first[-1].file} has {first[-1]}, but {other[-1].file} has {other[-1]}. "
                    "Name the files of one run, with each setting once."
                )
        return first

    def has(self, name: str) -> bool:
        return bool(self.find(name))

    def _or_default(self, name: str) -> list[Entry]:
        if found := self.find(name):
            return found
        default = self.known.get(name, Known()).default
        if default is None:
            raise Missing(name)
        return [Entry("", "", name.rpartition(".")[2], default)]

    def cite(self, name: str) -> str:
        """The setting as it is typed, after its group if it needs one."""
        entry = self._or_default(name)[-1]
        group, dot, _ = name.rpartition(".")
        return f"{group}{dot}{entry}{'' if entry.file else ' by default'}"

    def refusal(self, name: str, problem: str) -> InputError:
        entry = self._or_default(name)[-1]
        return InputError(f"{entry.file or 'By default'}: {entry}: {problem}")

    def values(self, name: str) -> list[float | str | None]:
        self.used.append(name)
        entries = self._or_default(name)
        values = values_of(entries)
        if entries[-1].doubt:
            self.assume(entries[-1].doubt)
        return values

    def word(self, name: str, expected: str = "one word") -> str:
        values = self.values(name)
        if len(values) != 1 or values[0] is None:
            raise self.refusal(name, f"must be {expected}.")
        return str(values[0]).strip()

    def number(self, name: str) -> float:
        expected = "one number, with a decimal point and without units"
        word = self.word(name, expected)
        if not re.fullmatch(NUMBER, word) or not math.isfinite(number := read_number(word)):
            raise self.refusal(name, f"must be {expected}.")
        return number

    def positive(self, name: str) -> float:
        if (number := self.number(name)) <= 0:
            raise self.refusal(name, "must be above 0.")
        return number

    def flag(self, name: str) -> bool:
        word = self.word(name, "true or false").strip(".").lower()
        if word not in _TRUTH:
            raise self.refusal(name, "must be true or false.")
        return _TRUTH[word]

    def choice(self, name: str, choices: Iterable[str]) -> str:
        """A word in its proper spelling."""
        word = self.word(name)
        try:
            return choose(word, choices, "a choice that eady knows")
        except InputError as error:
            raise self.refusal(name, str(error)) from None

    def option(self, name: str, options: Collection[int]) -> int:
        """A number that selects a scheme."""
        if (number := self.number(name)) not in options:
            raise self.refusal(name, f"eady knows only {', '.join(map(str, options))}.")
        return int(number)

    def leave_out(self, what: str, name: str) -> None:
        """Record that `name` switches on something that the case lacks."""
        if (line := f"{what} ({self.cite(name)})") not in self.left_out:
            self.left_out.append(line)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def warn(self, sentence: str) -> None:
        """Record that the model would refuse this set-up, or that it looks like a mistake."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)


def _meaning(entries: list[Entry]) -> list[object]:
    """Values that are equal however they are spelled, like F and .false., or a word with its padding."""
    words = [value.strip().lower() if isinstance(value, str) else value for value in values_of(entries)]
    return [_TRUTH.get(word.strip("."), word) if isinstance(word, str) else word for word in words]
