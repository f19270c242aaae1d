"""The variables of temperature, salinity and flow in a set of files, at one time."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eady.runtime.errors import InputError

from ..files import naming
from ..quantities import SALINITIES, TEMPERATURES, Series, preference
from ..times import choose_time
from .sources import Sources, Variable


@dataclass(frozen=True)
class Field:
    """A variable at one of its records."""

    variable: Variable
    record: int

    def columns(self, places: np.ndarray) -> np.ndarray:
        """(places, levels), in the file's unit."""
        return self.variable.columns(places, self.record)

    def converted(self, values: np.ndarray) -> np.ndarray:
        """In °C, g/kg or m/s. Values on land must have been masked."""
        variable = self.variable
        with naming(variable.source.path):
            return Series(variable.name, variable.quantity or "u", variable.unit, values).converted()


class State:
    """The record that `time` names, or else the last: a run's first record may be empty."""

    def __init__(self, sources: Sources, time: str | None) -> None:
        self._variables = [one for one in sources.variables() if one.vertical and one.horizontal and one.source.records]
        self.notes = list(sources.notes)
        temperatures = self._holding(TEMPERATURES)
        if missing := [kind[-1] for kind in (TEMPERATURES, SALINITIES) if not self._holding(kind)]:
            names = ", ".join(list(dict.fromkeys(one.name for one in self._variables))[:10]) or "nothing"
            raise InputError(
                f"The data have no {' and no '.join(missing)} on levels, which N² needs. They have {names}. "
                f"Add the file with the {' and the '.join(missing)}."
            )
        if time is None:
            self.time = max((one.source.last_time for one in temperatures), key=_in_order)
            if (count := sum(source.records for source in {one.source for one in temperatures})) > 1:
                self.notes.append(f"This is the last of {count} records. --time chooses another.")
        else:
            times = sorted({stamp for one in temperatures for stamp in one.source.times}, key=_in_order)
            self.time = times[choose_time(times, time)]
        self._first = temperatures[0].source
        temperature = self._at_the_time(temperatures)
        assert temperature is not None
        self.temperature = temperature
        self._first = temperature.variable.source
        self.places = temperature.variable.horizontal

        salinity = self._at_the_time(
            [one for one in self._holding(SALINITIES) if one.shape[-2:] == temperature.variable.shape[-2:]]
        )
        if salinity is None:
            raise InputError(
                f"There is no salinity for the time ({self.time}) and the grid of {self._first.path}. "
                "Add its file, or choose another --time."
            )
        self.salinity = salinity

    def field(self, is_wanted: Callable[[Variable], bool]) -> Field | None:
        """Such a variable at the same time, if possible from the temperature's file."""
        return self._at_the_time([one for one in self._variables if is_wanted(one)])

    def velocity(self, fits: Callable[[Variable], bool] | None = None) -> tuple[Field, Field] | None:
        """u and v, on the temperature's places unless `fits` says otherwise."""
        fits = fits or (lambda one: list(one.horizontal.values()) == list(self.places.values()))
        u, v = (self._at_the_time([one for one in self._holding((name,)) if fits(one)]) for name in "uv")
        return (u, v) if u and v else None

    @property
    def has_velocity(self) -> bool:
        """At any time and place."""
        return bool(self._holding(("u", "v")))

    def _holding(self, quantities: tuple[str, ...]) -> list[Variable]:
        found = [one for one in self._variables if one.quantity in quantities]
        return sorted(found, key=lambda one: (quantities.index(one.quantity or ""), preference(one.name)))

    def _at_the_time(self, variables: list[Variable]) -> Field | None:
        variables = sorted(variables, key=lambda one: one.source is not self._first)
        for one in variables:
            if one.source.last_time == self.time:
                return Field(one, one.source.records - 1)
        for one in variables:
            if self.time in one.source.times:
                return Field(one, one.source.times.index(self.time))
        return None


def _in_order(time: str) -> list[int]:
    """Also for `record 10`, which stands for a time that is not known."""
    return [int(number) for number in re.findall(r"\d+", time)]
