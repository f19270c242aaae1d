"""FESOM2. With R = (C + A + T) u and b̂ = 1.6 b − 0.6 b⁻,

u⁺ = Π M_u [ u + Δt (1.6 R − 0.6 R⁻ + P b + F u) ]
b⁺ = (1 + Δt K₄) M_b [ b + Δt (Γ_ends b̂ + Γ_slopes b + Q u⁺ + K₂ b) ]
"""

from typing import Any

from ..terms import Terms


def current(terms: Terms, dt: float, u: Any, b: Any, last_b: Any, last_r: Any) -> tuple[Any, ...]:
    r = _rate(terms, dt, u)
    ahead = 1.6 * b - 0.6 * last_b
    return *_finish(terms, dt, u, b, 1.6 * r - 0.6 * last_r, ahead, b), b, r


def old(terms: Terms, dt: float, u: Any, b: Any, last_b: Any, last_r: Any) -> tuple[Any, ...]:
    """Up to version 2.5: Γ_slopes b̂."""
    r = _rate(terms, dt, u)
    ahead = 1.6 * b - 0.6 * last_b
    return *_finish(terms, dt, u, b, 1.6 * r - 0.6 * last_r, ahead, ahead), b, r


def third_order(terms: Terms, dt: float, u: Any, b: Any, last_b: Any, last_r: Any, older_r: Any) -> tuple[Any, ...]:
    """(23 R − 16 R⁻ + 5 R⁻⁻)/12."""
    r = _rate(terms, dt, u)
    ahead = 1.6 * b - 0.6 * last_b
    return *_finish(terms, dt, u, b, (23 * r - 16 * last_r + 5 * older_r) * (1 / 12), ahead, b), b, r, last_r


def _rate(terms: Terms, dt: float, u: Any) -> Any:
    return dt * (terms.coriolis(u) + terms.advection(u) + terms.tilting(u))


def _finish(terms: Terms, dt: float, u: Any, b: Any, r: Any, at_ends: Any, in_slopes: Any) -> tuple[Any, Any]:
    u = terms.project(terms.mix_u(u + r + dt * (terms.pressure(b) + terms.friction(u)), dt))
    advection = terms.buoyancy_advection(at_ends) + terms.buoyancy_slopes(in_slopes - at_ends)
    b = terms.mix_b(b + dt * (advection + terms.sources(u) + terms.harmonic_diffusion(b)), dt)
    return u, b + dt * terms.biharmonic_diffusion(b)
