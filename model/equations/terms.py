"""The terms of the linearized equations, as tendencies. The surface pressure and vertical mixing are the step's.

    ∂u/∂t = C u + A u + T u + P b + F u
    ∂b/∂t = Γ b + Q (u + u*) + K₂ b + K₄ b

Bottom drag is a part of F, and Redi's diffusion a part of K₂. u* is the bolus velocity of GM.
A velocity `u` is a `Vector` of fields, or on a C grid one `Field`.
"""

from functools import cache
from typing import Any

import numpy as np

from eady.cases import Case

from ..engine.fields import Field, Stage, Vector, Vertical, by_layer, components, keep, times_vertically
from ..engine.layered import sum_by_layer
from ..schemes import Scheme
from .advection import Advection
from .closures.drag import bottom_drag
from .closures.gm import GentMcWilliams
from .closures.interfaces import buoyancy_gradient, difference, mean, stored
from .closures.redi import Redi
from .vertical import Carried, carried_buoyancy, carried_flow, hydrostatic_weights


class Terms:
    def __init__(self, case: Case, scheme: Scheme) -> None:
        self.case = case
        self._scheme: Any = scheme  # Only some schemes have the operators of backscatter and the divergence factor.
        self._axes = [Vector.of(axis) for axis in case.physics.axes]
        self._advection = cache(self._advection_of)
        self._flow = [carried_flow(case, axis) for axis in range(1 + case.column.veers)]
        self._buoyancy = carried_buoyancy(case)
        self._carries_divergence = any(one.of_divergence.any() for one in (*self._flow, self._buoyancy))
        self._gm = GentMcWilliams(case) if case.eddies.gm else None
        self._redi = Redi(case) if case.eddies.redi else None

    def vertical_velocity(self, u: Any) -> Field:
        """w_j = −(Σ_{i<j} h_i D u_i + h_j D u_j / 2), at mid-layer."""
        outflow = by_layer(self._divergence(u), -self.case.column.thickness)
        return Field.of(Stage.of(outflow, Vertical.SUM_FROM_BOTTOM))

    def coriolis(self, u: Any) -> Any:
        """C u = −f Cor u."""
        return -self.case.physics.coriolis * self._scheme.coriolis(keep(u))

    def advection(self, u: Any) -> Any:
        """A u = −Adv(U_j) u."""
        return -self._advection("momentum_advection")(u)

    def tilting(self, u: Any) -> Any:
        """T u = −Au carried(U), which stands for −w U_z."""
        total = 0 * u
        for axis, weights in zip(self._axes, self._flow, strict=False):
            total -= self._scheme.w_to_velocity(axis, self._carried(weights, u))
        return total

    def pressure(self, b: Field) -> Any:
        """P b = −G p, with the hydrostatic p that is 0 in the top layer."""
        summed, local = hydrostatic_weights(self.case)
        p = Field.of(Stage.of(by_layer(b, summed), Vertical.SUM_FROM_TOP)) + by_layer(b, local)
        return -self._scheme.gradient(keep(p))

    def friction(self, u: Any) -> Any:
        """F u = ν₂ (1 − r to_c to_v) Δu − V a³ (Δ + (γ − 1) grad div) Δu, and bottom drag."""
        scheme = self._scheme
        keys = self.case.scheme
        total = bottom_drag(self.case, scheme, u)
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
        """Γ b = −Γ(U_j + U*_j) b."""
        return -self._advection("scalar_advection")(b)

    def buoyancy_slopes(self, b: Field) -> Field:
        """Γ_slopes b, a part of Γ b."""
        return -self._advection("scalar_advection_slopes")(b)

    def sources(self, u: Any, b: Field) -> Field:
        """Q (u + u*), where Q u = −∇B_j·Ab u − carried(B). The last term stands for −w N², and u* follows from `b`."""
        if self._gm:
            for axis, component in zip(self._axes, self._gm.bolus(*self._slope_inputs(b)[:2]), strict=True):
                u += self._scheme.w_to_velocity(axis, component)  # On tri-b, Au is to_c.
        each_axis = zip(self._axes, buoyancy_gradient(self.case).T, strict=True)
        parts = [(self._scheme.velocity_to_scalar(axis, keep(u)), -slope) for axis, slope in each_axis if slope.any()]
        return (sum_by_layer(parts) if parts else 0 * b) - self._carried(self._buoyancy, u)

    def harmonic_diffusion(self, b: Field) -> Field:
        """K₂ b = κ₂ Δb, and Redi's diffusion but for its part in κ_v."""
        diffusivity = self.case.scheme.harmonic_diffusivity
        if self._redi:
            fluxes, total = self._redi.terms(*self._slope_inputs(b))
            for axis, flux in zip(self._axes, fluxes, strict=True):
                total += self._scheme.vertex_divergence(axis, keep(flux))
            return total + by_layer(self._laplacian(b), diffusivity + self._redi.coefficient)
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
        buoyancy = self.buoyancy_advection(b) + self.sources(u, b) + self.diffusion(b)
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

    def _advection_of(self, name: str) -> Advection:
        """Buoyancy is carried by U + U*, and momentum by U alone."""
        flow = self.case.column.flow_vectors
        if self._gm and name != "momentum_advection":
            flow = flow + self._gm.flow
        return Advection(self._scheme, name, flow, self.case.physics.axes)

    def _slope_inputs(self, b: Field) -> tuple[list[Field], Field, Field]:
        """What the eddy schemes read: the components of ∇_v b, and at interfaces n = to_v to_c δ_z b and δ_z b."""
        h = self.case.column.thickness
        b = keep(b)
        rise = times_vertically(b, stored(difference(np.eye(len(h)), mean(h))))
        gradient = [keep(self._scheme.vertex_derivative(axis, b)) for axis in self._axes]
        return gradient, keep(self._scheme.smoothed_scalar(rise)), rise
