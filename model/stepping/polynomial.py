"""Optimized stability polynomials: long Runge–Kutta steps of many stages, for measuring growth under the rigid lid.

The stages Y_i = y + c_i Δt A Y_{i−1} multiply a mode by a polynomial R in z = λ Δt, the stability polynomial. With
c_i = 1/n, ..., 1/2, 1 it is the Taylor polynomial of e^z, which is needlessly accurate near z = 0. A least-squares
fit to e^z, over all the z that the equations can have, needs fewer stages for the same time.
With steps of eight stages in its place, `validate baroclinic` steps 1.8 times as long, and takes a fifth longer.

In one chain of stages the terms of R would cancel, and round-off would grow by e^|z|. So R is split into real
quadratic factors, each a substep of two stages. Their order keeps the step internally stable: no mode grows or
shrinks much between two substeps.

The fit covers the whole left half of a disc. A narrower range of decay would save a tenth of the time, but would
need a safe bound on that decay.
"""

from collections.abc import Sequence

import numpy as np

Factors = Sequence[Sequence[float]]  # of R. Each is a substep, given by the 1/c_i of its stages.
Stages = int | Factors  # the degree of a Taylor polynomial, or the factors of any other

LARGEST_Z = 80  # longer steps would save little
_MOST_STAGES = 150
_ORDER = 4  # The allowed error falls with this power of |z| ...
_SLOW = 0.03  # ... down to this share of the largest |z|.
_ROUND_OFF = 1e-9  # of R, when it is made from its roots
_OF_DECAY = 0.1  # the error of R that a decaying mode may have, as a share of what it loses in a step


def factors_of(stages: Stages) -> Factors:
    return stages if isinstance(stages, Sequence) else [range(stages, 0, -1)]


def amplification(factors: Factors, z: np.ndarray) -> np.ndarray:
    """R(z)."""
    total = np.ones_like(z)
    for divisors in factors:
        stage = total
        for divisor in divisors:
            stage = total + z * stage / divisor
        total = stage
    return total


def optimized_factors(radius: float, growth: float, error: float) -> Factors | None:
    """The fewest quadratic factors that are accurate up to |z| = `radius`, or None if the fit fails.

    `growth` is the fastest growth that is expected, and `error` the most that a rate may be off, both as shares of
    the largest |λ|. Slower modes are more accurate.
    """
    z = radius * _boundary(min(growth, 0.7), 50 + round(3 * radius))
    allowed = error * radius * np.maximum(abs(z) / radius, _SLOW) ** _ORDER * abs(np.exp(z))
    allowed += _ROUND_OFF - _OF_DECAY * np.expm1(np.minimum(z.real, 0))
    # The factors make R(0) exactly 1, so the fit must nearly do the same.
    if (roots := _fitted_roots(np.append(z, 0), np.append(0.9 * allowed, allowed.min() / 20))) is None:
        return None
    # With the roots r and s, a factor is 1 − (1/r + 1/s) z + z² / (r s).
    real = np.sort(roots.real[roots.imag == 0])
    upper = roots[roots.imag > 0]
    r = np.append(upper, real[::2])
    s = np.append(upper.conj(), real[1::2])
    values = (1 - z / r[:, None]) * (1 - z / s[:, None])
    if not (abs(values.prod(0) - np.exp(z)) <= allowed).all():
        return None
    divisors = np.column_stack([-(r + s), -r * s / (r + s)]).real
    return tuple(map(tuple, divisors[_stable_order(abs(values))].tolist()))


def _boundary(growth: float, count: int) -> np.ndarray:
    """Points with Im z > 0 on the boundary of {|z| ≤ 1, Re z ≤ `growth`}, and on the imaginary axis.

    By the maximum modulus principle, the error of a fit is largest on the boundary.
    """
    even = (np.arange(count) + 0.5) / count
    up = np.sin(np.pi / 2 * even)
    angles = np.append(np.pi / 2 * even**2, -np.arcsin(growth) * even[::4])
    return np.concatenate([1j * up, growth + 1j * up * np.sqrt(1 - growth**2), 1j * np.exp(1j * angles)])


def _fitted_roots(z: np.ndarray, allowed: np.ndarray) -> np.ndarray | None:
    """The roots of a real polynomial within `allowed` of e^z, by weighted least squares, of the least even degree.

    Powers of z would be nearly dependent, so this uses "Vandermonde with Arnoldi" (Brubeck, Nakatsukasa and Trefethen
    2021). With the fit in its last column, the Hessenberg matrix has the roots as its eigenvalues.
    """
    basis = np.zeros((_MOST_STAGES + 2, len(z)), complex)
    hessenberg = np.zeros((_MOST_STAGES + 2, _MOST_STAGES + 1))
    basis[0] = 1 / allowed / np.linalg.norm(1 / allowed)
    residual = np.exp(z) / allowed
    fit = np.zeros(_MOST_STAGES + 1)
    for degree in range(_MOST_STAGES + 1):
        fit[degree] = np.vdot(basis[degree], residual).real
        residual -= fit[degree] * basis[degree]
        if degree >= _ORDER and degree % 2 == 0 and abs(residual).max() <= 1:
            hessenberg[:degree, degree - 1] -= hessenberg[degree, degree - 1] * fit[:degree] / fit[degree]
            return np.linalg.eigvals(hessenberg[:degree, :degree]).astype(complex)
        known = basis[: degree + 1].view(float)
        new = (z * basis[degree]).view(float)
        for _ in range(2):
            hessenberg[: degree + 1, degree] += (overlap := known @ new)
            new -= overlap @ known
        hessenberg[degree + 1, degree] = np.linalg.norm(new)
        basis[degree + 1] = new.view(complex) / hessenberg[degree + 1, degree]
    return None


def _stable_order(sizes: np.ndarray) -> list[int]:
    """A greedy order of the factors that keeps round-off small, from their moduli `sizes` (factors, points).

    Round-off arises in proportion to the product so far, and is then amplified by the remaining factors.
    """
    order = []
    left = list(range(len(sizes)))
    so_far = np.ones(sizes.shape[1])
    whole = sizes.prod(0)
    while left:
        products = so_far * sizes[left]
        order.append(left.pop(best := int((products.max(1) * (whole / products).max(1)).argmin())))
        so_far = products[best]
    return order
