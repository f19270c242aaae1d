"""What all grids with scalars on vertices share: finite volumes on the dual cells."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..engine.fields import Field, Vector, keep
from .base import Scheme
from .wide import continuations


class VertexScalars(Scheme):
    """A grid of this family defines its volume `transport`; continuity and buoyancy follow from that."""

    scalars_at = "vertex"
    orders: ClassVar[tuple[int, ...]] = (2, 3, 4)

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

    def bends(self, b: Field) -> tuple[Field, Field]:
        """ℓ² ∂²b/∂t² at an edge's first and second vertex: Δ − l·g₀ and l·g₁ − Δ, with Δ = b₁ − b₀.

        g is the gradient in the triangle where the edge's continuation starts.
        """
        edge = self.t * self.length
        rise = self.length * self.grad_t(b)
        slope = self.div_c(self.n * self.mean_v(b))
        behind, ahead = (edge.dot(beyond(slope)) for beyond in continuations(self.mesh))
        return rise - behind, ahead - rise

    def _upwind_weight(self, flow: Vector) -> np.ndarray:
        """c sign(U·t)."""
        return self.upwinding * np.sign(flow.dot(self.section))

    def third_order_value(self, flow: Vector, b: Field) -> Field:
        """b_e = b̄ − (B₀ + B₁)/12 + c sign(U·t) (B₁ − B₀)/12, where B are the `bends`."""
        first, second = self.bends(b)
        return self.mean_v(b) - (first + second) / 12 + self._upwind_weight(flow) * (second - first) / 12

    def scalar_advection(self, flow: Vector, b: Field) -> Field:
        """Γ(U) b = div_v (U·t b_e)."""
        value = self.third_order_value(flow, b) if self.order == 3 else self.edge_value(b)
        return self.net_v(flow.dot(self.section) * value)

    def scalar_advection_slopes(self, flow: Vector, b: Field) -> Field:
        """Γ less what an edge's own ends give, which is b_e = b̄ − c sign(U·t) (b₁ − b₀)/6."""
        if self.order != 3:
            return super().scalar_advection_slopes(flow, b)
        ends = self.mean_v(b) - self._upwind_weight(flow) * self.length * self.grad_t(b) / 6
        return self.scalar_advection(flow, b) - self.net_v(flow.dot(self.section) * ends)

    def velocity_to_scalar(self, slope: Vector, u: Any) -> Field:
        """∇B · Ab u = (1/A_v) Σ_e ± d F_e (B_e − B_v), where B_e − B_v = ± ∇B·t ℓ/2."""
        return self.sum_v(slope.dot(self.t) * self.length / 2 * self.transport(u))

    def scalar_laplacian(self, b: Field) -> Field:
        return self.laplacian_v(b)
