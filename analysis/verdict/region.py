"""The wavevectors that a search may visit, the whole zone or one axis, and where it looks first."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from eady.cases import Case
from eady.cases.catalogue import IDEAL
from eady.mesh.lattice import shortest

from ..datasets.sampling import along, axis_direction, reciprocal_basis, zone_corners, zone_edge

_PLASTIC = 1.324717957244746  # Multiples of (1/p, 1/p²) fill the square as evenly as any sequence.
_ON_AN_AXIS, _LONG = 1 / 12, 1 / 7  # shares of a scan's samples
_LONG_WAVES = 0.7, 4.5  # wavenumbers, times the deformation radius


@dataclass(frozen=True)
class Region:
    """For one flow, on a lattice whose rows lie at `rotation` radians to x. Of ±k only one is visited."""

    case: Case
    rotation: float = 0.0
    axis: str | None = None

    @property
    def directions(self) -> np.ndarray:
        """Rows are the unit vectors in which a search may move."""
        physics = self.case.physics
        return np.array([axis_direction(self.case, self.axis)] if self.axis else [physics.direction, physics.across])

    def spacing(self, count: int) -> float:
        """About how far apart `count` samples lie, in rad/m."""
        if self.axis:
            return zone_edge(self.case, self.directions[0], self.rotation) / count
        return math.sqrt(abs(np.linalg.det(reciprocal_basis(self.case))) / (2 * count))

    def samples(self, count: int) -> np.ndarray:
        """About `count` wavevectors: spread evenly, among the long waves, on the flow's axes and at special points."""
        if self.axis:
            return along(self.case, self.directions[0], count, self.rotation)
        physics, on_an_axis, long = self.case.physics, round(_ON_AN_AXIS * count), round(_LONG * count)
        # Each flow starts the sequence elsewhere, so that together they sample the zone densely.
        start = zlib.crc32(repr((physics.flow_angle, physics.flow_shift)).encode()) % 10_000
        square = np.outer(start + np.arange(count - 2 * on_an_axis - long), [1 / _PLASTIC, 1 / _PLASTIC**2]) % 1
        spread = square * [1, 0.5] @ reciprocal_basis(self.case, self.rotation)
        disc = _LONG_WAVES[1] / self._radius * np.sqrt(square[:long, 0]) * np.exp(1j * np.pi * square[:long, 1])
        long_waves = [self.clipped(np.array([wave.real, wave.imag])) for wave in disc]
        axes = [along(self.case, way, on_an_axis, self.rotation) for way in self.directions]
        return np.vstack([self._wrapped(spread), *long_waves, *axes, zone_corners(self.case, self.rotation)])

    @property
    def eady_wavenumber(self) -> float:
        """Of the fastest baroclinic wave, roughly."""
        return 1.6 / self._radius

    @property
    def _radius(self) -> float:
        """The length on which the fastest baroclinic wave has the wavenumber 1.6."""
        physics = self.case.physics
        return (
            physics.buoyancy_frequency * physics.depth / abs(physics.coriolis) * math.sqrt(1 + 1 / physics.richardson)
        )

    def long_waves(self, count: int) -> np.ndarray:
        """Along the first direction, around the fastest baroclinic wave."""
        wavenumbers = np.geomspace(*_LONG_WAVES, count) / self._radius
        inside = wavenumbers < zone_edge(self.case, self.directions[0], self.rotation)
        return np.outer(wavenumbers[inside], self.directions[0])

    def clipped(self, k: np.ndarray) -> np.ndarray:
        """`k`, shortened to the zone's rim if it lies beyond."""
        length = math.hypot(*k)
        return k * min(1, zone_edge(self.case, k / length, self.rotation) / length) if length else k

    def allowed(self, k: np.ndarray) -> np.ndarray:
        """Where a climb that wants to go to `k` may go. On a lattice the zone has no rim to stop at."""
        return self.clipped(k) if self.axis or self.case.scheme.grid == IDEAL else k

    def named(self, k: np.ndarray) -> np.ndarray:
        """The same wave, by its wavevector within the zone and the upper half-plane."""
        return k if self.axis else self._wrapped(k[None])[0]

    def _wrapped(self, k: np.ndarray) -> np.ndarray:
        k = shortest(k, reciprocal_basis(self.case, self.rotation))
        return k * np.where(k @ [1e-9, 1] < 0, -1, 1)[:, None]
