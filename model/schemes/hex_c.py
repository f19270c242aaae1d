"""The hexagonal C grid of MPAS (TRiSK): scalars in Voronoi cells, the velocity along t on their walls."""

from ..engine.fields import Field, Vector, gather, keep
from .vertex_scalars import VertexScalars
from .wide import second_derivatives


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

    def kinetic_energy(self, flow: Vector, u: Field) -> Field:
        """K = (1/A_v) Σ_e (ℓ d / 2) U_e u_e."""
        return flow.dot(self.vector_v(self.t, u))

    def momentum_advection(self, flow: Vector, u: Field) -> Field:
        """−½ [ζ̄ T U_e + T (ζ̄ U_e)] + grad_t K, with U_e = U·t."""
        along = flow.dot(self.t)
        vorticity = self.mean_c(self.vorticity(u))
        kinetic = keep(self.kinetic_energy(flow, u))
        return self.grad_t(kinetic) - (vorticity * self.trisk(along) + self.trisk(keep(vorticity * along))) / 2

    def w_to_velocity(self, shear: Vector, w: Field) -> Field:
        """(U_z·t) w̄."""
        return shear.dot(self.t) * self.mean_v(w)

    def grad_div(self, u: Field) -> Field:
        return self.grad_t(self.divergence(u))

    def velocity_laplacian(self, u: Field) -> Field:
        """grad div − curl curl."""
        return self.grad_div(u) - self.grad_n(self.vorticity(u))

    def bends(self, b: Field) -> tuple[Field, Field]:
        """ℓ² ∂²b/∂t² in an edge's two cells, of the quadratic that fits each and its neighbours."""
        first, second = (self.length**2 * at_end(b) for at_end in second_derivatives(self.mesh))
        return first, second


class HexCVertex(HexC):
    def kinetic_energy(self, flow: Vector, u: Field) -> Field:
        """5/8 of K, and 3/8 of the kite-weighted mean over a cell's triangles of (1/A_c) Σ_e (ℓ d / 2) U_e u_e."""
        mesh = self.mesh
        corners = self.mesh.vertex_corners
        on_triangles = self._sides(1)(self.length * self.dual_length / 2 * flow.dot(self.t) * u)
        kites = gather(corners // 3, mesh.kite_area.ravel()[corners] / self.vertex_area[:, None], mesh.count("face"))
        return 5 / 8 * super().kinetic_energy(flow, u) + 3 / 8 * kites(on_triangles)
