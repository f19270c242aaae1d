"""Recognise a regular lattice in a mesh of any numbering, orientation and rounding."""

import numpy as np

from .lattice import Lattice, rotation, unit_basis
from .tables import Mesh

SIX_DIGITS = 1e-5  # the relative error of a difference of two numbers that `%g` has printed
_TOLERANCE = 1e-3  # spacings; single precision stays within this on a mesh of thousands of vertices across


def slack(spacing: float, extent: float) -> float:
    """How far, in m, rounding may have moved a length that is computed from numbers as large as `extent`."""
    return _TOLERANCE * spacing + SIX_DIGITS * extent


def recognise(mesh: Mesh) -> Mesh:
    """The mesh with its vertices put exactly on their lattice, if they have one; else the mesh as it is."""
    spacing = mesh.spacing
    xy = mesh.vertex_xy
    origin = mesh.vertex_xy[0]
    vertex_slack = slack(spacing, abs(xy).max() if _has_six_digits(xy) else 0)
    period_slack = slack(spacing, abs(mesh.periods).max())
    if abs(mesh.edge_length - spacing).max() > 2 * (vertex_slack + period_slack):
        return mesh
    symmetry = 6 if mesh.corners == 3 else 4
    angle = np.angle((_complex(mesh.tangent) ** symmetry).mean()) / symmetry
    unit = unit_basis(mesh.corners)
    cycles = np.rint(mesh.periods @ np.linalg.inv(spacing * unit @ rotation(angle))).astype(int)

    # A complex scale holds the spacing and the angle. The first period gives it exactly, unless it too is rounded.
    from_period = _complex(mesh.periods[0]) / _complex(cycles[0] @ unit)
    cells = np.rint((xy - origin) @ np.linalg.inv(_turned(unit, from_period)))
    places = _complex((cells - cells.mean(0)) @ unit)
    from_vertices = np.vdot(places, _complex(xy - origin)) / np.vdot(places, places)
    for scale in (from_period, from_vertices):
        basis = _turned(unit, scale)
        exact = origin + cells @ basis
        periods = cycles @ basis
        if abs(exact - xy).max() <= vertex_slack and abs(periods - mesh.periods).max() <= period_slack:
            return Mesh.from_faces(periods, exact, mesh.face_vertices, mesh.face_images, Lattice(basis, cycles, origin))
    return mesh


def _complex(vectors: np.ndarray) -> np.ndarray:
    return vectors @ [1, 1j]


def _turned(unit: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return abs(scale) * unit @ rotation(float(np.angle(scale)))


def _has_six_digits(values: np.ndarray) -> bool:
    """Whether these numbers were rounded to six digits, as in a text file. A finer distortion is then round-off."""
    values = abs(values[values != 0])
    digits = values / 10 ** (np.floor(np.log10(values)) - 5)
    return bool(abs(digits - np.rint(digits)).max() < 0.1)  # which leaves room for single precision
