"""MPAS-Ocean's split-explicit steps. ⟨·⟩ is the mean over depth, a prime the rest, and R = (A + T + F) u + P b.

A pass with the force X sets m = (u + Δt X/2)′ and v = Π ⟨u + Δt X⟩. Both steps carry buoyancy with v + m,

    b̃ = b + Δt ((Γ + K₂ + K₄) b* + Q (v + m)),

and end with u⁺ = M_u (v + 2 m − u′) and b⁺ = M_b b̃.
"""

from typing import Any

from ...engine.fields import Field
from ..recipe import Recipe

AB2 = (1.5, -0.5)
HALF = 0.5


def split_explicit(step: Recipe, u: Any, b: Field) -> tuple[Any, Field]:
    """Two iterations, the first with one pass and the second with two, in which X = R(u*, b*) + C m.

    Each ends with u* = v + m and b* = (b + b̃)/2.
    """
    middle = step.baroclinic(u)
    mid_u = u
    mid_b = b
    for passes in (1, 2):
        barotropic, middle = _passes(step, u, _change(step, mid_u, mid_b), middle, passes)
        mid_u = barotropic + middle
        new_b = step.store_b(_carried(step, b, mid_b, mid_u))
        mid_b = HALF * b + (1 - HALF) * new_b
    return step.mix_u(barotropic + 2 * middle - step.baroclinic(u)), step.mix_b(new_b)


def adams_bashforth(step: Recipe, u: Any, b: Field) -> tuple[Any, Field]:
    """With R̂ = 1.5 R − 0.5 R⁻: a pass with X = R̂ + C (1.5 u′ − 0.5 u′⁻), then one with X = R̂ + C m; b* = b."""
    change = _change(step, u, b)
    change = AB2[0] * change + AB2[1] * step.earlier_u("change1", change)
    guess = step.baroclinic(AB2[0] * u + AB2[1] * step.earlier_u("earlier", u))
    barotropic, middle = _passes(step, u, change, guess, 2)
    new_b = _carried(step, b, b, barotropic + middle)
    return step.mix_u(barotropic + 2 * middle - step.baroclinic(u)), step.mix_b(new_b)


def _change(step: Recipe, u: Any, b: Field) -> Any:
    """Δt R."""
    terms = step.terms
    return step.store_u(step.dt * (terms.advection(u) + terms.tilting(u) + terms.friction(u) + terms.pressure(b)))


def _passes(step: Recipe, u: Any, change: Any, middle: Any, count: int) -> tuple[Any, Any]:
    """v and m after so many passes with Δt X = `change` + Δt C m."""
    for _ in range(count):
        forced = step.store_u(change + step.dt * step.terms.coriolis(middle))
        middle = step.baroclinic(u + HALF * forced)
    return step.project(step.mean(u + forced)), middle


def _carried(step: Recipe, b: Field, mid_b: Field, transport: Any) -> Field:
    """b̃."""
    terms = step.terms
    return b + step.dt * (terms.buoyancy_advection(mid_b) + terms.diffusion(mid_b) + terms.sources(transport, mid_b))
