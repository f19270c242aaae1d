"""Eigenvectors by inverse iteration, and single modes by Rayleigh-quotient iteration.

Both rest on y = (z − S)⁻¹ x. With |x| = 1, the pair (z, y) is an eigenpair of a matrix within 1/|y| of S. And
z − y*x / y*y is the Rayleigh quotient of y, the best guess of its eigenvalue.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np

from ..wave import Wave
from .plane import Plane, nudged

_FOR_A_VECTOR = 3  # steps at a known eigenvalue
_WITHOUT_A_VECTOR = 2  # steps that keep a guessed eigenvalue, to bring out the modes near it
_FOR_A_MODE = 12  # steps that update it
_TRACE = 1e-8  # of noise in a first vector, so that every mode has a part in it


class Resolvent(Protocol):
    plane: Plane
    size: int

    def solve(self, point: complex, given: np.ndarray) -> np.ndarray:
        """(z − S)⁻¹ x at the `point` z, for the `given` x."""


class Dense:
    """The resolvent of a small problem."""

    def __init__(self, wave: Wave) -> None:
        self.plane = Plane(wave)
        self._matrix = wave.matrix()[0] / self.plane.unit
        self.size = len(self._matrix)

    def solve(self, point: complex, given: np.ndarray) -> np.ndarray:
        return np.linalg.solve(point * np.eye(self.size) - self._matrix, given)


def eigenvectors(resolvent: Resolvent, points: np.ndarray) -> np.ndarray | None:
    """A row for each of the eigenvalues `points`, or None if one has no residual within the tolerance.

    Each starts from noise of its own, so that those of a multiple eigenvalue are independent.
    """
    vectors = noise(len(points), resolvent.size).copy()
    for point, vector in zip(points, vectors, strict=True):
        if (found := _inverse_iteration(resolvent, point, vector, _FOR_A_VECTOR, 0)) is None:
            return None
        vector[:] = found[1]
    return vectors


def refine(resolvent: Resolvent, point: complex, vector: np.ndarray | None) -> tuple[complex, np.ndarray] | None:
    """The eigenpair that a guess leads to. Rows that `vector` lacks, such as a step's history, start as 0."""
    start = noise(1, resolvent.size)[0]
    if vector is not None and vector.any():
        start = _TRACE * start
        start[: len(vector)] += vector[: resolvent.size] / np.linalg.norm(vector)
    return _inverse_iteration(resolvent, point, start, _WITHOUT_A_VECTOR if vector is None else 0, _FOR_A_MODE)


def _inverse_iteration(
    resolvent: Resolvent, point: complex, vector: np.ndarray, fixed: int, moving: int
) -> tuple[complex, np.ndarray] | None:
    """The shift stays at `point` for so many `fixed` steps, and follows the Rayleigh quotient in the `moving` ones."""
    for step in range(fixed + moving):
        shift = nudged(complex(point))
        solved = resolvent.solve(shift, vector)
        squared = np.vdot(solved, solved).real
        if not 0 < squared < np.inf:
            return None
        quotient = shift - np.vdot(solved, vector) / squared
        vector = solved * squared**-0.5
        if squared * resolvent.plane.tolerance(abs(point)) ** 2 > 1:
            return quotient, vector
        if step >= fixed:
            point = quotient
    return None


@lru_cache(maxsize=64)
def noise(count: int, size: int) -> np.ndarray:
    """Random rows of about unit length, the same in each call."""
    return (np.random.default_rng(0).random((count, 2 * size)) - 0.5).view(complex) * np.sqrt(6 / size)
