"""The triangular C grid of ICON-O (Korn 2017): scalars in triangles, the velocity along n on their sides."""

from ..engine.fields import Field, Vector, gather, keep
from .base import Scheme


class TriC(Scheme):
    scalars_at = "face"
    velocity_at = "edge"
    voronoi = True
    orders = (2,)

    def to_cells(self, u: Field) -> Vector:
        """Π u = (1/A_c) Σ_e ℓ h n u_e."""
        return keep(self.vector_c(self.n, u))

    def to_edges(self, vector: Vector) -> Field:
        """Πᵀ F = n · (h₀ F₀ + h₁ F₁) / d, the adjoint of Π."""
        distance = self.mesh.side_distance.ravel()[self.mesh.edge_sides]
        return self.n.dot(self.across(distance / self.dual_length[:, None])(vector))

    def vorticity(self, u: Field) -> Field:
        """ζ = div_v u, on vertices."""
        return keep(self.div_v(u))

    def divergence(self, u: Field) -> Field:
        """D = div_c Πᵀ Π."""
        return self.div_c(self.to_edges(self.to_cells(u)))

    def gradient(self, p: Field) -> Field:
        return self.grad_n(p)

    def coriolis(self, u: Field) -> Field:
        """n · (mean of Π̃ u over the edge's vertices)⊥, with Π̃ u = (1/A_v) Σ_e (ℓ d / 2) n u_e."""
        return self.n.dot(self.mean_v(keep(self.vector_v(self.n, u))).perp)

    def kinetic_gradient(self, flow: Vector, u: Field) -> Field:
        """grad_n (U · Π u)."""
        return self.grad_n(flow.dot(self.to_cells(u)))

    def momentum_advection(self, flow: Vector, u: Field) -> Field:
        """ζ̄ n·U⊥ + the gradient of kinetic energy."""
        return self.n.dot(flow.perp) * self.mean_v(self.vorticity(u)) + self.kinetic_gradient(flow, u)

    def w_to_velocity(self, shear: Vector, w: Field) -> Field:
        """Πᵀ (U_z w)."""
        return self.to_edges(shear * w)

    def scalar_advection(self, flow: Vector, b: Field) -> Field:
        """div_c Πᵀ (U b)."""
        return self.div_c(self.to_edges(flow * b))

    def velocity_to_scalar(self, slope: Vector, u: Field) -> Field:
        """div_c Πᵀ (B Π u) − B D u. What remains is (1/A_c) Σ_e ℓ h' (∇B·n) n·(Π u)', from each neighbour."""
        mesh = self.mesh
        cells = self.to_cells(u)
        normal = mesh.normal[mesh.face_edges]
        weight = self.length[mesh.face_edges] * mesh.side_distance.ravel()[mesh.opposite_sides]
        weight = weight * slope.dot(Vector.of(normal)) / mesh.face_area[:, None]
        from_x, from_y = (gather(self.neighbours_c[0], weight * normal[..., i], len(weight)) for i in (0, 1))
        return from_x(cells.x) + from_y(cells.y)

    def grad_div(self, u: Field) -> Field:
        return self.grad_n(keep(self.div_c(u)))

    def velocity_laplacian(self, u: Field) -> Field:
        """grad_n div_c + grad_t ζ, without Πᵀ Π."""
        return self.grad_div(u) + self.grad_t(self.vorticity(u))

    def scalar_laplacian(self, b: Field) -> Field:
        return self.laplacian_c(b)


class TriCFiltered(TriC):
    def kinetic_gradient(self, flow: Vector, u: Field) -> Field:
        """Πᵀ Π grad_n (U · Π u)."""
        return self.to_edges(self.to_cells(super().kinetic_gradient(flow, u)))
