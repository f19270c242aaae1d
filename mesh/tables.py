"""Connectivity and geometry of a doubly periodic mesh of triangles or quadrilaterals, and of its dual."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .lattice import Lattice

# Edges point into this half-plane, so that translated copies of an edge point the same way.
_FORWARD = np.array([np.cos(0.2345), np.sin(0.2345)])


class MeshError(ValueError):
    """A mesh cannot be read or used. The message names the cause and the remedy."""


def perp(vectors: np.ndarray) -> np.ndarray:
    """(x, y)⊥ = (−y, x), along the last axis."""
    return vectors[..., ::-1] * [-1, 1]


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@dataclass(frozen=True, eq=False)
class Mesh:
    """V vertices, E edges and F faces of C corners each, on a torus. Lengths are in m.

    Corners run anticlockwise, and side i of a face joins its corners i and i + 1. An edge has the tangent t
    from its first vertex to its second and the normal n = t⊥, which points from its first face to its second.
    Displacements are stored, never taken between positions, so a period may be as short as one edge.

    periods         (2, 2)     rows are the two periods
    vertex_xy       (V, 2)
    face_vertices   (F, C)
    face_images     (F, C, 2)  a corner lies at its vertex plus this many periods
    face_edges      (F, C)     the edge on each side
    face_signs      (F, C)     +1 where n points out of the face, else −1
    edge_sides      (E, 2)     the edge as a side of its first and its second face, as C·face + side
    lattice                    the translation symmetry of a regular mesh, else None
    jitter                     how far `jittered_mesh` moved the vertices, in spacings, else 0
    """

    periods: np.ndarray
    vertex_xy: np.ndarray
    face_vertices: np.ndarray
    face_images: np.ndarray
    face_edges: np.ndarray
    face_signs: np.ndarray
    edge_sides: np.ndarray
    lattice: Lattice | None = None
    jitter: float = 0.0

    @classmethod
    def from_faces(
        cls,
        periods: np.ndarray,
        vertex_xy: np.ndarray,
        face_vertices: np.ndarray,
        face_images: np.ndarray,
        lattice: Lattice | None = None,
    ) -> "Mesh":
        """Find the edges of the given faces, and check that they close into a torus of the periods' area."""
        corners = vertex_xy[face_vertices] + face_images @ periods
        area = _area(corners)
        clockwise = (area < 0)[:, None]
        face_vertices = np.where(clockwise, face_vertices[:, ::-1], face_vertices)
        face_images = np.where(clockwise[..., None], face_images[:, ::-1], face_images)
        corners = np.where(clockwise[..., None], corners[:, ::-1], corners)
        flat = np.flatnonzero(abs(area) <= 1e-9 * abs(area).mean())
        if len(flat):
            raise MeshError(f"{len(flat)} faces have no area (first: face {flat[0]}). Regenerate the mesh.")

        forward = (np.roll(corners, -1, 1) - corners) @ _FORWARD > 0
        start, end = face_vertices, np.roll(face_vertices, -1, 1)
        shift = (np.roll(face_images, -1, 1) - face_images) * np.where(forward, 1, -1)[..., None]
        key = (forward, shift[..., 0], shift[..., 1], np.where(forward, end, start), np.where(forward, start, end))
        keys = np.array([part.ravel() for part in key])
        order = np.lexsort(keys)
        first, second = keys[:, order[::2]], keys[:, order[1::2]]
        paired = first.shape == second.shape and (first[1:] == second[1:]).all() and (first[0] < second[0]).all()
        covered = abs(area).sum() / abs(np.linalg.det(periods))
        if not paired or abs(covered - 1) > 1e-6 or len(np.unique(face_vertices)) != len(vertex_xy):
            raise MeshError(
                f"the faces do not close into a torus: they cover {covered:.1%} of the periods' area"
                f"{'' if paired else ' and some edges lack a second face'}. "
                "Give a doubly periodic mesh with its true periods, without holes, walls or unused vertices."
            )
        face_edges = (np.argsort(order) // 2).reshape(face_vertices.shape)
        signs = np.where(forward, -1.0, 1.0)
        return cls(periods, vertex_xy, face_vertices, face_images, face_edges, signs, order.reshape(-1, 2), lattice)

    def scaled(self, factor: float) -> "Mesh":
        lattice = self.lattice
        if lattice is not None:
            lattice = Lattice(lattice.basis * factor, lattice.cycles, lattice.origin * factor)
        mesh = Mesh.from_faces(self.periods * factor, self.vertex_xy * factor, self.face_vertices, self.face_images)
        return replace(mesh, lattice=lattice, jitter=self.jitter)

    def points(self, location: str) -> np.ndarray:
        """The positions (n, 2) of each "vertex", of each "edge"'s midpoint or of each "face"'s centroid."""
        if location == "edge":
            return self.vertex_xy[self.edge_vertices[:, 0]] + self.edge_vector / 2
        return self.vertex_xy if location == "vertex" else self.corner_xy.mean(1)

    def count(self, location: str) -> int:
        return len({"vertex": self.vertex_xy, "edge": self.edge_sides, "face": self.face_vertices}[location])

    @property
    def corners(self) -> int:
        """C."""
        return self.face_vertices.shape[1]

    @property
    def spacing(self) -> float:
        """The mean length of an edge."""
        return float(self.edge_length.mean())

    # Connectivity

    @cached_property
    def edge_faces(self) -> np.ndarray:
        """(E, 2)."""
        return self.edge_sides // self.corners

    @cached_property
    def edge_vertices(self) -> np.ndarray:
        """(E, 2)."""
        return self.face_vertices.ravel()[self.edge_sides[:, ::-1]]

    @cached_property
    def opposite_sides(self) -> np.ndarray:
        """(F, C): each side as a side of the face beyond it, as C·face + side."""
        return self.edge_sides[self.face_edges, (self.face_signs > 0).astype(int)]

    @cached_property
    def vertex_corners(self) -> np.ndarray:
        """(V, most): the corners at each vertex, anticlockwise, as C·face + corner, padded with −1.

        The side of the same number is the edge that leaves the vertex just before that corner.
        """
        following = np.roll(self.opposite_sides, 1, 1).ravel()
        _, first, degree = np.unique(self.face_vertices, return_index=True, return_counts=True)
        ring = [first]
        for _ in range(degree.max() - 1):
            ring.append(following[ring[-1]])
        return np.where(np.arange(degree.max()) < degree[:, None], np.stack(ring, 1), -1)

    # Geometry of the faces

    @cached_property
    def corner_xy(self) -> np.ndarray:
        """(F, C, 2): the corners, unwrapped so that each face is whole."""
        return self.vertex_xy[self.face_vertices] + self.face_images @ self.periods

    @cached_property
    def side_vector(self) -> np.ndarray:
        """(F, C, 2): from each corner to the next."""
        return np.roll(self.corner_xy, -1, 1) - self.corner_xy

    @cached_property
    def centroid_to_side(self) -> np.ndarray:
        """(F, C, 2): from a face's centroid to the midpoint of each side."""
        return self.corner_xy + self.side_vector / 2 - self.corner_xy.mean(1, keepdims=True)

    @cached_property
    def face_area(self) -> np.ndarray:
        """(F,): A_c."""
        return _area(self.corner_xy)

    @cached_property
    def edge_vector(self) -> np.ndarray:
        """(E, 2): ℓ t."""
        return self.side_vector.reshape(-1, 2)[self.edge_sides[:, 1]]

    @cached_property
    def edge_length(self) -> np.ndarray:
        """(E,): ℓ."""
        return np.hypot(*self.edge_vector.T)

    @cached_property
    def tangent(self) -> np.ndarray:
        """(E, 2): t."""
        return self.edge_vector / self.edge_length[:, None]

    @cached_property
    def normal(self) -> np.ndarray:
        """(E, 2): n."""
        return perp(self.tangent)

    # Geometry of the Voronoi dual, which joins circumcentres

    @cached_property
    def side_distance(self) -> np.ndarray:
        """(F, C): h, from a face's circumcentre to each side; negative where the centre lies beyond that side."""
        apex = np.roll(self.corner_xy, -2, 1)
        to_start = self.corner_xy - apex
        to_end = self.corner_xy + self.side_vector - apex
        return self.edge_length[self.face_edges] / 2 * (to_start * to_end).sum(-1) / cross(to_start, to_end)

    @cached_property
    def dual_length(self) -> np.ndarray:
        """(E,): d, from circumcentre to circumcentre along n."""
        return self.side_distance.ravel()[self.edge_sides].sum(1)

    @cached_property
    def kite_area(self) -> np.ndarray:
        """(F, C): the part of a face that lies in the Voronoi cell of each corner."""
        half = self.edge_length[self.face_edges] * self.side_distance / 4
        return half + np.roll(half, 1, 1)

    @cached_property
    def voronoi_area(self) -> np.ndarray:
        """(V,): A_v of the Voronoi cells."""
        return np.bincount(self.face_vertices.ravel(), self.kite_area.ravel())

    # Geometry of the median dual, which joins centroids to the midpoints of edges

    @cached_property
    def median_segments(self) -> np.ndarray:
        """(E, 2, 2): length times normal, towards the second vertex, of the segment in each of an edge's faces."""
        return -(self.face_signs[..., None] * perp(self.centroid_to_side)).reshape(-1, 2)[self.edge_sides]

    @cached_property
    def median_area(self) -> np.ndarray:
        """(V,): A_v of the median-dual cells."""
        return np.bincount(self.face_vertices.ravel(), np.repeat(self.face_area / self.corners, self.corners))


def _area(corners: np.ndarray) -> np.ndarray:
    local = corners - corners[:, :1]
    return cross(local, np.roll(local, -1, 1)).sum(1) / 2
