"""What every layout of gridded data gives: places with neighbours, and a column of levels at each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from eady.runtime.errors import InputError

from ..curve import midway
from ..lattice import Lattice
from ..quantities import LEAST_FILL, Series
from ..sphere import EARTH_RADIUS, Position, distances, position_text, unit_vectors, wrapped
from .box import Box
from .sources import Sources, Variable
from .state import Field, State

# A position is inside the data if its distance to the nearest place is at most this share of the distance from that
# place to its farthest neighbour. For the centre of a regular triangle the share is 0.58.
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
        self._tree: Any = None  # of all places, once `water_at` has needed it

    @classmethod
    @abstractmethod
    def recognises(cls, sources: Sources) -> bool: ...

    @abstractmethod
    def ring(self, place: int) -> np.ndarray:
        """The direct neighbours of this place (its one-ring)."""

    def rings(self, places: Sequence[int]) -> list[np.ndarray]:
        return [self.ring(place) for place in places]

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
        return (top > 0) & (top < LEAST_FILL)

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
        """Nearest first. For a few places, searching a band of latitude is quicker than building a k-d tree."""
        if self._tree is not None and among is None:
            return self._tree.query(unit_vectors(*position), range(1, min(count, self.size) + 1))[1]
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
        """The place nearest to a position. A position on land or outside the data is refused."""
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
        where = "on land" if inside else f"on land or outside the data, which cover {self.box}"
        raise InputError(
            f"{position_text(position)} is {where}. The nearest water is {gap:.0f} km away: "
            f"give --at {round(longitude, 4)},{round(latitude, 4)}."
        )

    def water_at(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """For many positions at once: the place at each, or −1 on land and outside the data."""
        if self._tree is None:
            from scipy.spatial import KDTree

            points = np.concatenate([self.points(slice(i, i + 2**18)) for i in range(0, self.size, 2**18)])
            self._tree = KDTree(np.nan_to_num(points, copy=False), leafsize=64, balanced_tree=False)
        gaps, found = self._tree.query(unit_vectors(longitude, latitude))
        places, inverse = np.unique(found, return_inverse=True)
        return np.where((gaps <= self.reach(places)[inverse]) & self.has_water[found], found, -1)

    def reach(self, places: np.ndarray) -> np.ndarray:
        """How far from each place its water goes, in radii of the Earth: most of the way to its fourth neighbour."""
        assert self._tree is not None
        return 0.75 * self._tree.query(self.points(places), [5])[0][:, 0]

    def source(self, place: int | None = None) -> str:
        """The files, the layout, the place and the time, in words."""
        fields = self.state.temperature, self.state.salinity
        files = " and ".join(dict.fromkeys(one.variable.source.path.name for one in fields))
        facts = [self.name, "" if place is None else position_text(self.position(place))]
        facts += [self.state.time] * (self.state.time != "record 1")
        return f"{files} ({', '.join(filter(None, facts))})" if any(facts) else files

    @cached_property
    def box(self) -> Box:
        return Box.around(self.longitude, self.latitude)

    def _is_water(self, place: int) -> bool:
        places = np.array([place])
        salinity = self.state.salinity.columns(places)
        wet = np.isfinite(self.depths(places, salinity)) & (salinity < LEAST_FILL)
        return bool(wet.any() and (salinity > 0).any())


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
    return np.array([0, *midway(middles), 1.5 * middles[-1] - 0.5 * middles[-2]])  # The levels are not mid-depths.


def degrees_in(variable: Variable, key: object = ..., unit: str = "degree") -> np.ndarray:
    """A longitude or a latitude. `unit` is that of a variable that states none."""
    values = variable.read(key)
    return np.degrees(values, out=values) if (variable.unit or unit).lower().startswith("rad") else values
