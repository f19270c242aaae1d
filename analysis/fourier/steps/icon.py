"""ICON-O. With R = (C + A + F) u + T ũ⁻ + P b,

u⁺ = Π M_u [ u + Δt (1.6 R − 0.6 R⁻) ]        ũ = 0.6 u⁺ + 0.4 u
b⁺ = M_b [ b + Δt ((Γ + K₂ + K₄) b + Q ũ) ]
"""

from typing import Any

from ..terms import Terms


def icon(terms: Terms, dt: float, u: Any, b: Any, last_r: Any, last_transport: Any) -> tuple[Any, ...]:
    horizontal = terms.coriolis(u) + terms.advection(u) + terms.friction(u)
    r = dt * (horizontal + terms.tilting(last_transport) + terms.pressure(b))
    new_u = terms.project(terms.mix_u(u + 1.6 * r - 0.6 * last_r, dt))
    transport = 0.6 * new_u + 0.4 * u
    carried = b + dt * (terms.buoyancy_advection(b) + terms.diffusion(b) + terms.sources(transport))
    return new_u, terms.mix_b(carried, dt), r, transport
