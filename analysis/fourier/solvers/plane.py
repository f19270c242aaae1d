"""The complex plane in which eigenvalues are sought: z is a step's amplification factor, or else λ in units of M²/N."""

from typing import Any

import numpy as np

from ..wave import Wave

_TOLERANCE = 1e-7  # in M²/N
_NUDGE = 1e-14 + 1e-14j  # relative


def nudged(points: Any) -> Any:
    """Just far enough from `points` to have round-off of their own, and to keep z − S from being exactly singular."""
    return points + _NUDGE * (1 + abs(points))


class Plane:
    """The growth of a point is |z| for a step, and else Re z. So a line of equal growth is a circle, or is straight."""

    def __init__(self, wave: Wave) -> None:
        self._wave = wave
        self.stepped = wave.case.scheme.stepped
        self._dt = wave.case.run.dt or 0.0
        self._growth_unit = wave.case.physics.growth_unit
        self.unit = 1.0 if self.stepped else self._growth_unit  # the eigenvalue of `Wave.matrix` at z = 1

    def point(self, value: complex) -> complex:
        """z for λ in 1/s."""
        return complex(np.exp(value * self._dt) if self.stepped else value / self.unit)

    def rates(self, points: np.ndarray) -> np.ndarray:
        """λ for each z."""
        return self._wave.rates(points * self.unit)

    def growth(self, points: np.ndarray) -> np.ndarray:
        """It changes by no more than z does."""
        return abs(points) if self.stepped else points.real

    def growth_of_rate(self, rate: float) -> float:
        """The `rate` is in 1/s, and may be infinite."""
        return float(np.exp(min(rate * self._dt, 700)) if self.stepped else rate / self.unit)

    def along(self, growth: float, distances: np.ndarray) -> np.ndarray:
        """The points on the line of that `growth`, at these `distances` along it from the real axis."""
        return growth * np.exp(1j * distances / growth) if self.stepped else growth + 1j * distances

    def half_length(self, growth: float, radius: float) -> float:
        """How far a line of that `growth` runs to each side of the real axis, before it is a `radius` away from 0."""
        return np.pi * growth if self.stepped else radius

    def tolerance(self, growth: float) -> float:
        """The change of z, at that `growth`, that moves λ by 1e-7 M²/N."""
        return _TOLERANCE * (self._growth_unit * self._dt * growth if self.stepped else 1)
