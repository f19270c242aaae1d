"""FESOM2's Adams–Bashforth step. With R = (C + A + T) u and b̂ = 1.6 b − 0.6 b⁻,

u⁺ = Π M_u [ u + Δt (1.6 R − 0.6 R⁻ + P b + F u) ]
b⁺ = (1 + Δt K₄) M_b [ b + Δt (Γ_ends b̂ + Γ_slopes b + Q u⁺ + K₂ b) ]
"""

from typing import Any

from ...engine.fields import Field, keep
from ..recipe import Recipe

AB2 = (1.6, -0.6)
AB3 = (23 / 12, -16 / 12, 5 / 12)


def fesom(
    step: Recipe, u: Any, b: Field, weights: tuple[float, ...] = AB2, all_extrapolated: bool = False
) -> tuple[Any, Field]:
    """`weights` are those of R, R⁻, ... Up to version 2.5, Γ_slopes takes b̂ too: `all_extrapolated`."""
    terms = step.terms
    dt = step.dt
    change = step.store_u(dt * (terms.coriolis(u) + terms.advection(u) + terms.tilting(u)))
    forced = u + weights[0] * change + dt * (terms.pressure(b) + terms.friction(u))
    for age, weight in enumerate(weights[1:], 1):
        change = step.earlier_u(f"change{age}", change)
        forced += weight * change
    new_u = step.project(step.mix_u(forced))

    ahead = AB2[0] * b + AB2[1] * step.earlier_b("earlier", b)
    advection = terms.buoyancy_advection(ahead)
    if not all_extrapolated:
        advection += terms.buoyancy_slopes(b - ahead)
    mixed = keep(step.mix_b(b + dt * (advection + terms.sources(new_u, b) + terms.harmonic_diffusion(b))))
    return new_u, mixed + dt * terms.biharmonic_diffusion(mixed)
