"""What every layout of gridded data gives: places with neighbours, and a column of levels at each."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from eady.runtime.errors import InputError

from ..curve import midway
from ..lattice import Lattice
from ..quantities import Series
from ..sphere import EARTH_RADIUS, Position, distances, position_text, unit_vectors, wrapped
from .sources import Sources, Variable
from .state import Field, State

# A place lies within the data if it is this near to a point of theirs, as a share of the farthest neighbour's distance.
# The middle of a triangle has 0.58.
_REACH = 0.6


class Grid(ABC):
    """Places are those of temperature and salinity, counted along flattened dimensions.

    longitude, latitude  of each place, in degrees
    velocity             u and v, if the data have them
    notes                what the reader chose, as sentences for the user
    """

    name: ClassVar[str]
    has_potential_temperature: ClassVar[bool] = True  # where the data call it just temperature
    longitude: np.ndarray
    latitude: np.ndarray
    velocity: tuple[Field, Field] | None

    def __init__(self, sources: Sources, time: str | None) -> None:
        self.state = State(sources, time)
        self.size = math.prod(self.state.places.values())
        self.notes = self.state.notes
        self._radius = 0.01  # degrees: that of the last search, from which the next one starts

    @classmethod
    @abstractmethod
    def recognises(cls, sources: Sources) -> bool: ...

    @abstractmethod
    def ring(self, place: int) -> np.ndarray:
        """The places around this one."""

    def depths(self, places: np.ndarray, salinity: np.ndarray) -> np.ndarray:
        """(places, levels) in m, with NaN where there is no water. Data without a mask have a salinity of 0 there."""
        return np.where(salinity > 0, self.levels, np.nan)

    def interfaces(self, place: int, depth: np.ndarray) -> np.ndarray:
        """The bounds of the layers, for a place's increasing `depth`. By default the layers lie between the levels."""
        return np.append(0, depth[1:] if depth[0] < (depth[1] - depth[0]) else depth)

    def flow(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        """(places, levels, 2): east and north in m/s, on the levels of `depths`."""
        if self.velocity is None:
            return None
        return np.stack([one.converted(np.where(wet, one.columns(places), np.nan)) for one in self.velocity], axis=-1)

    def lattice(self, place: int) -> Lattice | None:
        return None

    @cached_property
    def has_water(self) -> np.ndarray:
        """At each place. This reads one level of the salinity."""
        salinity = self.state.salinity
        top = salinity.variable.level(int(np.argmin(self.levels)), salinity.record)
        return (top > 0) & (top < 1e19)

    @cached_property
    def levels(self) -> np.ndarray:
        """The nominal depths of the levels, in m."""
        variable = self.state.temperature.variable
        return depths_in(variable.source.variables[variable.vertical or ""])

    def points(self, places: Any) -> np.ndarray:
        return unit_vectors(self.longitude[places], self.latitude[places])

    def position(self, place: int) -> Position:
        return wrapped(float(self.longitude[place])), float(self.latitude[place])

    def nearest(self, position: Position, count: int = 1, among: np.ndarray | None = None) -> np.ndarray:
        """Nearest first. Searching a band of latitude needs no tree, which would take more memory than the mesh."""
        radius = self._radius
        while True:
            band = np.flatnonzero((self.latitude > position[1] - radius) & (self.latitude < position[1] + radius))
            band = band if among is None else band[among[band]]
            gaps = distances(unit_vectors(*position), self.points(band))
            found = np.argsort(gaps, kind="stable")[:count]
            farthest = math.degrees(gaps[found].max(initial=0) / EARTH_RADIUS)
            if (len(found) == count and farthest < radius) or radius > 180:
                self._radius = max(1.5 * farthest, 0.01) if count > 1 else self._radius
                return band[found]
            radius *= 3

    def locate(self, position: Position) -> int:
        """The place of the data at a position, if that is in their water."""
        place = int(self.nearest(position)[0])
        ring = distances(self.points(place), self.points(self.ring(place)))
        inside = distances(unit_vectors(*position), self.points(place)) <= _REACH * ring.max(initial=1.0)
        if inside and self._is_water(place):
            return place
        if not self.has_water.any():
            raise InputError(
                f"The record of {self.state.time} holds no water: its salinity is 0 or missing everywhere. ICON's "
                "first record is like that. Choose another with --time."
            )
        water = int(self.nearest(position, among=self.has_water)[0])
        gap = distances(unit_vectors(*position), self.points(water)) / 1000
        longitude, latitude = self.position(water)
        where = "on land" if inside else f"on land or outside the data, which cover {self.extent()}"
        raise InputError(
            f"{position_text(position)} is {where}. The nearest water is {gap:.0f} km away: "
            f"give --at {round(longitude, 4)},{round(latitude, 4)}."
        )

    def extent(self) -> str:
        """In words. The longitudes are those that leave the widest gap outside."""
        taken = np.flatnonzero(np.bincount((self.longitude[np.isfinite(self.longitude)] % 360).astype(int)))
        gaps = np.diff(taken, append=taken[0] + 360)
        latitudes = f"latitudes {np.nanmin(self.latitude):.1f} to {np.nanmax(self.latitude):.1f}"
        if gaps.max() < 10:
            return f"all longitudes, and {latitudes}"
        west = taken[(gaps.argmax() + 1) % len(taken)]
        eastward = (self.longitude - west) % 360
        first, last = wrapped(west + np.nanmin(eastward)), wrapped(west + np.nanmax(eastward))
        return f"longitudes {first:.1f} to {last:.1f} and {latitudes}"

    def _is_water(self, place: int) -> bool:
        places = np.array([place])
        salinity = self.state.salinity.columns(places)
        return bool((np.isfinite(self.depths(places, salinity)) & (salinity < 1e19)).any() and (salinity > 0).any())


def depths_in(variable: Variable) -> np.ndarray:
    """A vertical coordinate as depths in m. Pressures are converted at a latitude of 45°."""
    quantity = "pressure" if variable.quantity == "pressure" else "depth"
    values = abs(Series(variable.name, quantity, variable.unit, variable.read()).converted())
    if quantity == "pressure":
        import gsw

        return -gsw.z_from_p(values, 45)
    return values


def bounds_of(middles: np.ndarray) -> np.ndarray:
    """The interfaces, from 0, of layers with these mid-depths."""
    bounds = [0.0]
    for middle in middles:
        bounds.append(2 * middle - bounds[-1])
    if (np.array(bounds[1:-1]) < middles[1:]).all() and (np.diff(bounds) > 0).all():
        return np.array(bounds)
    return np.array([0, *midway(middles), 1.5 * middles[-1] - 0.5 * middles[-2]])  # They were not in the middle.


def degrees_in(variable: Variable, key: object = ..., unit: str = "degree") -> np.ndarray:
    """A longitude or a latitude. `unit` is that of a variable that states none."""
    values = variable.read(key)
    return np.degrees(values, out=values) if (variable.unit or unit).lower().startswith("rad") else values
