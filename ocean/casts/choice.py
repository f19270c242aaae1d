"""Choose among the casts in several files, and join those that belong together: a CTD and its current, say."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from eady.runtime.errors import InputError

from ..cast import Cast
from ..files import naming
from ..flow import measured_flow
from ..sounding import Sounding
from ..sphere import Position, distances, position_text, unit_vectors
from ..stratification import stratification
from ..table import Table
from ..times import choose_time, in_days

_LISTED = 10
_FAR = 50e3  # m. Casts that lie further apart are not of one station.
_USUAL_LATITUDE = 45.0  # for TEOS-10's gravity, which it changes by 0.3% at most

Found = tuple[Path, Cast]


def sounding_of(
    casts: Mapping[Path, list[Cast]], number: str | None, time: str | None, at: Position | None
) -> Sounding:
    """`number` may also be a cast's name. Casts without a position of their own are put `at` the given one."""
    by_role: dict[str, list[Found]] = {"stratification": [], "salinity": [], "current": []}
    for path, found in casts.items():
        for cast in found:
            by_role[_role(cast)].append((path, cast))
    first, *others = (found for found in by_role.values() if found)
    main = _chosen(first, number, time, at)
    parts = [main, *(_partner(found, main[1]) for found in others)]
    names = " and ".join(dict.fromkeys(path.name for path, _ in parts))
    cast = _joined([cast for _, cast in parts], at)
    with naming(" and ".join(dict.fromkeys(str(path) for path, _ in parts))):
        table = Table(cast, _USUAL_LATITUDE)
        found_stratification = stratification(table)
        current = measured_flow(table)
    if math.isnan(cast.latitude):
        table.note("The data state no latitude. Give it with --at LON,LAT, or set physics.latitude in the case.")
    source = f"{names} ({cast})" if str(cast) else names
    return Sounding(source, found_stratification, cast.longitude, cast.latitude, current, notes=tuple(table.notes))


def listing(casts: Sequence[Cast | str]) -> str:
    lines = [f"  {i}. {str(cast) or '(no name, place or time)'}" for i, cast in enumerate(casts[:_LISTED], 1)]
    return "\n".join(lines + [f"  and {len(casts) - _LISTED} more"] * (len(casts) > _LISTED))


def _role(cast: Cast) -> str:
    """Temperature and salinity may come in a file each."""
    if cast.kinds & {"N²", "N", "density", "temperature"}:
        return "stratification"
    return "salinity" if "salinity" in cast.kinds else "current"


def _chosen(found: list[Found], number: str | None, time: str | None, at: Position | None) -> Found:
    if number is not None:
        return _numbered(found, number)
    if at is not None:
        found = _nearest(found, lambda cast: _distance(cast, at))
    if time is not None:
        times = list(dict.fromkeys(cast.time for _, cast in found))
        found = [one for one in found if one[1].time == times[choose_time(times, time)]]
    if len(found) > 1:
        how = "--cast NUMBER, --time DATE or --at LON,LAT" if at is None and time is None else "--cast NUMBER alone"
        raise InputError(f"The data hold {len(found)} casts. Choose one with {how}:\n{_with_files(found)}")
    return found[0]


def _numbered(found: list[Found], number: str) -> Found:
    if number.isdecimal() and 1 <= int(number) <= len(found):
        return found[int(number) - 1]
    named = [(path, cast) for path, cast in found if number == cast.name or number in cast.name.split()]
    if len(named) != 1:
        raise InputError(
            f"--cast {number} is not one of the casts. Give its number in this list:\n{_with_files(found)}"
        )
    return named[0]


def _partner(found: list[Found], main: Cast) -> Found:
    """Of several currents, the one of the same name, or else the nearest in time, or else in place."""
    measures: list[Callable[[Cast], float]] = [
        lambda cast: 0 if cast.name and cast.name == main.name else math.nan,
        lambda cast: abs(in_days(cast.time) - in_days(main.time)),
        lambda cast: _distance(cast, (main.longitude, main.latitude)),
    ]
    for gap in measures:
        found = _nearest(found, gap)
    if len(found) > 1:
        raise InputError(
            f"It is unclear which of these belongs to the cast. Name only the right file:\n{_with_files(found)}"
        )
    return found[0]


def _nearest(found: list[Found], gap: Callable[[Cast], float]) -> list[Found]:
    """The casts with the smallest `gap`, or all of them if no gap is known."""
    gaps = np.array([gap(cast) for _, cast in found])
    return found if np.isnan(gaps).all() else [found[i] for i in np.flatnonzero(gaps == np.nanmin(gaps))]


def _joined(casts: list[Cast], at: Position | None) -> Cast:
    """One cast of several, each with its own depths. A later cast's salinity or current replaces an earlier one's."""
    series = []
    notes = [note for cast in casts for note in cast.notes]
    for i, cast in enumerate(casts):
        later = {"salinity", "velocity"} & {kind for other in casts[i + 1 :] for kind in other.kinds}
        series += [replace(one, axis=f"{one.axis}{'_' * i}") for one in cast.series if one.kind not in later]
    placed = next((cast for cast in casts if cast.position), casts[0])
    longitude, latitude = placed.longitude, placed.latitude
    if at and math.isnan(latitude):
        longitude, latitude = at
    for cast in casts:
        for what, position in (("the other file's cast", placed.position), ("--at", at)):
            if position and cast.position and (gap := _distance(cast, position)) > _FAR:
                notes.append(f"The cast at {position_text(cast.position)} lies {gap / 1000:.0f} km from {what}.")
    return replace(
        casts[0], series=tuple(series), longitude=longitude, latitude=latitude, notes=tuple(dict.fromkeys(notes))
    )


def _distance(cast: Cast, position: Position) -> float:
    return float(distances(unit_vectors(*position), unit_vectors(cast.longitude, cast.latitude)))


def _with_files(found: list[Found]) -> str:
    several = len({path for path, _ in found}) > 1
    return listing([f"{path.name}: {cast}".removesuffix(": ") if several else cast for path, cast in found])
