"""Which wavevectors to look at."""

import itertools

import numpy as np

from eady.cases import Case, InputError
from eady.mesh import Mesh
from eady.mesh.lattice import rotation, shortest, unit_basis
from eady.runtime.errors import choose

AXES = ("baroclinic", "symmetric")


def axis_direction(case: Case, axis: str) -> np.ndarray:
    """Baroclinic wavevectors point along the flow, and symmetric ones across it."""
    return case.physics.direction if choose(axis, AXES, "an axis") == "baroclinic" else case.physics.across


def cutoff(case: Case) -> float:
    """The paper's unit of wavenumber: 2π/(√3 a) on triangles and hexagons, π/a on squares."""
    return (2 / np.sqrt(3) if case.scheme.corners == 3 else 1) * np.pi / case.mesh.spacing


def reciprocal_basis(case: Case, angle: float = 0.0) -> np.ndarray:
    return 2 * np.pi * np.linalg.inv(case.mesh.spacing * unit_basis(case.scheme.corners) @ rotation(angle)).T


def zone_share(case: Case, k: np.ndarray, angle: float = 0.0) -> np.ndarray:
    """How far `k`, or each of its rows, reaches: 1 on the boundary of the first Brillouin zone."""
    images = np.array([pair for pair in itertools.product((-1, 0, 1), repeat=2) if any(pair)])
    images = images @ reciprocal_basis(case, angle)
    return (2 * k @ images.T / (images**2).sum(1)).max(axis=-1)


def zone_edge(case: Case, direction: np.ndarray, angle: float = 0.0) -> float:
    """The wavenumber at which `direction` leaves the first Brillouin zone."""
    return float(1 / zone_share(case, direction, angle))


def along(case: Case, direction: np.ndarray, samples: int, angle: float = 0.0) -> np.ndarray:
    """Evenly spaced wavevectors from next to zero up to the boundary of the Brillouin zone."""
    if not 1 <= samples <= 10**6:
        raise InputError(f"Cannot take {samples} samples. Choose between 1 and a million.")
    return np.outer(np.arange(1, samples + 1) / samples * zone_edge(case, direction, angle), direction)


def mesh_angle(mesh: Mesh) -> float:
    return mesh.lattice.angle if mesh.lattice else 0.0


def mesh_wavevectors(case: Case, mesh: Mesh) -> np.ndarray:
    """One of each pair ±k that fits the mesh's periods and lies in the first Brillouin zone."""
    if mesh.lattice:
        return mesh.lattice.wavevectors()[1]
    first, second = (np.hypot(*mesh.periods.T) / case.mesh.spacing * 0.75).astype(int) + 1
    turns = np.mgrid[-first : first + 1, : second + 1].reshape(2, -1).T
    k = turns[(turns[:, 1] > 0) | (turns[:, 0] >= 0)] @ (2 * np.pi * np.linalg.inv(mesh.periods).T)
    return k[np.hypot(*k.T) <= np.hypot(*shortest(k, reciprocal_basis(case)).T) * (1 + 1e-9)]


def zone_corners(case: Case, angle: float = 0.0) -> np.ndarray:
    """The centre of the Brillouin zone, and the corners and the middles of the sides on half its boundary."""
    count = 6 if case.scheme.corners == 3 else 4
    turns = angle + np.pi * np.arange(count) / count
    directions = np.stack([np.cos(turns), np.sin(turns)], 1)
    return np.array([np.zeros(2), *(zone_edge(case, direction, angle) * direction for direction in directions)])


def evenly_in_a_square(count: int, start: int = 0) -> np.ndarray:
    """Points of the low-discrepancy sequence R2 in the unit square. Any number of them is evenly spread.

    They are the multiples of (1/p, 1/p²), with p the plastic number.
    """
    plastic = 1.324717957244746
    return np.outer(start + np.arange(count), [1 / plastic, 1 / plastic**2]) % 1
