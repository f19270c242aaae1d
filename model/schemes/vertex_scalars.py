"""What all grids with scalars on vertices share: finite volumes on the dual cells."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

from ..engine.fields import Field, Vector, keep
from .base import Scheme


class VertexScalars(Scheme):
    """A grid of this family defines its volume `transport`; continuity and buoyancy follow from that."""

    scalars_at = "vertex"

    @abstractmethod
    def transport(self, u: Any) -> Field:
        """Φ = d F: the volume that crosses each dual edge along t, per unit time and depth."""

    @cached_property
    def section(self) -> Vector:
        """Length times normal of each dual edge. On a lattice, d t."""
        return self.t * self.dual_length if self.voronoi else Vector.of(self.mesh.median_segments.sum(1))

    def divergence(self, u: Any) -> Field:
        """D u = div_v F."""
        return self.net_v(self.transport(u))

    def edge_value(self, b: Field) -> Field:
        """b̄ at order 2, and the mean of b − (a²/8) Δ_v b at order 4."""
        if self.order == 4:
            b = keep(b - self.mesh.spacing**2 / 8 * self.laplacian_v(b))
        return self.mean_v(b)

    def scalar_advection(self, flow: Vector, b: Field) -> Field:
        """Γ(U) b = div_v (U·t b_e)."""
        return self.net_v(flow.dot(self.section) * self.edge_value(b))

    def velocity_to_scalar(self, slope: Vector, u: Any) -> Field:
        """∇B · Ab u = (1/A_v) Σ_e ± d F_e (B_e − B_v), where B_e − B_v = ± ∇B·t ℓ/2."""
        return self.sum_v(slope.dot(self.t) * self.length / 2 * self.transport(u))

    def scalar_laplacian(self, b: Field) -> Field:
        return self.laplacian_v(b)
