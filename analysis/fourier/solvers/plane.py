"""The plane in which eigenvalues are sought: z is a step's factor, or else λ in units of M²/N."""

from typing import Any

import numpy as np

from ..wave import Wave

_TOLERANCE = 1e-7  # in M²/N
_NUDGE = 1e-14 + 1e-14j  # relative


def nudged(points: Any) -> Any:
    """Just far enough from `points` to have round-off of their own, and to keep z − S from being exactly singular."""
    return points + _NUDGE * (1 + abs(points))


class Plane:
    def __init__(self, wave: Wave) -> None:
        self._wave, self._stepped, self._dt = wave, wave.case.scheme.stepped, wave.case.run.dt or 0.0
        self._growth_unit = wave.case.physics.growth_unit
        self.unit = 1.0 if self._stepped else self._growth_unit  # the eigenvalue of `Wave.matrix` at z = 1

    def point(self, rate: complex) -> complex:
        """z for λ in 1/s."""
        return complex(np.exp(rate * self._dt) if self._stepped else rate / self.unit)

    def level(self, growth: float) -> float:
        """The `height` of a growth rate in 1/s, which may be infinite."""
        return float(np.exp(min(growth * self._dt, 700)) if self._stepped else growth / self.unit)

    def rates(self, points: np.ndarray) -> np.ndarray:
        """λ for each z."""
        return self._wave.rates(points * self.unit)

    def height(self, points: np.ndarray) -> np.ndarray:
        """What is larger for a faster mode: |z| or Re z. It changes by no more than z does."""
        return abs(points) if self._stepped else points.real

    def along(self, height: float, distances: np.ndarray) -> np.ndarray:
        """The z on the line of that `height`, at these `distances` along it from the real axis."""
        return height * np.exp(1j * distances / height) if self._stepped else height + 1j * distances

    def half_length(self, height: float, radius: float) -> float:
        """How far to go `along` a line each way to have seen all of it within a `radius` of 0."""
        return np.pi * height if self._stepped else radius

    def tolerance(self, height: float) -> float:
        """The change of z, at that `height`, that moves λ by 1e-7 M²/N."""
        return _TOLERANCE * (self._growth_unit * self._dt * height if self._stepped else 1)
