"""Third-order advection's stencils beyond an edge's two ends: those of FESOM's MUSCL, and MPAS's quadratic fit."""

import numpy as np

from eady.mesh import Mesh
from eady.mesh.tables import cross

from ..engine.fields import Stencil, gather


def continuations(mesh: Mesh) -> list[Stencil]:
    """Two stencils, for the faces that an edge enters when it is continued beyond its first and its second vertex.

    On a lattice it runs between two faces, and either will do.
    """
    sides = mesh.side_vector / mesh.edge_length[mesh.face_edges][..., None]
    opening = sides.reshape(-1, 2)  # the two arms of each corner
    closing = -np.roll(sides, 1, 1).reshape(-1, 2)
    stencils = []
    for end, sense in enumerate((-1, 1)):
        corners = mesh.vertex_corners[mesh.edge_vertices[:, end]]
        onwards = sense * mesh.tangent[:, None]
        inside = np.minimum(cross(opening[corners], onwards), cross(onwards, closing[corners]))
        best = np.where(corners < 0, -np.inf, inside).argmax(1, keepdims=True)
        stencils.append(gather(np.take_along_axis(corners, best, 1) // mesh.corners, 1, mesh.count("face")))
    return stencils


def second_derivatives(mesh: Mesh) -> list[Stencil]:
    """∂²/∂t² at an edge's first and second vertex, of the least-squares quadratic through it and its neighbours."""
    corners = mesh.vertex_corners
    count = mesh.count("vertex")
    neighbours = np.where(corners < 0, -1, np.roll(mesh.face_vertices, -1, 1).ravel()[corners])
    points = np.column_stack([np.arange(count), neighbours])
    offsets = np.pad(mesh.side_vector.reshape(-1, 2)[corners], ((0, 0), (1, 0), (0, 0))) / mesh.spacing
    present = (points >= 0)[..., None]
    linear = np.concatenate([np.ones_like(offsets[..., :1]), offsets], -1) * present
    quadratic = _products(offsets) / 2 * present
    # Fit the curvature to what the linear terms leave. A plane then has none, even with too few neighbours.
    rest = quadratic - linear @ np.linalg.pinv(linear) @ quadratic
    curvature = np.linalg.pinv(rest, rcond=1e-9) / mesh.spacing**2
    along = _products(mesh.tangent)
    return [gather(points[end], np.einsum("ec,ecp->ep", along, curvature[end]), count) for end in mesh.edge_vertices.T]


def _products(vectors: np.ndarray) -> np.ndarray:
    """x², 2 x y and y²."""
    x, y = np.moveaxis(vectors, -1, 0)
    return np.stack([x * x, 2 * x * y, y * y], -1)
