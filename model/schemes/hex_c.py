"""The hexagonal C grid of MPAS (TRiSK): scalars in Voronoi cells, the velocity along t on their walls."""

from ..engine.fields import Field, Vector, keep
from .vertex_scalars import VertexScalars


class HexC(VertexScalars):
    velocity_at = "edge"
    voronoi = True

    def transport(self, u: Field) -> Field:
        """F = u."""
        return self.dual_length * u

    def divergence(self, u: Field) -> Field:
        """div_v u, which continuity and viscosity share."""
        return keep(super().divergence(u))

    def vorticity(self, u: Field) -> Field:
        """ζ on triangles: the circulation over A_c. Anticlockwise is along t where n points inwards."""
        return keep(-self.div_c(u))

    def gradient(self, p: Field) -> Field:
        return self.grad_t(p)

    def coriolis(self, u: Field) -> Field:
        """Cor u = −T u."""
        return -self.trisk(u)

    def momentum_advection(self, flow: Vector, u: Field) -> Field:
        """−½ [ζ̄ T U_e + T (ζ̄ U_e)] + grad_t K, with U_e = U·t and K = (1/A_v) Σ_e (ℓ d / 2) U_e u_e."""
        along, vorticity = flow.dot(self.t), self.mean_c(self.vorticity(u))
        kinetic = keep(flow.dot(self.vector_v(self.t, u)))
        return self.grad_t(kinetic) - (vorticity * self.trisk(along) + self.trisk(vorticity * along)) / 2

    def w_to_velocity(self, shear: Vector, w: Field) -> Field:
        """(U_z·t) w̄."""
        return shear.dot(self.t) * self.mean_v(w)

    def velocity_laplacian(self, u: Field) -> Field:
        """grad div − curl curl."""
        return self.grad_t(self.divergence(u)) - self.grad_n(self.vorticity(u))
