"""The terms of the equations at one wavevector, as tendencies of signals (see `layers`) in SI units.

∂u/∂t = C u + A u + T u + P b + F u + 𝒱(ν_v) u        ∂b/∂t = Γ b + Q u + (K₂ + K₄) b + 𝒱(κ_v) b
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eady.cases import Case

from .layers import Layers

_NULL = 1e-11  # singular values of D G, times spacing², below which a pressure pattern is null


@dataclass(frozen=True, eq=False)
class Terms:
    """`symbols` holds each operator's matrix for a unit flow, and as NAME_back that of the opposite flow."""

    case: Case
    symbols: dict[str, np.ndarray]
    layers: Layers

    def rise(self, u: Any) -> Any:
        """W at each layer's top."""
        return self.layers.rise(self.symbols["divergence"] @ u)

    def coriolis(self, u: Any) -> Any:
        """C u."""
        return -self.case.physics.coriolis * self.symbols["coriolis"] @ u

    def advection(self, u: Any) -> Any:
        """A u."""
        return self._advection("momentum_advection") @ u

    def tilting(self, u: Any) -> Any:
        """T u."""
        return -self.symbols["w_to_velocity"] @ self.layers.carry_flow(self.rise(u))

    def pressure(self, b: Any) -> Any:
        """P b."""
        return -self.symbols["gradient"] @ self.layers.hydrostatic(b)

    def friction(self, u: Any) -> Any:
        """F u."""
        return self._friction @ u

    def buoyancy_advection(self, b: Any) -> Any:
        """Γ b."""
        return self._advection("scalar_advection") @ b

    def buoyancy_slopes(self, b: Any) -> Any:
        """Γ_slopes b."""
        return self._advection("scalar_advection_slopes") @ b if "scalar_advection_slopes" in self.symbols else 0 * b

    def conversion(self, u: Any) -> Any:
        """−∇B·Ab u, with ∇B = −f S e⊥."""
        return self.case.physics.coriolis * self.layers.shear * self.symbols["velocity_to_scalar"] @ u

    def lifting(self, u: Any) -> Any:
        """−carried(B)."""
        return -1 * self.layers.carry_buoyancy(self.rise(u))

    def sources(self, u: Any) -> Any:
        """Q u."""
        return self.conversion(u) + self.lifting(u)

    def harmonic_diffusion(self, b: Any) -> Any:
        """K₂ b."""
        return self.case.scheme.harmonic_diffusivity * self.symbols["scalar_laplacian"] @ b

    def biharmonic_diffusion(self, b: Any) -> Any:
        """K₄ b."""
        laplacian = self.symbols["scalar_laplacian"]
        return -self.case.scheme.diffusivity * self.case.mesh.spacing**3 * laplacian @ laplacian @ b

    def diffusion(self, b: Any) -> Any:
        """(K₂ + K₄) b."""
        return self.harmonic_diffusion(b) + self.biharmonic_diffusion(b)

    def by_name(self, u: Any, b: Any) -> dict[str, tuple[Any, Any]]:
        """What each term of the energy budget does to u and to b, without the surface pressure."""
        scheme, mixing, no_u, no_b = self.case.scheme, self.layers.mixing, 0 * u, 0 * b
        vertical_u = scheme.vertical_viscosity * mixing(u) if scheme.vertical_viscosity else no_u
        vertical_b = scheme.vertical_diffusivity * mixing(b) if scheme.vertical_diffusivity else no_b
        return {
            "shear_production": (self.tilting(u), no_b),
            "buoyancy_conversion": (no_u, self.conversion(u)),
            "momentum_advection": (self.advection(u), no_b),
            "buoyancy_advection": (no_u, self.buoyancy_advection(b)),
            "coriolis": (self.coriolis(u), no_b),
            "pressure": (self.pressure(b), self.lifting(u)),
            "viscosity": (self.friction(u) + vertical_u, no_b),
            "diffusion": (no_u, self.diffusion(b) + vertical_b),
        }

    def tendencies(self, u: Any, b: Any) -> tuple[Any, Any]:
        """∂u/∂t and ∂b/∂t, without the surface pressure."""
        (of_u, of_b), *others = self.by_name(u, b).values()
        for to_u, to_b in others:
            of_u, of_b = of_u + to_u, of_b + to_b
        return of_u, of_b

    # The surface

    @cached_property
    def pressure_patterns(self) -> np.ndarray:
        """(scalars, rank): orthonormal surface pressures that span all that continuity can feel."""
        _, size, rows = np.linalg.svd(self.symbols["divergence"] @ self.symbols["gradient"] * self.case.mesh.spacing**2)
        return rows[size > _NULL].conj().T

    @cached_property
    def surface(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """G, D and Γ(U of the top layer), with the surface in terms of `pressure_patterns`."""
        patterns, parts = self.pressure_patterns, self.pressure_patterns.conj().T
        advection = -self._advection("scalar_advection")[-1]
        return self.symbols["gradient"] @ patterns, parts @ self.symbols["divergence"], parts @ advection @ patterns

    def project(self, u: Any) -> Any:
        """Π u: `u` less the pressure gradient that makes Σ h u divergent."""
        gradient, divergence, _ = self.surface
        if not len(divergence):
            return u
        return u - gradient @ self.layers.mean(np.linalg.solve(divergence @ gradient, divergence) @ u)

    def _advection(self, name: str) -> np.ndarray:
        return -self.layers.forwards * self.symbols[name] - self.layers.backwards * self.symbols[f"{name}_back"]

    @cached_property
    def _friction(self) -> np.ndarray:
        """ν₂ (1 − r to_c to_v) Δ − V a³ (Δ + (γ − 1) grad div) Δ."""
        scheme, laplacian = self.case.scheme, self.symbols["velocity_laplacian"]
        kept = np.eye(len(laplacian)) - scheme.backscatter * self.symbols.get("smoothed_velocity", 0)
        outer = laplacian + (scheme.divergence_factor - 1) * self.symbols.get("grad_div", 0)
        return (scheme.harmonic_viscosity * kept - scheme.viscosity * self.case.mesh.spacing**3 * outer) @ laplacian
