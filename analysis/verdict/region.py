"""The wavevectors that a search may visit, in the Brillouin zone or on one axis, and where it looks first."""

import math
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eady.cases import Case
from eady.mesh.lattice import shortest

from ..datasets.sampling import (
    along,
    axis_direction,
    evenly_in_a_square,
    reciprocal_basis,
    zone_corners,
    zone_edge,
    zone_share,
)
from ..tolerances import RESOLVED_SPACINGS

_ON_AN_AXIS = 1 / 16  # of the samples, for each of the two axes
_LONG = 1 / 4  # of the samples, for the long waves
_CORNERS_FROM = 40  # samples
# These grids do not feel a checkerboard of pressure. So Eady's narrow peak has aliases beside the zone's corners.
_WITH_CHECKERBOARDS = ("tri-a", "quad-a", "quad-b")
_ALIASES_FROM = 12  # samples
# Of the way to the boundary of the Brillouin zone. Symbols can vanish there, and tri-c has a sharp peak close by.
_JUST_INSIDE = 0.98
_TINY = 1e-100  # rad/m, in place of a wavenumber of 0
_SLACK = 1e-9  # relative, so that a wave on the edge of a band lies within it


@dataclass(frozen=True)
class Region:
    """For one flow, on a lattice whose rows lie at `rotation` radians to x. Of ±k only one is visited.

    Growth is `periodic` in k on a lattice, but not with exact operators. `band` bounds the wavenumber, in rad/m.
    """

    case: Case
    rotation: float = 0.0
    axis: str | None = None
    periodic: bool = True
    band: tuple[float, float] = (0.0, math.inf)

    @cached_property
    def directions(self) -> np.ndarray:
        """Rows are the unit vectors in which a search may move."""
        physics = self.case.physics
        return np.array([axis_direction(self.case, self.axis)] if self.axis else [physics.direction, physics.across])

    @property
    def eady_wavenumber(self) -> float:
        """Of the fastest baroclinic wave, roughly."""
        physics = self.case.physics
        radius = physics.buoyancy_frequency * physics.depth / abs(physics.coriolis)
        return 1.6 / (radius * math.sqrt(1 + 1 / physics.richardson))

    def is_long(self, k: np.ndarray) -> bool:
        """Whether a wave is resolved, and longer than the fastest baroclinic one."""
        return math.hypot(*k) <= min(self.eady_wavenumber, 2 * np.pi / (RESOLVED_SPACINGS * self.case.mesh.spacing))

    def spacing(self, count: int) -> float:
        """About how far apart `count` samples lie, in rad/m."""
        if self.axis:
            return zone_edge(self.case, self.directions[0], self.rotation) / count
        return math.sqrt(abs(np.linalg.det(reciprocal_basis(self.case))) / (2 * count))

    def samples(self, count: int) -> np.ndarray:
        """About `count` wavevectors: spread evenly, among the long waves, on the flow's axes and at special points."""
        if not count:
            return np.zeros((0, 2))
        if self.axis:
            k = along(self.case, self.directions[0], count, self.rotation)
        elif self.band[1] < math.inf:
            k = self._long_waves(count, self.band[1])
        else:
            on_an_axis = round(_ON_AN_AXIS * count)
            long = round(_LONG * count)
            spread = self._square(count - 2 * on_an_axis - long) * [1, 0.5] @ reciprocal_basis(self.case, self.rotation)
            parts = [self._wrapped(spread), self._long_waves(long, np.pi / (2 * self.case.mesh.spacing))]
            parts += [along(self.case, way, on_an_axis, self.rotation) for way in self.directions if on_an_axis]
            corners = zone_corners(self.case, self.rotation)
            parts += [corners, _JUST_INSIDE * corners[1:]] * (count >= _CORNERS_FROM)
            if self.case.scheme.grid in _WITH_CHECKERBOARDS and count >= _ALIASES_FROM:
                parts += [self._wrapped(corners[1:] + self.eady_wavenumber * way) for way in self.directions]
            k = np.vstack(parts)
        return k[self.holds(k)]

    def beside_the_boundary(self) -> np.ndarray:
        """Just inside the zone: at the middle of each side, and at one corner, since all corners are the same wave."""
        points = _JUST_INSIDE * zone_corners(self.case, self.rotation)[1:]
        lengths = np.hypot(*points.T)
        is_corner = ~np.isclose(lengths, lengths.min())
        return np.vstack([points[~is_corner], points[is_corner][:1]])

    def holds(self, k: np.ndarray) -> np.ndarray:
        """Whether `k`, or each of its rows, lies in the band."""
        wavenumber = np.hypot(*k.T)
        return (wavenumber >= self.band[0] * (1 - _SLACK)) & (wavenumber <= self.band[1] * (1 + _SLACK))

    def allowed(self, k: np.ndarray) -> np.ndarray:
        """The nearest to `k`, or to each of its rows, that may be visited. Periodic growth has no boundary."""
        if self.axis:
            k = np.linalg.norm(k, axis=-1, keepdims=True) * self.directions[0]
        wavenumber = np.maximum(np.linalg.norm(k, axis=-1, keepdims=True), _TINY)
        k = k * (wavenumber.clip(*self.band) / wavenumber)
        if self.axis or not self.periodic:
            k = k / np.maximum(zone_share(self.case, k, self.rotation), 1)[..., None]
        return k

    def named(self, k: np.ndarray) -> np.ndarray:
        """The same wave, by its wavevector within the Brillouin zone and the upper half-plane."""
        if self.axis:
            return k
        return (self._wrapped(k[None]) if self.periodic else _in_upper_half(k[None]))[0]

    def _square(self, count: int) -> np.ndarray:
        """Points in the unit square. Each flow starts the sequence elsewhere, so that together they lie densely."""
        physics = self.case.physics
        start = zlib.crc32(repr((physics.flow_angle, physics.flow_shift)).encode()) % 10_000
        return evenly_in_a_square(count, start)

    def _long_waves(self, count: int, largest: float) -> np.ndarray:
        """Up to the `largest` wavenumber. A third run along the flow, evenly in log k, as true waves mostly do."""
        smallest = max(self.band[0], min(self.eady_wavenumber / 3, largest / 8))
        on_axis = np.geomspace(largest, smallest, count // 3)
        radial, turn = self._square(count - len(on_axis)).T
        # Evenly in √k: between even in log k, which suits true waves, and even in area, which suits false ones.
        others = (math.sqrt(smallest) + radial * (math.sqrt(largest) - math.sqrt(smallest))) ** 2
        waves = np.append(on_axis, others * np.exp(1j * np.pi * turn))
        return np.stack([waves.real, waves.imag], 1) @ self.directions

    def _wrapped(self, k: np.ndarray) -> np.ndarray:
        return _in_upper_half(shortest(k, reciprocal_basis(self.case, self.rotation)))


def _in_upper_half(k: np.ndarray) -> np.ndarray:
    return k * np.where(k @ [1e-9, 1] < 0, -1, 1)[:, None]
