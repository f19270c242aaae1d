"""Recognise a regular lattice in a mesh of any numbering, orientation and rounding."""

import numpy as np

from .lattice import Lattice, rotation, unit_basis
from .tables import Mesh

# In spacings. Periods of six digits and single-precision coordinates stay within this on meshes of a
# thousand vertices across.
_TOLERANCE = 1e-3


def recognise(mesh: Mesh) -> Mesh:
    """The mesh with its vertices put exactly on their lattice, if they have one; else the mesh as it is."""
    symmetry = 6 if mesh.corners == 3 else 4
    heading = (mesh.tangent @ [1, 1j]) ** symmetry
    angle = np.angle(heading.mean()) / symmetry
    spacing = mesh.spacing
    if abs(mesh.edge_length / spacing - 1).max() > 2 * _TOLERANCE:
        return mesh
    basis = unit_basis(mesh.corners)
    cycles = np.rint(mesh.periods @ np.linalg.inv(spacing * basis @ rotation(angle))).astype(int)
    # The first period fixes the scale and the angle; the second is the one that files round.
    scale = (mesh.periods[0] @ [1, 1j]) / (cycles[0] @ basis @ [1, 1j])
    basis = abs(scale) * basis @ rotation(float(np.angle(scale)))
    origin = mesh.vertex_xy[0]
    exact = origin + np.rint((mesh.vertex_xy - origin) @ np.linalg.inv(basis)) @ basis
    misfit = max(abs(exact - mesh.vertex_xy).max(), abs(cycles @ basis - mesh.periods).max())
    if misfit > _TOLERANCE * spacing:
        return mesh
    return Mesh.from_faces(cycles @ basis, exact, mesh.face_vertices, mesh.face_images, Lattice(basis, cycles, origin))
