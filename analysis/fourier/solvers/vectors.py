"""Eigenvectors by inverse iteration, and single modes by Rayleigh-quotient iteration.

Both rest on y = (z − S)⁻¹ x. With |x| = 1, y is an eigenvector of a matrix within 1/|y| of S. And z − y*x / y*y is
the Rayleigh quotient of y, the best guess of its eigenvalue.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np

from ..wave import Wave
from .plane import Plane, nudged

_MOST_TRIES, _MOST_STEPS = 3, 12  # for a vector, and for a mode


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
    vectors = _noise(len(points), resolvent.size).copy()
    for point, vector in zip(points, vectors, strict=True):
        for _ in range(_MOST_TRIES):
            solved = resolvent.solve(nudged(point), vector)
            length = np.linalg.norm(solved)
            vector[:] = solved / length
            if length * resolvent.plane.tolerance(abs(point)) > 1:
                break
        else:
            return None
    return vectors


def refine(resolvent: Resolvent, point: complex, vector: np.ndarray | None) -> tuple[complex, np.ndarray] | None:
    """The eigenpair that a guess leads to. Rows that `vector` lacks, such as a step's history, start as 0."""
    given, size = _noise(1, resolvent.size)[0], resolvent.size
    if vector is not None and vector.any():
        given = 1e-8 * given  # A trace of every mode remains.
        given[: len(vector)] += vector[:size] / np.linalg.norm(vector)
    held = 2 if vector is None else 0  # steps that keep z, to bring out the modes near it
    for step in range(_MOST_STEPS + held):
        shift = complex(nudged(point))
        solved = resolvent.solve(shift, given)
        length = np.linalg.norm(solved)
        if not 0 < length < np.inf:
            return None
        solved /= length
        overlap = np.vdot(solved, given)
        residual, given = np.linalg.norm(given - overlap * solved) / length, solved
        if step >= held:
            point = shift - overlap / length
            if max(abs(point - shift), float(residual)) < resolvent.plane.tolerance(abs(point)):
                return point, given
    return None


@lru_cache(maxsize=64)
def _noise(count: int, size: int) -> np.ndarray:
    """Rows of about unit length."""
    return (np.random.default_rng(0).random((count, 2 * size)) - 0.5).view(complex) * np.sqrt(6 / size)
