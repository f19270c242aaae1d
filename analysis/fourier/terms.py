"""The terms of the equations at one wavevector, as tendencies of fields (see `layers`) in SI units.

∂u/∂t = C u + A u + T u + P b + F u + 𝒱(ν_v) u        ∂b/∂t = Γ b + Q u + (K₂ + K₄) b + 𝒱(κ_v) b

Bottom drag is a part of F, and the eddy schemes are parts of K₂.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any

import numpy as np

from eady.cases import Case

from .closures.drag import drag
from .closures.gm import GentMcWilliams
from .closures.redi import Redi
from .layers import Layers

_NULL = 1e-11  # singular values of D G, times spacing², below which a pressure pattern is null


@dataclass(frozen=True, eq=False)
class Terms:
    """`symbols` holds each operator's matrix, or a stack of matrices for several unit vectors if it has a direction.

    From such a stack, the `weights` (layers, directions) of the same name give each layer's own matrix. For
    advection of scalars they have one more row, for the free surface.
    """

    case: Case
    symbols: dict[str, np.ndarray]
    weights: dict[str, np.ndarray]
    layers: Layers
    gm: GentMcWilliams | None
    redi: Redi | None

    def rise(self, u: Any) -> Any:
        """W at each layer's top."""
        return self.layers.rise(self.symbols["divergence"] @ u)

    def coriolis(self, u: Any) -> Any:
        """C u."""
        return -self.case.physics.coriolis * self.symbols["coriolis"] @ u

    def advection(self, u: Any) -> Any:
        """A u."""
        return -self._in_layers("momentum_advection") @ u

    def tilting(self, u: Any) -> Any:
        """T u."""
        rise = self.rise(u)
        each_axis = zip(self.symbols["w_to_velocity"], self.layers.carry_flow, strict=False)
        return reduce(add, (-to_velocity @ carry(rise) for to_velocity, carry in each_axis))

    def pressure(self, b: Any) -> Any:
        """P b."""
        return -self.symbols["gradient"] @ self.layers.hydrostatic(b)

    def friction(self, u: Any) -> Any:
        """F u."""
        return self._viscosity @ u + self.bottom_drag(u) if self.case.scheme.bottom_drag else self._viscosity @ u

    def bottom_drag(self, u: Any) -> Any:
        return drag(self.case, self.symbols["streamwise_velocity"][0], u)

    def buoyancy_advection(self, b: Any) -> Any:
        """Γ b."""
        return -self._in_layers("scalar_advection")[:-1] @ b

    def buoyancy_slopes(self, b: Any) -> Any:
        """Γ_slopes b."""
        name = "scalar_advection_slopes"
        return -self._in_layers(name)[:-1] @ b if name in self.symbols else 0 * b

    def conversion(self, u: Any) -> Any:
        """−∇B·Ab u."""
        return -self._in_layers("velocity_to_scalar") @ u

    def lifting(self, u: Any) -> Any:
        """−carried(B)."""
        return -1 * self.layers.carry_buoyancy(self.rise(u))

    def sources(self, u: Any) -> Any:
        """Q u."""
        return self.conversion(u) + self.lifting(u)

    def harmonic_diffusion(self, b: Any) -> Any:
        """K₂ b."""
        total = self._horizontal_diffusion(b)
        if self.gm:
            total = total + self._bolus_sources(self.gm, b)
        return total + self.redi.tendency(self.symbols, b) if self.redi else total

    def biharmonic_diffusion(self, b: Any) -> Any:
        """K₄ b."""
        laplacian = self.symbols["scalar_laplacian"]
        return -self.case.scheme.diffusivity * self.case.mesh.spacing**3 * laplacian @ laplacian @ b

    def diffusion(self, b: Any) -> Any:
        """(K₂ + K₄) b."""
        return self.harmonic_diffusion(b) + self.biharmonic_diffusion(b)

    def mix_u(self, u: Any, dt: float) -> Any:
        """M_u u = (1 − Δt 𝒱(ν_v))⁻¹ u."""
        return self.layers.mixed(u, dt, self.case.scheme.vertical_viscosity)

    def mix_b(self, b: Any, dt: float) -> Any:
        """M_b b = (1 − Δt 𝒱(κ_v))⁻¹ b, with what Redi adds to κ_v."""
        return self.layers.mixed(b, dt, self.case.scheme.vertical_diffusivity, self.redi.mixing if self.redi else None)

    def by_name(self, u: Any, b: Any) -> dict[str, tuple[Any, Any]]:
        """What each term of the energy budget does to u and to b, without the surface pressure.

        A closure has a term only if it is on. The advection by GM's U* is a part of `buoyancy_advection`.
        """
        scheme = self.case.scheme
        mixing = self.layers.mixing
        no_u, no_b = 0 * u, 0 * b
        vertical_u = scheme.vertical_viscosity * mixing(u) if scheme.vertical_viscosity else no_u
        vertical_b = scheme.vertical_diffusivity * mixing(b) if scheme.vertical_diffusivity else no_b
        terms = {
            "shear_production": (self.tilting(u), no_b),
            "buoyancy_conversion": (no_u, self.conversion(u)),
            "momentum_advection": (self.advection(u), no_b),
            "buoyancy_advection": (no_u, self.buoyancy_advection(b)),
            "coriolis": (self.coriolis(u), no_b),
            "pressure": (self.pressure(b), self.lifting(u)),
            "viscosity": (self._viscosity @ u + vertical_u, no_b),
            "diffusion": (no_u, self._horizontal_diffusion(b) + self.biharmonic_diffusion(b) + vertical_b),
        }
        if scheme.bottom_drag:
            terms["bottom_drag"] = self.bottom_drag(u), no_b
        if self.gm:
            terms["gm"] = no_u, self._bolus_sources(self.gm, b)
        if self.redi:
            terms["redi"] = no_u, self.redi.tendency(self.symbols, b) + self.redi.mixing(b)
        return terms

    def tendencies(self, u: Any, b: Any) -> tuple[Any, Any]:
        """∂u/∂t and ∂b/∂t, without the surface pressure."""
        scheme = self.case.scheme
        of_u = self.coriolis(u) + self.advection(u) + self.friction(u) + self.tilting(u) + self.pressure(b)
        of_b = self.buoyancy_advection(b) + self.diffusion(b) + self.sources(u)
        if scheme.vertical_viscosity:
            of_u = of_u + scheme.vertical_viscosity * self.layers.mixing(u)
        if scheme.vertical_diffusivity:
            of_b = of_b + scheme.vertical_diffusivity * self.layers.mixing(b)
        return of_u, of_b + self.redi.mixing(b) if self.redi else of_b

    # The surface

    @cached_property
    def pressure_patterns(self) -> np.ndarray:
        """(scalars, rank): orthonormal surface pressures that span all that continuity can feel."""
        laplacian = self.symbols["divergence"] @ self.symbols["gradient"] * self.case.mesh.spacing**2
        if len(laplacian) == 1:
            return np.ones((1, int(abs(laplacian[0, 0]) > _NULL)), complex)
        _, size, rows = np.linalg.svd(laplacian)
        return rows[size > _NULL].conj().T

    @cached_property
    def surface(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """G, D and Γ(U of the top layer), with the surface in terms of `pressure_patterns`."""
        patterns = self.pressure_patterns
        parts = self.pressure_patterns.conj().T
        advection = self._in_layers("scalar_advection")[-1]
        return self.symbols["gradient"] @ patterns, parts @ self.symbols["divergence"], parts @ advection @ patterns

    def project(self, u: Any) -> Any:
        """Π u: `u` less the pressure gradient that makes Σ h u divergent."""
        gradient, divergence, _ = self.surface
        if not len(divergence):
            return u
        return u - gradient @ self.layers.mean(np.linalg.solve(divergence @ gradient, divergence) @ u)

    def _in_layers(self, name: str) -> np.ndarray:
        """(layers, rows, columns): an operator for each layer's own vector."""
        stack = self.symbols[name]
        return (self.weights[name] @ stack.reshape(len(stack), -1)).reshape(-1, *stack.shape[1:])

    def _bolus_sources(self, gm: GentMcWilliams, b: Any) -> Any:
        """Q u*, for u* = to_c δ_z ψ. Its vertical velocity is W* = −D to_c ψ, and on tri-b Au is to_c."""
        streamfunction = gm.streamfunction(self.symbols, b)
        to_c = self.symbols["w_to_velocity"][..., 0].T
        lifting = self.symbols["divergence"] @ to_c @ self.layers.carry_buoyancy(streamfunction)
        return self.conversion(to_c @ gm.difference_back(streamfunction)) + lifting

    def _horizontal_diffusion(self, b: Any) -> Any:
        return self.case.scheme.harmonic_diffusivity * self.symbols["scalar_laplacian"] @ b

    @cached_property
    def _viscosity(self) -> np.ndarray:
        """ν₂ (1 − r to_c to_v) Δ − V a³ (Δ + (γ − 1) grad div) Δ."""
        scheme = self.case.scheme
        laplacian = self.symbols["velocity_laplacian"]
        kept = np.eye(len(laplacian)) - scheme.backscatter * self.symbols.get("smoothed_velocity", 0)
        outer = laplacian + (scheme.divergence_factor - 1) * self.symbols.get("grad_div", 0)
        return (scheme.harmonic_viscosity * kept - scheme.viscosity * self.case.mesh.spacing**3 * outer) @ laplacian
