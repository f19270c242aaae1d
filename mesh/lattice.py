"""The translation symmetry of a regular mesh: its unit cells, and the wavevectors that fit its periods."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np


def unit_basis(corners: int) -> np.ndarray:
    """Rows are the two lattice vectors of unit spacing: at 60° for triangles, at 90° for squares."""
    return np.array([[1.0, 0.0], [0.5, np.sqrt(3) / 2]]) if corners == 3 else np.eye(2)


def rotation(angle: float) -> np.ndarray:
    """`rows @ rotation(angle)` turns row vectors anticlockwise by `angle` radians."""
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def shortest(vectors: np.ndarray, basis: np.ndarray, reach: int = 1) -> np.ndarray:
    """Each of `vectors` (..., 2), moved by whole rows of `basis` to its minimum image: the nearest to the origin."""
    start = best = vectors - np.rint(vectors @ np.linalg.inv(basis)) @ basis
    for shift in itertools.product(range(reach, -reach - 1, -1), repeat=2):
        trial = start + np.array(shift) @ basis
        nearer = (trial**2).sum(-1) < (best**2).sum(-1) * (1 - 1e-9)
        best = np.where(nearer[..., None], trial, best)
    return best


@dataclass(frozen=True, eq=False)
class Lattice:
    """A lattice with a vertex at `origin`, closed into a torus.

    basis   (2, 2)  rows are the lattice vectors, in m
    cycles  (2, 2)  rows are the torus's periods, in whole lattice vectors
    """

    basis: np.ndarray
    cycles: np.ndarray
    origin: np.ndarray

    @property
    def angle(self) -> float:
        """The direction of the rows from the x axis, in radians."""
        return float(np.arctan2(self.basis[0, 1], self.basis[0, 0]))

    @cached_property
    def _diagonal_form(self) -> tuple[np.ndarray, tuple[int, int]]:
        """A change of integer coordinates after which the torus is a plain n₁ × n₂ array.

        The periods are diagonalized by Euclid's algorithm on rows and columns, as for the Smith normal form.
        """
        cycles = self.cycles.astype(np.int64)
        change = np.eye(2, dtype=np.int64)
        while cycles[0, 1] or cycles[1, 0]:
            while cycles[1, 0]:
                if not cycles[0, 0] or abs(cycles[1, 0]) < abs(cycles[0, 0]):
                    cycles = cycles[::-1].copy()
                cycles[1] -= cycles[1, 0] // cycles[0, 0] * cycles[0]
            while cycles[0, 1]:
                if not cycles[0, 0] or abs(cycles[0, 1]) < abs(cycles[0, 0]):
                    cycles = cycles[:, ::-1].copy()
                    change = change[:, ::-1].copy()
                times = cycles[0, 1] // cycles[0, 0]
                cycles[:, 1] -= times * cycles[:, 0]
                change[:, 1] -= times * change[:, 0]
        return change, (abs(int(cycles[0, 0])), abs(int(cycles[1, 1])))

    @property
    def shape(self) -> tuple[int, int]:
        """The unit cells as an array that a plain two-dimensional FFT can transform."""
        return self._diagonal_form[1]

    def cell_index(self, coordinates: np.ndarray) -> np.ndarray:
        """The flat index into `shape` of the cells at whole lattice `coordinates` (..., 2)."""
        first, second = np.moveaxis(coordinates @ self._diagonal_form[0], -1, 0)
        return np.ravel_multi_index((first, second), self.shape, mode="wrap")

    def sublattices(self, points: np.ndarray) -> np.ndarray:
        """Sort `points` (n, 2) into a table (sublattice, cell) of their indices.

        Triangles come as up, down; edges as those at −60°, 60°, 0° to the rows (squares: 0°, 90°).
        """
        sixths = np.rint(6 * (points - self.origin) @ np.linalg.inv(self.basis)).astype(np.int64)
        cell, offset = np.divmod(sixths, 6)
        order = [(0, 0), (2, 2), (4, 4), (3, 3), (0, 3), (3, 0)]
        if abs(self.basis[0] @ self.basis[1]) < 1e-9 * (self.basis[0] @ self.basis[0]):
            order = [(0, 0), (3, 3), (3, 0), (0, 3)]
        members = [np.flatnonzero((offset == place).all(1)) for place in order]
        return np.array([found[np.argsort(self.cell_index(cell[found]))] for found in members if len(found)])

    def wavevectors(self) -> tuple[np.ndarray, np.ndarray]:
        """One of each pair ±k: its flat index in the FFT of `shape`, and k (n, 2) in the first Brillouin zone."""
        modes = np.indices(self.shape).reshape(2, -1)
        mirror = np.ravel_multi_index(tuple(-modes), self.shape, mode="wrap")
        reciprocal = 2 * np.pi * np.linalg.inv(self.basis).T
        turns = (modes.T / self.shape) @ self._diagonal_form[0].T
        k = shortest((turns - np.rint(turns)) @ reciprocal, reciprocal)
        k[abs(k) < 1e-10 * abs(reciprocal).max()] = 0
        # Of the two, keep the one that points up, or else to the right.
        rank = np.argsort(np.lexsort(np.round(k / abs(reciprocal).max(), 9).T))
        kept = np.flatnonzero(rank >= rank[mirror])
        kept = kept[np.argsort(rank[kept])]
        return kept, k[kept]
