"""The shooting method: integrate the equations in z, for a given λ.

Let U be the flow along the wavevector, whose length is k, and V the flow to its left. With σ = λ + i k U and
Δ = σ² + f², taking out u, v and b leaves

    W′ = [ i k (σ U′ + f V′) W − k² σ p ] / Δ
    p′ = [ (f² (U′² + V′²) − N² Δ) W + i f k (f U′ + σ V′) p ] / (σ Δ)

W is 0 at the bottom, and λ is an eigenvalue if g W = σ p at the surface. For Re λ > 0 nothing is singular. Near a
critical level, where σ or Δ is small, the steps shrink. They are Magnus steps of fourth order, which are exact
where the coefficients are constant. The matrix's trace multiplies W and p alike, so it is kept apart.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numba import njit

_GAUSS = 0.5 - math.sqrt(3) / 6


class Problem(NamedTuple):
    """U, V and N² are cubics (4, pieces) in z − `breaks`, the highest power first. SI units."""

    breaks: np.ndarray
    flow: np.ndarray
    cross_flow: np.ndarray
    stratification: np.ndarray
    typical_shear: float
    coriolis: float
    gravity: float
    wavenumber: float


@njit(inline="always")
def background(problem: Problem, piece: int, z: float) -> tuple[float, float, float, float]:
    """U, U′, V′ and N²."""
    u = problem.flow
    v = problem.cross_flow
    n = problem.stratification
    x = z - problem.breaks[piece]
    flow = ((u[0, piece] * x + u[1, piece]) * x + u[2, piece]) * x + u[3, piece]
    shear = (3 * u[0, piece] * x + 2 * u[1, piece]) * x + u[2, piece]
    cross_shear = (3 * v[0, piece] * x + 2 * v[1, piece]) * x + v[2, piece]
    return flow, shear, cross_shear, ((n[0, piece] * x + n[1, piece]) * x + n[2, piece]) * x + n[3, piece]


@njit(inline="always")
def _length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@njit(inline="always")
def _times(x: float, z: complex) -> complex:
    """x z. numba would first make x complex, and so need twice as many products."""
    return complex(x * z.real, x * z.imag)


@njit(inline="always")
def _times_i(x: float, z: complex) -> complex:
    """i x z."""
    return complex(-x * z.imag, x * z.real)


@njit(inline="always")
def _inverse(z: complex) -> complex:
    return _times(1 / (z.real * z.real + z.imag * z.imag), z.conjugate())


@njit(inline="always")
def _root(z: complex) -> complex:
    """The one with Re ≥ 0, of a z that is neither tiny nor huge."""
    larger = math.sqrt((math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)) / 2)
    smaller = z.imag / (2 * larger)
    return complex(larger, smaller) if z.real >= 0 else complex(abs(smaller), math.copysign(larger, z.imag))


@njit(inline="always")
def _matrix(problem: Problem, piece: int, z: float, value: complex) -> tuple[complex, complex, complex, complex]:
    """(a, b, c, t) of the matrix [[t + a, b], [c, t − a]]."""
    k = problem.wavenumber
    f = problem.coriolis
    flow, shear, cross_shear, stratification = background(problem, piece, z)
    sigma = complex(value.real, value.imag + k * flow)
    over_sigma = _inverse(sigma)
    over_delta = _inverse(sigma * sigma + f * f)
    upper = _times_i(k, _times(shear, sigma) + f * cross_shear) * over_delta
    lower = _times_i(f * k, f * shear + _times(cross_shear, sigma)) * over_delta * over_sigma
    restoring = (_times(f * f * (shear * shear + cross_shear * cross_shear), over_delta) - stratification) * over_sigma
    return _times(0.5, upper - lower), _times(-k * k, sigma * over_delta), restoring, _times(0.5, upper + lower)


@njit(inline="always")
def _step_length(problem: Problem, piece: int, z: float, value: complex, fineness: float) -> float:
    """Short enough that the coefficients change little, the more so where the solution changes fast."""
    k = problem.wavenumber
    f = problem.coriolis
    x = z - problem.breaks[piece]
    u = problem.flow
    v = problem.cross_flow
    n = problem.stratification
    flow, shear, cross_shear, stratification = background(problem, piece, z)
    doppler = value.imag + k * flow
    nearest = math.sqrt(value.real**2 + min(abs(doppler), abs(abs(doppler) - abs(f))) ** 2)
    bend = abs(6 * u[0, piece] * x + 2 * u[1, piece])
    whole_bend = _length(bend, 6 * v[0, piece] * x + 2 * v[1, piece])
    jerk = 6 * _length(u[0, piece], v[0, piece])
    n_slope = abs((3 * n[0, piece] * x + 2 * n[1, piece]) * x + n[2, piece]) / stratification
    n_bend = abs(6 * n[0, piece] * x + 2 * n[1, piece]) / stratification
    scale = max(_length(shear, cross_shear), problem.typical_shear)
    change = k * abs(shear) / nearest + whole_bend / scale + n_slope
    change += math.sqrt(k * bend / nearest + jerk / scale + n_bend)
    a, b, c, _ = _matrix(problem, piece, z, value)
    product = b * c
    wavenumber = math.sqrt(a.real**2 + a.imag**2 + abs(product.real) + abs(product.imag))
    return fineness / (math.sqrt(change * (change + wavenumber)) + 1e-12)


@njit(inline="always")
def _step(
    problem: Problem, piece: int, z: float, h: float, value: complex, w: complex, p: complex
) -> tuple[complex, complex, complex, complex]:
    """W and p at z + h, without the factors exp(q) and exp(trace); and those two exponents."""
    a1, b1, c1, t1 = _matrix(problem, piece, z + _GAUSS * h, value)
    a2, b2, c2, t2 = _matrix(problem, piece, z + (1 - _GAUSS) * h, value)
    commutator = math.sqrt(3) / 12 * h * h
    a = _times(h / 2, a1 + a2) + _times(commutator, b2 * c1 - b1 * c2)
    b = _times(h / 2, b1 + b2) + _times(2 * commutator, a2 * b1 - a1 * b2)
    c = _times(h / 2, c1 + c2) + _times(2 * commutator, c2 * a1 - c1 * a2)
    squared = a * a + b * c
    q = 0j
    if abs(squared.real) + abs(squared.imag) < 0.1:
        even = odd = 1 + 0j
        for n in range(5, 0, -1):  # cosh q and sinh(q)/q
            even = 1 + even * _times(1 / (2 * n * (2 * n - 1)), squared)
            odd = 1 + odd * _times(1 / (2 * n * (2 * n + 1)), squared)
    else:
        q = _root(squared)
        decayed = cmath.exp(_times(-2.0, q))
        even, odd = _times(0.5, 1 + decayed), _times(0.5, 1 - decayed) * _inverse(q)
    return even * w + odd * (a * w + b * p), even * p + odd * (c * w - a * p), q, _times(h / 2, t1 + t2)


@njit(cache=True, error_model="numpy")
def mismatch(problem: Problem, value: complex, fineness: float) -> tuple[complex, complex]:
    """log D and D′/D, for a D(λ) that is analytic in Re λ > 0 and vanishes at the eigenvalues there."""
    nudge = 1e-7 * value.real
    w = nudged_w = exponent = gain = 0j
    p = nudged_p = 1 + 0j
    for piece in range(len(problem.breaks) - 1):
        z = problem.breaks[piece]
        end = problem.breaks[piece + 1]
        while z < end:
            h = min(_step_length(problem, piece, z, value, fineness), end - z)
            w, p, q, _ = _step(problem, piece, z, h, value, w, p)
            nudged_w, nudged_p, nudged_q, _ = _step(problem, piece, z, h, value + nudge, nudged_w, nudged_p)
            exponent += q
            gain += nudged_q - q
            z = max(z + h, np.nextafter(z, np.inf))
    sigma = value + 1j * problem.wavenumber * background(problem, len(problem.breaks) - 2, 0.0)[0]
    left = w - sigma * p * (1 / problem.gravity)
    nudged = nudged_w - (sigma + nudge) * nudged_p * (1 / problem.gravity)
    left += 1e-300
    return exponent + cmath.log(left), (cmath.exp(gain) * nudged * (1 / abs(left)) / (left / abs(left)) - 1) / nudge


@njit(cache=True, error_model="numpy", nogil=True)
def integrate(
    problem: Problem, value: complex, fineness: float, path: np.ndarray, w: complex, p: complex
) -> np.ndarray:
    """W, p and two exponents (see `_step`) at each height of `path`, from their values at its first."""
    found = np.zeros((len(path), 4), np.complex128)
    z = path[0]
    exponent = 0j
    trace = 0j
    for i, end in enumerate(path):
        while z != end:
            piece = int(np.count_nonzero(problem.breaks <= z if end > z else problem.breaks < z)) - 1
            length = _step_length(problem, piece, z, value, fineness)
            if end > z:
                reached = min(z + length, end, problem.breaks[piece + 1])
            else:
                reached = max(z - length, end, problem.breaks[piece])
            w, p, q, t = _step(problem, piece, z, reached - z, value, w, p)
            z = reached
            exponent += q
            trace += t
        found[i, 0], found[i, 1], found[i, 2], found[i, 3] = w, p, exponent, trace
    return found
