"""The differences, means and reconstructions that schemes are made of, each read off the mesh's tables.

The suffix says where a stencil comes from or acts: v for vertices, c for faces (cells), t and n for the two
directions of an edge. ℓ is an edge's length and d its dual's. A stencil given a vector acts on each component.
"""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from eady.cases import InputError
from eady.mesh import Mesh

from ..engine.fields import Field, Stencil, Vector, gather


class Stencils:
    """The stencils of one mesh. Cells around vertices are Voronoi cells or median-dual ones."""

    voronoi: ClassVar[bool] = False

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.t, self.n = Vector.of(mesh.tangent), Vector.of(mesh.normal)
        self.length = mesh.edge_length
        self.dual_length = mesh.dual_length
        self.vertex_area = mesh.voronoi_area if self.voronoi else mesh.median_area
        if self.voronoi:
            self._need_dual_edges(1e-9, "a C grid needs a Delaunay mesh, whose dual edges have positive length")

    def _need_dual_edges(self, least: float, why: str) -> None:
        ratio = self.dual_length / self.length
        faults = np.argsort(ratio)[: np.count_nonzero(ratio < least)]
        if len(faults):
            worst = "; ".join(
                "edge {} between triangles {} and {} has d/ℓ = {:.2g}".format(e, *self.mesh.edge_faces[e], ratio[e])
                for e in faults[:3]
            )
            remedy = "Lower mesh.jitter (up to 0.17 always works)" if self.mesh.jitter else "Smooth the mesh there"
            raise InputError(
                f"This scheme cannot work on this mesh: {why}. At {len(faults)} of its edges the two circumcentres "
                f"nearly coincide or are swapped ({worst}). {remedy}, or choose tri-a or tri-b."
            )

    # From the two ends or the two sides of an edge

    def across(self, weights: Any) -> Stencil:
        """Any `weights` (E, 2) on the faces behind and ahead of an edge."""
        return gather(self.mesh.edge_faces, weights, self.mesh.count("face"))

    def along(self, weights: Any) -> Stencil:
        """Any `weights` (E, 2) on the first and second vertex of an edge."""
        return gather(self.mesh.edge_vertices, weights, self.mesh.count("vertex"))

    @cached_property
    def mean_v(self) -> Stencil:
        """(q_v0 + q_v1) / 2."""
        return self.along(0.5)

    @cached_property
    def mean_c(self) -> Stencil:
        """(q_c0 + q_c1) / 2."""
        return self.across(0.5)

    @cached_property
    def from_c(self) -> tuple[Stencil, Stencil]:
        """q_c0 and q_c1: the values in the faces behind and ahead of n."""
        return self.across([1, 0]), self.across([0, 1])

    @cached_property
    def grad_t(self) -> Stencil:
        """(q_v1 − q_v0) / ℓ."""
        return self.along([-1, 1] / self.length[:, None])

    @cached_property
    def grad_n(self) -> Stencil:
        """(q_c1 − q_c0) / d, where d joins circumcentres, or on a median dual is the centroids' distance along n."""
        if self.voronoi:
            self._need_dual_edges(0.01, "its gradient across an edge divides by the dual edge's length d")
            distance = self.dual_length
        else:
            distance = (self.mesh.median_segments.sum(1) * self.mesh.tangent).sum(1)
        return self.across([-1, 1] / distance[:, None])

    # Around a vertex

    @cached_property
    def _spokes(self) -> tuple[np.ndarray, np.ndarray]:
        """The edges of each vertex, anticlockwise and padded with −1, and +1 where t points out of the vertex."""
        corners = self.mesh.vertex_corners
        edges = np.where(corners < 0, -1, self.mesh.face_edges.ravel()[corners])
        return edges, -self.mesh.face_signs.ravel()[corners]

    @cached_property
    def net_v(self) -> Stencil:
        """(1/A_v) Σ_e ± Φ_e, for a transport Φ along t, outward positive."""
        edges, outward = self._spokes
        return gather(edges, outward / self.vertex_area[:, None], self.mesh.count("edge"))

    @cached_property
    def sum_v(self) -> Stencil:
        """(1/A_v) Σ_e q_e."""
        return gather(self._spokes[0], 1 / self.vertex_area[:, None], self.mesh.count("edge"))

    def div_v(self, flux: Any) -> Any:
        """(1/A_v) Σ_e ± d F_e, for F along t."""
        return self.net_v(self.dual_length * flux)

    def vector_v(self, axis: Vector, u: Field) -> Vector:
        """(1/A_v) Σ_e (ℓ d / 2) axis u_e: a vector on vertices from its components along `axis` on edges."""
        return self.sum_v(axis * (self.length * self.dual_length / 2 * u))

    @cached_property
    def to_v(self) -> Stencil:
        """The area-weighted mean of a vertex's faces."""
        mesh = self.mesh
        faces = mesh.vertex_corners // mesh.corners
        return gather(faces, mesh.face_area[faces] / (mesh.corners * mesh.median_area[:, None]), mesh.count("face"))

    @cached_property
    def trisk(self) -> Stencil:
        """T: the component along n from those along t (Thuburn et al. 2009, Ringler et al. 2010).

        (T u)_e = (1/ℓ_e) Σ_{v of e} Σ_{e' ≠ e of v} (1/2 − R) s_e s_e' d_e' u_e', where R is the share of A_v
        passed on the way anticlockwise from e to e'.
        """
        mesh = self.mesh
        (edges, outward) = self._spokes
        share = mesh.kite_area.ravel()[mesh.vertex_corners] / mesh.voronoi_area[:, None]
        before = np.cumsum(share, 1) - share
        passed = (before[:, None, :] - before[:, :, None]) + np.tri(edges.shape[1], k=-1)
        weights = (0.5 - passed) * (outward / self.length[edges])[:, :, None]
        weights *= (outward * self.dual_length[edges])[:, None, :] * (1 - np.eye(edges.shape[1]))
        # Each edge is a spoke of two vertices, and takes one row of weights from each.
        vertex, spoke = np.nonzero(edges >= 0)
        ends = np.argsort(edges[vertex, spoke], kind="stable").reshape(-1, 2)
        count = mesh.count("edge")
        table = edges[vertex[ends]].reshape(count, -1)
        return gather(table, weights[vertex[ends], spoke[ends]].reshape(count, -1), count)

    # Around a face

    def _sides(self, weights: Any) -> Stencil:
        return gather(self.mesh.face_edges, weights / self.mesh.face_area[:, None], self.mesh.count("edge"))

    @cached_property
    def to_c(self) -> Stencil:
        """The mean of a face's vertices."""
        return gather(self.mesh.face_vertices, 1 / self.mesh.corners, self.mesh.count("vertex"))

    @cached_property
    def div_c(self) -> Stencil:
        """(1/A_c) Σ_e ± ℓ F_e, for F along n, outward positive."""
        return self._sides(self.mesh.face_signs * self.length[self.mesh.face_edges])

    @cached_property
    def _perot(self) -> Stencil:
        return self._sides(self.mesh.side_distance * self.length[self.mesh.face_edges])

    def vector_c(self, axis: Vector, u: Field) -> Vector:
        """(1/A_c) Σ_e ℓ h axis u_e, with h from the circumcentre to the edge (Perot 2000)."""
        return self._perot(axis * u)

    @cached_property
    def neighbours_c(self) -> tuple[np.ndarray, np.ndarray]:
        """The face beyond each side (F, C), and the vector from centroid to centroid (F, C, 2)."""
        mesh = self.mesh
        beyond = mesh.centroid_to_side.reshape(-1, 2)[mesh.opposite_sides]
        return mesh.opposite_sides // mesh.corners, mesh.centroid_to_side - beyond

    @cached_property
    def _least_squares(self) -> list[Stencil]:
        faces, apart = self.neighbours_c
        weights = np.linalg.solve(apart.mT @ apart, apart.mT)
        table = np.column_stack([faces, np.arange(len(faces))])
        return [gather(table, np.column_stack([row, -row.sum(1)]), len(faces)) for row in weights.swapaxes(0, 1)]

    def grad_c(self, q: Field) -> Vector:
        """∇_c: the least-squares gradient over a face's neighbours. On a lattice, (2/3) Σ_e n_out (q' − q) / d."""
        return Vector(*(stencil(q) for stencil in self._least_squares))

    # Laplacians

    def laplacian_v(self, q: Any) -> Any:
        """Δ_v = div_v grad_t. Over median-dual areas this is the finite-element Laplacian."""
        return self.div_v(self.grad_t(q))

    def laplacian_c(self, q: Any) -> Any:
        """Δ_c = div_c grad_n."""
        return self.div_c(self.grad_n(q))
