"""Changes to an imported case, in the model's own settings.

A model's `write` proposes settings, and its `read` then makes a case of them. So each line is checked by importing it.
"""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eady.runtime.errors import InputError

from ..schema import DEFAULTS, Case, build, canonical_key
from .entries import Entry
from .origins import Origin
from .settings import Settings
from .sources import MODELS
from .steps import divides_day, divisors_of
from .tables import SAME, Edits, Inexpressible, Model, Option, Wish

_FEWEST_DIGITS, _MOST_DIGITS = 3, 9
_ROUNDING = 0.01  # the largest relative error from rounding to the fewest digits


def expressible(origin: Origin, before: Case, changes: Mapping[str, Any]) -> Case | None:
    """The case nearest to `before` with `changes` that the model can run, or None if it has no such settings.

    Settings are rounded to three digits, and a time step is rounded down to one that the model accepts. Keys that the
    model ties to the changed ones change too. A change that another setting would switch off gives None.
    """
    wished = {canonical_key(key): value for key, value in changes.items()}
    found = _realise(origin, before, before.settings() | wished, _FEWEST_DIGITS)
    return found[0] if found else None


def accepted_steps(origin: Origin, case: Case) -> list[float]:
    """The time steps that the model accepts in the place of the case's, in s, longest first."""
    model = MODELS[origin.model]
    working = [case.run.dt] if case.run.dt else []
    with contextlib.suppress(InputError):
        of_files = model.value("run.dt", origin.settings(case.mesh.spacing))
        working = [of_files, *filter(divides_day, working)]
    return sorted({step for old in working for step in model.steps(old)}, reverse=True)


def namelist_lines(origin: Origin, before: Case, after: Case) -> list[str] | None:
    """Lines like `namelist.dyn &dynamics_visc: opt_visc = 7` that turn `before` into `after`, or None if none do."""
    model = MODELS[origin.model]
    settings = origin.settings(before.mesh.spacing)
    edited = _edited(origin, before, after)
    return None if edited is None else [_line(model.place(settings, entry), model) for entry in edited]


def remedy_notes(origin: Origin, before: Case, after: Case) -> list[str]:
    """What else a user of those lines must know, such as that a restart would undo them."""
    if not (edited := _edited(origin, before, after)):
        return []
    notes = MODELS[origin.model].notes(origin.settings(before.mesh.spacing), edited)
    if before.run.dt and after.run.dt and after.run.dt not in (before.run.dt, *divisors_of(before.run.dt)):
        notes.append("In a coupled run, the new time step must also divide the coupling interval.")
    return notes


def _edited(origin: Origin, before: Case, after: Case) -> list[Entry] | None:
    """The entries, with as few digits as possible, that give exactly `after`."""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        found = _realise(origin, before, after.settings(), digits)
        if found and not _differing(found[0].settings(), after.settings()):
            return found[1]
    return None


def options(origin: Origin, case: Case) -> list[Option]:
    """The model's other switches that are worth trying: a few words, and overrides that it can run as they are."""
    try:
        offered = MODELS[origin.model].options(origin.settings(case.mesh.spacing), case)
    except InputError:
        return []
    reached = [(words, found.settings()) for words, changes in offered if (found := expressible(origin, case, changes))]
    changed = [
        (words, {key: new.get(key) for key in sorted(_differing(case.settings(), new))}) for words, new in reached
    ]
    return [(words, overrides) for words, overrides in changed if overrides]


def _realise(origin: Origin, before: Case, wished: dict[str, Any], digits: int) -> tuple[Case, list[Entry]] | None:
    """The case that the model's nearest settings give, and the entries that change."""
    model = MODELS[origin.model]
    settings = origin.settings(before.mesh.spacing)
    old = before.settings()
    changed = _differing(old, wished)
    touched = [keys for keys in model.write if changed.intersection(keys)]
    keys = [key for group in touched for key in group]
    if any(not _is_valid(wished.get(key), key) for key in keys):
        return None
    try:
        if "run.dt" in changed:
            wished = wished | {"run.dt": _step_below(wished["run.dt"], origin, before)}
        wish = Wish(wished, changed, digits)
        edited = [entry for group in touched for entry in _entries(model.write[group](settings, wish), settings, model)]
        after = _with(settings, edited)
        new = old | {key: model.value(key, after) for key in keys} | model.follow(old, settings, after)
        reached = _differing(old, new)
        if changed - reached or changed & _differing(wished, new, _ROUNDING):  # The model cannot, or ignores it.
            return None
        return build(old | {key: new[key] for key in reached}), edited
    except (Inexpressible, InputError):
        return None


def _step_below(limit: float, origin: Origin, case: Case) -> float:
    for step in accepted_steps(origin, case):
        if step <= limit * (1 + SAME):
            return step
    raise Inexpressible


def _is_valid(value: Any, key: str) -> bool:
    if key == "run.dt":
        return isinstance(value, int | float) and 0 < value < math.inf
    return not isinstance(DEFAULTS[key], float) or (isinstance(value, int | float) and 0 <= value < math.inf)


def _differing(old: Mapping[str, Any], new: Mapping[str, Any], tolerance: float = SAME) -> frozenset[str]:
    def same(a: Any, b: Any) -> bool:
        numbers = isinstance(a, int | float) and isinstance(b, int | float)
        return a == b or (numbers and math.isclose(a, b, rel_tol=tolerance))

    return frozenset(key for key in old.keys() | new.keys() if not same(old.get(key), new.get(key)))


def _entries(edits: Edits, settings: Settings, model: Model) -> list[Entry]:
    """The edits that change a setting. If none does, the user has edited the case, so all edits are listed."""
    news = {name: value for name, value in edits.items() if not _holds(settings, name, value)}
    return [_placed(name, _typed(value, model), settings) for name, value in (news or edits).items()]


def _holds(settings: Settings, name: str, value: Any) -> bool:
    try:
        if isinstance(value, list):
            return settings.values(name) == value
        if isinstance(value, bool):
            return settings.flag(name) == value
        if isinstance(value, str):
            return settings.word(name) == value
        return bool(settings.number(name) == value)
    except InputError:
        return False


def _placed(name: str, text: str, settings: Settings) -> Entry:
    """An entry where the files have it and as they spell it, or else where it belongs."""
    if found := settings.find(name):
        return replace(found[-1], name=found[-1].name[: len(found[-1].key)], text=text)
    known = settings.known[name]
    file = known.file or next((entry.file for entry in settings.entries if entry.group), None)
    if known.group is None or file is None:
        raise Inexpressible
    return Entry(file, known.group, name.rpartition(".")[2], text)


def _with(settings: Settings, edited: list[Entry]) -> Settings:
    replaced = {entry.key for entry in edited}
    return replace(settings, entries=[entry for entry in settings.entries if entry.key not in replaced] + edited)


def _typed(value: Any, model: Model) -> str:
    if isinstance(value, list):
        return ", ".join(_typed(each, model) for each in value)
    if isinstance(value, bool):
        return str(value).lower() if model.yaml else f".{str(value).lower()}."
    if isinstance(value, str):
        return value if model.yaml else "'{}'".format(value.replace("'", "''"))
    if isinstance(value, float) and value >= 1e5:
        mantissa, exponent = f"{value:.12e}".split("e")
        return f"{float(mantissa)}e{int(exponent)}"
    return str(value)


def _line(entry: Entry, model: Model) -> str:
    if model.yaml:
        return f"{entry.file} {entry.group}: {entry.name}: {entry.text}"
    place = f"{entry.file} &{entry.group}" if entry.group else entry.file
    return f"{place}: {entry.name} = {entry.text}"
