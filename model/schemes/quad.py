"""The Arakawa A, B and C grids. On a mesh of squares, most formulas of the triangular grids are already theirs."""

from ..engine.fields import Field, Vector, keep
from .hex_c import HexC
from .tri_a import TriA
from .tri_b import TriB
from .vertex_scalars import VertexScalars


class Quad(VertexScalars):
    corners = 4

    def edge_value(self, b: Field) -> Field:
        """b̄ at order 2, and at order 4 the mean of b − (a²/6) ∂²b/∂t², along each edge's own direction."""
        if self.order == 2:
            return self.mean_v(b)
        weights = Vector(self.t.x**2, self.t.y**2)
        curvature = keep(self.div_v(weights * self.grad_t(b)))
        return self.mean_v(b) - self.length**2 / 6 * weights.dot(self.mean_v(curvature))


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
