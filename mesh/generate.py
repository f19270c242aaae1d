"""Generators of regular meshes, thin strips and irregular Delaunay meshes."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.spatial import Delaunay

from .lattice import Lattice, rotation, unit_basis
from .tables import Mesh, cross

_CELL_FACES = {
    3: np.array([[(0, 0), (1, 0), (0, 1)], [(1, 0), (1, 1), (0, 1)]]),
    4: np.array([[(0, 0), (1, 0), (1, 1), (0, 1)]]),
}


def regular_mesh(nx: int, ny: int, spacing: float, corners: int = 3) -> Mesh:
    """`ny` rows of `nx` vertices, joined into equilateral triangles or, with `corners=4`, squares.

    An odd number of rows of triangles closes with a sideways shift of half a spacing.
    """
    return lattice_mesh(np.array([[nx, 0], [-(ny // 2) if corners == 3 else 0, ny]]), spacing, corners)


def lattice_mesh(cycles: np.ndarray, spacing: float, corners: int = 3, angle: float = 0.0) -> Mesh:
    """The regular mesh whose periods are the rows of `cycles`, in whole lattice vectors, turned by `angle`."""
    lattice = Lattice(spacing * unit_basis(corners) @ rotation(angle), cycles, np.zeros(2))
    # The torus has `rows` distinct rows of the lattice, each of which closes after `columns` vertices.
    rows = math.gcd(*cycles[:, 1])
    columns = math.prod(lattice.shape) // rows
    row, column = np.indices((rows, columns)).reshape(2, -1)
    cells = np.stack([column - (row // 2 if corners == 3 else 0), row], 1)
    to_periods = np.linalg.inv(cycles)
    if cycles[0, 1]:
        cells -= np.floor(cells @ to_periods + 1e-9).astype(int) @ cycles

    wanted = (cells[:, None, None] + _CELL_FACES[corners]).reshape(-1, corners, 2)
    vertices = np.argsort(lattice.cell_index(cells))[lattice.cell_index(wanted)]
    images = np.rint((wanted - cells[vertices]) @ to_periods).astype(int)
    return Mesh.from_faces(cycles @ lattice.basis, cells @ lattice.basis, vertices, images, lattice)


def strip_cycles(direction: np.ndarray, step: float, corners: int = 3) -> np.ndarray:
    """Periods of a thin strip whose wavevectors lie along `direction`, about `step` / spacing apart.

    The short period is the shortest lattice vector within half a degree of the normal to `direction`.
    """
    basis = unit_basis(corners)
    steps = np.array([pair for pair in itertools.product(range(-64, 65), repeat=2) if math.gcd(*pair) == 1])
    length = np.hypot(*(steps @ basis).T)
    tilt = abs(steps @ basis @ direction) / length
    exact = (tilt < 1e-9) & (length < 16)
    best = np.argmin(np.where(exact if exact.any() else tilt < math.radians(0.5), length, np.inf))
    # A neighbour spans one unit cell with the short period, so each copy of it adds one vertex.
    neighbours = steps[cross(steps[best], steps) == 1]
    copies = max(2, round(2 * np.pi * length[best] / (step * np.linalg.det(basis))))
    long = copies * neighbours[0]
    long -= round((long @ basis) @ (steps[best] @ basis) / length[best] ** 2) * steps[best]
    return np.array([steps[best], long])


def jittered_mesh(nx: int, ny: int, spacing: float, jitter: float, seed: int = 0) -> Mesh:
    """The periodic Delaunay triangulation of a lattice whose vertices each move by up to `jitter` spacings."""
    regular = regular_mesh(nx, ny, spacing)
    count = regular.count("vertex")
    periods = regular.periods
    radius, turn = np.random.default_rng(seed).random((2, count))
    move = jitter * spacing * np.sqrt(radius) * np.exp(2j * np.pi * turn)
    xy = regular.vertex_xy + np.stack([move.real, move.imag], 1)

    # Triangulate the domain with a margin of its images. Of the copies of a triangle, keep the one whose
    # lowest-numbered corner lies in the domain itself.
    shifts = np.array(list(itertools.product(range(-2, 3), repeat=2)))
    vertex = np.repeat(np.arange(count), len(shifts))
    image = np.tile(shifts, (count, 1))
    points = xy[vertex] + image @ periods
    near = ((points > xy.min(0) - 4 * spacing) & (points < xy.max(0) + 4 * spacing)).all(1)
    vertex, image = vertex[near], image[near]
    triangles = Delaunay(points[near] / spacing).simplices
    triangles = triangles[~image[triangles.min(1)].any(1)]
    triangles = triangles[np.argsort(triangles.min(1), kind="stable")]
    return replace(Mesh.from_faces(periods, xy, vertex[triangles], image[triangles]), jitter=jitter)
