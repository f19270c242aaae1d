"""The triangular B grid of FESOM: velocity vectors on triangles, scalars on vertices."""

import numpy as np

from ..engine.fields import Field, Vector, keep
from .vertex_scalars import VertexScalars


class TriB(VertexScalars):
    """All but the advection of momentum, which the four subclasses add."""

    velocity_at = "face"

    def transport(self, u: Vector) -> Field:
        """F = t·ū: each half of a dual edge takes the velocity of the triangle that it lies in."""
        behind, ahead = (Vector.of(half) for half in self.mesh.median_segments.swapaxes(0, 1))
        return behind.dot(self.from_c[0](u)) + ahead.dot(self.from_c[1](u))

    def gradient(self, p: Field) -> Vector:
        """G p = div_c (n p̄), the gradient of the linear interpolant."""
        return self.div_c(self.n * self.mean_v(p))

    def coriolis(self, u: Vector) -> Vector:
        return u.perp

    def w_to_velocity(self, shear: Vector, w: Field) -> Vector:
        return shear * self.to_c(w)

    def velocity_laplacian(self, u: Vector) -> Vector:
        return self.laplacian_c(u)

    def smoothed_velocity(self, u: Vector) -> Vector:
        """to_c to_v u, which backscatter returns."""
        return self.to_c(keep(self.to_v(u)))

    # For GM and Redi

    def vertex_derivative(self, direction: Vector, b: Field) -> Field:
        """direction·∇_v b, with ∇_v = to_v G."""
        return self.to_v(direction.dot(self.gradient(b)))

    def vertex_divergence(self, direction: Vector, q: Field) -> Field:
        """div_v (direction·t q̄): the divergence of a flux q along `direction`."""
        return self.net_v(direction.dot(self.section) * self.mean_v(q))

    def smoothed_scalar(self, q: Field) -> Field:
        """to_v to_c q."""
        return self.to_v(self.to_c(q))


class TriBAsc(TriB):
    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """The advective form: U·∇_c q for each component q."""
        return Vector(flow.dot(self.grad_c(u.x)), flow.dot(self.grad_c(u.y)))


class TriBFdv(TriB):
    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """The flux form on the scalars' cells: to_c div_v (U·t q̄) for each component q."""
        return self.to_c(keep(Vector(self.divergence(flow * u.x), self.divergence(flow * u.y))))


class TriBAvi(TriB):
    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """The vector-invariant form: U⊥ to_c ζ + G (U · to_v u), with ζ = −D u⊥."""
        vorticity = keep(self.divergence(-u.perp))
        kinetic = keep(flow.dot(self.to_v(u)))
        return flow.perp * self.to_c(vorticity) + self.gradient(kinetic)


class TriBFdcre(TriB):
    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """The flux form on triangles: div_c (U·n q_up) for each component q."""
        return self.div_c(flow.dot(self.n) * Vector(self.upwind(flow, u.x), self.upwind(flow, u.y)))

    def upwind(self, flow: Vector, q: Field) -> Field:
        """q_up = q_c + (x_e − x_c)·∇_c q, in the triangle that U leaves."""
        side = (flow.dot(self.n) < 0).astype(int)
        to_edge = self.mesh.centroid_to_side.reshape(-1, 2)[self.mesh.edge_sides[np.arange(len(side)), side]]
        from_upwind = self.across(np.eye(2)[side])
        return from_upwind(q) + Vector.of(to_edge).dot(from_upwind(self.grad_c(q)))
