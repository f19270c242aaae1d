"""The Arakawa A, B and C grids. On a mesh of squares, most formulas of the triangular grids are already theirs."""

from ..engine.fields import Field, Vector, keep
from .hex_c import HexC
from .tri_a import TriA
from .tri_b import TriB
from .vertex_scalars import VertexScalars


class Quad(VertexScalars):
    corners = 4

    def bends(self, b: Field) -> tuple[Field, Field]:
        """a² ∂²b/∂t² at an edge's two ends, along the edge's own direction."""
        row = Vector.of(self.mesh.tangent[0])  # A mesh file's rows need not run along x.
        weights = Vector(self.t.dot(row) ** 2, self.t.dot(row.perp) ** 2)
        curvature = keep(self.div_v(weights * self.grad_t(b)))
        first, second = (self.length**2 * weights.dot(self.along(end)(curvature)) for end in ([1, 0], [0, 1]))
        return first, second

    def edge_value(self, b: Field) -> Field:
        """b̄ at order 2, and at order 4 the mean of b − (a²/6) ∂²b/∂t²."""
        if self.order == 2:
            return self.mean_v(b)
        first, second = self.bends(b)
        return self.mean_v(b) - (first + second) / 12


class QuadA(Quad, TriA):
    """Velocity vectors with the scalars."""


class QuadB(Quad, TriB):
    """Velocity vectors at the corners of the scalars' cells."""

    def momentum_advection(self, flow: Vector, u: Vector) -> Vector:
        """Centred differences: div_c (U·n ū)."""
        return self.div_c(flow.dot(self.n) * self.mean_c(u))


class QuadC(Quad, HexC):
    """Normal velocities on the walls of the scalars' cells."""

    def momentum_advection(self, flow: Vector, u: Field) -> Field:
        """Centred differences: of the velocity averaged to vertices along t, and to faces along n."""
        along = self.grad_t(self.vector_v(self.t, u)) * flow.dot(self.t)
        across = self.grad_n(self.vector_c(self.t, u)) * flow.dot(self.n)
        return self.t.dot(along + across)


class QuadCEen(QuadC):
    """NEMO's EEN. With s = 1 + (a δ)²/6, which is (1 + 2 a²)/3 in the means a."""

    def momentum_advection(self, flow: Vector, u: Field) -> Field:
        """−U·n s_t ζ̄ + grad_t K."""
        rotational = flow.dot(self.n) * self.mean_c(self.vorticity(u))
        twice_averaged = self.t.dot(self.mean_v(self.vector_v(self.t, rotational)))
        return self.grad_t(keep(self.kinetic_energy(flow, u))) - (rotational + 2 * twice_averaged) / 3


class QuadCEenCorrected(QuadCEen):
    def kinetic_energy(self, flow: Vector, u: Field) -> Field:
        """K of s_n u, which removes Hollingsworth's instability."""
        twice_averaged = self.t.dot(self.mean_c(self.vector_c(self.t, u)))
        return super().kinetic_energy(flow, (u + 2 * twice_averaged) / 3)
