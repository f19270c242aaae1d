"""MPAS-Ocean. ⟨·⟩ is the mean over depth, a prime the rest, and R = (A + T + F) u + P b.

A pass with the force X sets m = (u + Δt X/2)′ and v = Π ⟨u + Δt X⟩. Both steps end with
u⁺ = M_u (v + 2 m − u′) and b⁺ = M_b b̃.
"""

from typing import Any

from ..terms import Terms


def split_explicit(terms: Terms, dt: float, u: Any, b: Any) -> tuple[Any, ...]:
    """From m = u′, u* = u, b* = b, twice: passes with X = R(u*, b*) + C m; b̃ from b*; u* = v + m; b* = (b + b̃)/2."""
    v, m = _pass(terms, u, _rate(terms, dt, u, b) + dt * terms.coriolis(_prime(terms, u)))
    mid_b = 0.5 * (b + _tracer(terms, dt, b, b, v + m))
    r = _rate(terms, dt, v + m, mid_b)
    m = _prime(terms, u + 0.5 * (r + dt * terms.coriolis(m)))
    v, m = _pass(terms, u, r + dt * terms.coriolis(m))
    return _finish(terms, dt, u, v, m, _tracer(terms, dt, b, mid_b, v + m))


def adams_bashforth(terms: Terms, dt: float, u: Any, b: Any, last_r: Any, last_prime: Any) -> tuple[Any, ...]:
    """With R̂ = 1.5 R − 0.5 R⁻: a pass with X = R̂ + C (1.5 u′ − 0.5 u′⁻), then one with X = R̂ + C m."""
    r = _rate(terms, dt, u, b)
    prime = _prime(terms, u)
    ahead = 1.5 * r - 0.5 * last_r
    m = _prime(terms, u + 0.5 * (ahead + dt * terms.coriolis(1.5 * prime - 0.5 * last_prime)))
    v, m = _pass(terms, u, ahead + dt * terms.coriolis(m))
    return *_finish(terms, dt, u, v, m, _tracer(terms, dt, b, b, v + m)), r, prime


def _prime(terms: Terms, u: Any) -> Any:
    return u - terms.layers.mean(u)


def _rate(terms: Terms, dt: float, u: Any, b: Any) -> Any:
    return dt * (terms.advection(u) + terms.tilting(u) + terms.friction(u) + terms.pressure(b))


def _pass(terms: Terms, u: Any, change: Any) -> tuple[Any, Any]:
    return terms.project(terms.layers.mean(u + change)), _prime(terms, u + 0.5 * change)


def _tracer(terms: Terms, dt: float, b: Any, mid_b: Any, transport: Any) -> Any:
    """b̃ = b + Δt ((Γ + K₂ + K₄) b* + Q (v + m))."""
    return b + dt * (terms.buoyancy_advection(mid_b) + terms.diffusion(mid_b) + terms.sources(transport))


def _finish(terms: Terms, dt: float, u: Any, v: Any, m: Any, b: Any) -> tuple[Any, Any]:
    return terms.mix_u(v + 2 * m - _prime(terms, u), dt), terms.mix_b(b, dt)
