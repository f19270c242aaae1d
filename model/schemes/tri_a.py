"""The triangular A grid: velocity vectors and scalars together on vertices."""

from ..engine.fields import Field, Vector
from .vertex_scalars import VertexScalars


class TriA(VertexScalars):
    velocity_at = "vertex"

    def transport(self, u: Vector) -> Field:
        """F = t·ū, with the mean of the edge's two vertices."""
        return self.section.dot(self.mean_v(u))

    def gradient(self, p: Field) -> Vector:
        """G p = div_v (t p̄)."""
        return self.net_v(self.section * self.mean_v(p))

    def coriolis(self, u: Vector) -> Vector:
        return u.perp

    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """U·G on each component."""
        return Vector(flow.dot(self.gradient(u.x)), flow.dot(self.gradient(u.y)))

    def w_to_velocity(self, shear: Vector, w: Field) -> Vector:
        return shear * w

    def velocity_laplacian(self, u: Vector) -> Vector:
        return self.laplacian_v(u)
