"""ICON-O's semi-implicit Adams–Bashforth step. With R = (C + A + F) u + T ũ⁻ + P b,

u⁺ = Π M_u [ u + Δt (1.6 R − 0.6 R⁻) ]        ũ = 0.6 u⁺ + 0.4 u
b⁺ = M_b [ b + Δt ((Γ + K₂ + K₄) b + Q ũ) ]
"""

from typing import Any

from ...engine.fields import Field
from ..recipe import Recipe

AB2 = (1.6, -0.6)
IMPLICIT = 0.6


def icon(step: Recipe, u: Any, b: Field) -> tuple[Any, Field]:
    terms = step.terms
    dt = step.dt
    earlier_transport = IMPLICIT * u + (1 - IMPLICIT) * step.earlier_u("earlier", u)
    horizontal = terms.coriolis(u) + terms.advection(u) + terms.friction(u) + terms.pressure(b)
    change = step.store_u(dt * (horizontal + terms.tilting(earlier_transport)))
    new_u = step.project(step.mix_u(u + AB2[0] * change + AB2[1] * step.earlier_u("change1", change)))

    transport = IMPLICIT * new_u + (1 - IMPLICIT) * u
    return new_u, step.mix_b(b + dt * (terms.buoyancy_advection(b) + terms.diffusion(b) + terms.sources(transport, b)))
