"""A range of longitudes and latitudes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eady.runtime.errors import InputError

from ..sphere import EARTH_RADIUS, wrapped

_AROUND_THE_GLOBE = 10  # degrees. Longitudes with no wider gap go all the way round.


@dataclass(frozen=True)
class Box:
    """In degrees. `east` is greater than `west`, and so may pass 180."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def given(cls, sides: Sequence[float]) -> "Box":
        """From west, east, south and north. It runs eastward from the first to the second."""
        if len(sides) != 4 or not all(map(math.isfinite, sides)) or not -90 <= sides[2] < sides[3] <= 90:
            raise InputError("--box takes the degrees west, east, south and north, like -80,-40,25,50.")
        if sides[0] == sides[1]:
            raise InputError("--box has no width. For all longitudes give -180,180.")
        return cls(sides[0], sides[0] + ((sides[1] - sides[0]) % 360 or 360), sides[2], sides[3])

    @classmethod
    def around(cls, longitude: np.ndarray, latitude: np.ndarray) -> "Box":
        """The smallest that holds these points: it leaves out the widest gap in longitude."""
        south, north = float(np.nanmin(latitude)), float(np.nanmax(latitude))
        taken = np.flatnonzero(np.bincount((longitude[np.isfinite(longitude)] % 360).astype(int)))
        gaps = np.diff(taken, append=taken[0] + 360)
        if gaps.max() < _AROUND_THE_GLOBE:
            return cls(-180, 180, south, north)
        start = float(taken[(gaps.argmax() + 1) % len(taken)])
        eastward = (longitude - start) % 360
        west = wrapped(start + float(np.nanmin(eastward)))
        return cls(west, west + float(np.nanmax(eastward) - np.nanmin(eastward)), south, north)

    @property
    def is_global(self) -> bool:
        return self.east - self.west >= 360

    @property
    def area(self) -> float:
        """In m²."""
        height = math.sin(math.radians(self.north)) - math.sin(math.radians(self.south))
        return EARTH_RADIUS**2 * math.radians(self.east - self.west) * height

    def within(self, other: "Box") -> "Box":
        """Cut down to `other`, as far as that leaves one piece."""
        west, east = (other.west, other.east) if self.is_global else (self.west, self.east)
        if not self.is_global and not other.is_global and east - west + other.east - other.west < 360:
            turn = 360 * round((west + east - other.west - other.east) / 720)
            west, east = max(west, other.west + turn), min(east, other.east + turn)
        return Box(west, east, max(self.south, other.south), min(self.north, other.north))

    def at(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longitudes and latitudes of points in the unit square, by the cylindrical equal-area projection."""
        low, high = np.sin(np.radians([self.south, self.north]))
        latitude = np.degrees(np.arcsin(low + shares[:, 1] * (high - low)))
        return self.west + shares[:, 0] * (self.east - self.west), latitude

    def __str__(self) -> str:
        latitudes = f"latitudes {self.south:.1f} to {self.north:.1f}"
        if self.is_global:
            return f"all longitudes, and {latitudes}"
        return f"longitudes {wrapped(self.west):.1f} to {wrapped(self.east):.1f} and {latitudes}"
