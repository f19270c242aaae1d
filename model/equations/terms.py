"""The terms of the linearized equations, as tendencies. The surface pressure and vertical mixing are the step's.

    ∂u/∂t = C u + A u + T u + P b + F u
    ∂b/∂t = Γ b + Q u + K₂ b + K₄ b

A velocity `u` is a `Vector` of fields, or on a C grid one `Field`.
"""

from functools import cache
from typing import Any

import numpy as np

from eady.cases import Case

from ..engine.fields import Field, Stage, Vector, Vertical, by_layer, components, keep
from ..schemes import Scheme
from .vertical import Carried, carried_buoyancy, carried_flow, hydrostatic_weights


class Terms:
    def __init__(self, case: Case, scheme: Scheme) -> None:
        self.case = case
        self._scheme: Any = scheme  # Only some schemes have the operators of backscatter and the divergence factor.
        self._along, self._across = Vector.of(case.physics.direction), Vector.of(case.physics.across)
        self._is_centred = cache(self._test_centred)
        self._flow, self._buoyancy = carried_flow(case), carried_buoyancy(case)
        self._carries_divergence = self._flow.of_divergence.any() or self._buoyancy.of_divergence.any()

    def vertical_velocity(self, u: Any) -> Field:
        """w_j = −(Σ_{i<j} h_i D u_i + h_j D u_j / 2), at mid-layer."""
        outflow = by_layer(self._divergence(u), -self.case.column.thickness)
        return Field.of(Stage.of(outflow, Vertical.SUM_FROM_BOTTOM))

    def coriolis(self, u: Any) -> Any:
        """C u = −f Cor u."""
        return -self.case.physics.coriolis * self._scheme.coriolis(keep(u))

    def advection(self, u: Any) -> Any:
        """A u = −Adv(U_j) u."""
        return self._advected("momentum_advection", u)

    def tilting(self, u: Any) -> Any:
        """T u = −e·Au carried(U), which stands for −w U_z."""
        return -self._scheme.w_to_velocity(self._along, self._carried(self._flow, u))

    def pressure(self, b: Field) -> Any:
        """P b = −G p, with the hydrostatic p that is 0 in the top layer."""
        summed, local = hydrostatic_weights(self.case)
        p = Field.of(Stage.of(by_layer(b, summed), Vertical.SUM_FROM_TOP)) + by_layer(b, local)
        return -self._scheme.gradient(keep(p))

    def friction(self, u: Any) -> Any:
        """F u = ν₂ (1 − r to_c to_v) Δu − V a³ (Δ + (γ − 1) grad div) Δu."""
        scheme, keys, total = self._scheme, self.case.scheme, 0 * u
        if not keys.harmonic_viscosity and not keys.viscosity:
            return total
        once = keep(scheme.velocity_laplacian(keep(u)))
        total += keys.harmonic_viscosity * once
        if keys.backscatter:
            total -= keys.harmonic_viscosity * keys.backscatter * scheme.smoothed_velocity(once)
        if keys.viscosity:
            twice = scheme.velocity_laplacian(once)
            if keys.divergence_factor != 1:
                twice += (keys.divergence_factor - 1) * scheme.grad_div(once)
            total -= keys.viscosity * self.case.mesh.spacing**3 * twice
        return total

    def buoyancy_advection(self, b: Field) -> Field:
        """Γ b = −Γ(U_j) b."""
        return self._advected("scalar_advection", b)

    def buoyancy_slopes(self, b: Field) -> Field:
        """Γ_slopes b, a part of Γ b."""
        return self._advected("scalar_advection_slopes", b)

    def sources(self, u: Any) -> Field:
        """Q u = −∇B_j·Ab u − carried(B), with ∇B_j = −f S_j e⊥. The last term stands for −w N²."""
        down_gradient = self._scheme.velocity_to_scalar(self._across, keep(u))
        horizontal = by_layer(down_gradient, self.case.physics.coriolis * self.case.column.shear)
        return horizontal - self._carried(self._buoyancy, u)

    def harmonic_diffusion(self, b: Field) -> Field:
        """K₂ b = κ₂ Δb."""
        diffusivity = self.case.scheme.harmonic_diffusivity
        return diffusivity * self._laplacian(b) if diffusivity else 0 * b

    def biharmonic_diffusion(self, b: Field) -> Field:
        """K₄ b = −V a³ Δ²b."""
        coefficient = self.case.scheme.diffusivity * self.case.mesh.spacing**3
        return -coefficient * self._scheme.scalar_laplacian(self._laplacian(b)) if coefficient else 0 * b

    def diffusion(self, b: Field) -> Field:
        """(K₂ + K₄) b."""
        return self.harmonic_diffusion(b) + self.biharmonic_diffusion(b)

    def tendencies(self) -> list[Stage]:
        """∂/∂t of each variable of the state: the components of velocity, then buoyancy."""
        u, b = self._scheme.velocity, self._scheme.scalar
        momentum = self.coriolis(u) + self.advection(u) + self.tilting(u) + self.pressure(b) + self.friction(u)
        buoyancy = self.buoyancy_advection(b) + self.sources(u) + self.diffusion(b)
        return [Stage.of(field) for field in (*components(momentum), buoyancy)]

    def _divergence(self, u: Any) -> Field:
        """D u, which is stored if the vertical forms need it beside w."""
        divergence = self._scheme.divergence(keep(u))
        return keep(divergence) if self._carries_divergence else divergence

    def _laplacian(self, b: Field) -> Field:
        return keep(self._scheme.scalar_laplacian(keep(b)))

    def _carried(self, weights: Carried, u: Any) -> Field:
        carried = by_layer(self.vertical_velocity(u), weights.of_w)
        if weights.of_divergence.any():
            carried += by_layer(self._divergence(u), weights.of_divergence)
        return keep(carried)

    def _advected(self, name: str, value: Any) -> Any:
        """An upwind scheme has other weights in the layers where the flow runs backwards."""
        operator, flow, value = getattr(self._scheme, name), self.case.flow, keep(value)
        if self._is_centred(name):
            return -by_layer(operator(self._along, value), flow)
        forwards = by_layer(operator(self._along, value), np.maximum(flow, 0))
        return -forwards - by_layer(operator(-self._along, value), np.maximum(-flow, 0))

    def _test_centred(self, name: str) -> bool:
        """Whether turning the flow round only changes the operator's sign."""
        scheme, of_velocity = self._scheme, name == "momentum_advection"
        value = scheme.velocity if of_velocity else scheme.scalar
        forwards, backwards = (
            scheme.matrix(getattr(scheme, name)(flow, value), of_velocity) for flow in (self._along, -self._along)
        )
        return bool(abs(forwards + backwards).max() <= 1e-12 * abs(forwards).max())
