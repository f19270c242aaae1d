"""Long steps of many stages, for measuring growth under the rigid lid.

The stages Y_i = y + c_i Δt A Y_{i−1} multiply a mode by a polynomial in z = λ Δt. With c_i = 1/n, ..., 1/2, 1 that is
Taylor's for e^z, which spends its accuracy at z = 0. A polynomial R that is fitted to e^z, over all the z that the
equations can have, needs up to 40% fewer stages for the same time.

In one chain of stages its terms would cancel, and lose e^|z| in round-off. So the step is taken in legs of two stages,
one for each pair of R's roots, in an order in which no mode grows or shrinks much on the way.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

Legs = Sequence[Sequence[float]]  # chains of stages, each from the end of the one before, by their 1/c_i
Stages = int | Legs  # how many of Taylor's, or else the legs

FARTHEST = 80  # |z|; longer steps would save little
_MOST_STAGES = 150
_ORDER, _SLOW = 4, 0.03  # The error falls with this power of |z|, down to this share of the largest |z|.
_ROUND_OFF = 1e-9  # of R, when it is made from its roots
_OF_DECAY = 0.1  # the error of R that a decaying mode may have, as a share of what it loses in a step


def legs_of(stages: Stages) -> Legs:
    return stages if isinstance(stages, Sequence) else [range(stages, 0, -1)]


def factor_of(legs: Legs, z: np.ndarray) -> np.ndarray:
    """R(z)."""
    return np.prod([reduce(lambda stage, divisor: 1 + z * stage / divisor, leg, np.ones(z.shape)) for leg in legs], 0)


def fitted_legs(reach: float, growth: float, error: float) -> Legs | None:
    """The fewest legs that serve up to |z| = `reach`, or None if none are found.

    `growth` is the fastest growth that is expected, and `error` the most that a rate may be off, both as shares of
    the largest |λ|. Slower modes are more accurate.
    """
    z = reach * _rim(min(growth, 0.7), 50 + round(3 * reach))
    allowed = error * reach * np.maximum(abs(z) / reach, _SLOW) ** _ORDER * abs(np.exp(z))
    allowed += _ROUND_OFF - _OF_DECAY * np.expm1(np.minimum(z.real, 0))
    # Legs make R(0) exactly 1, so the fit must nearly do the same.
    if (roots := _fitted_roots(np.append(z, 0), np.append(0.9 * allowed, allowed.min() / 20))) is None:
        return None
    # With the roots r and s, a leg is 1 − (1/r + 1/s) z + z² / (r s).
    real, upper = np.sort(roots.real[roots.imag == 0]), roots[roots.imag > 0]
    r, s = np.append(upper, real[::2]), np.append(upper.conj(), real[1::2])
    factors = (1 - z / r[:, None]) * (1 - z / s[:, None])
    if not (abs(factors.prod(0) - np.exp(z)) <= allowed).all():
        return None
    divisors = np.column_stack([-(r + s), -r * s / (r + s)]).real
    return tuple(map(tuple, divisors[_gentle_order(abs(factors))].tolist()))


def _rim(growth: float, count: int) -> np.ndarray:
    """Points with Im z > 0 on the rim of the unit disc as far as Re z ≤ `growth`, and on the imaginary axis.

    An error is largest on the rim of a region.
    """
    even = (np.arange(count) + 0.5) / count
    up, turns = np.sin(np.pi / 2 * even), np.append(np.pi / 2 * even**2, -np.arcsin(growth) * even[::4])
    return np.concatenate([1j * up, growth + 1j * up * np.sqrt(1 - growth**2), 1j * np.exp(1j * turns)])


def _fitted_roots(z: np.ndarray, allowed: np.ndarray) -> np.ndarray | None:
    """Of the real polynomial of the least even degree that is so close to e^z, by least squares.

    Powers of z would be nearly dependent. Arnoldi's process makes orthogonal polynomials of them (Brubeck,
    Nakatsukasa and Trefethen 2021). Its matrix has the roots as eigenvalues once the fit is put in its last column.
    """
    basis, matrix = np.zeros((_MOST_STAGES + 2, len(z)), complex), np.zeros((_MOST_STAGES + 2, _MOST_STAGES + 1))
    basis[0] = 1 / allowed / np.linalg.norm(1 / allowed)
    rest, fit = np.exp(z) / allowed, np.zeros(_MOST_STAGES + 1)
    for degree in range(_MOST_STAGES + 1):
        fit[degree] = np.vdot(basis[degree], rest).real
        rest -= fit[degree] * basis[degree]
        if degree >= _ORDER and degree % 2 == 0 and abs(rest).max() <= 1:
            matrix[:degree, degree - 1] -= matrix[degree, degree - 1] * fit[:degree] / fit[degree]
            return np.linalg.eigvals(matrix[:degree, :degree]).astype(complex)
        known, new = basis[: degree + 1].view(float), (z * basis[degree]).view(float)
        for _ in range(2):
            matrix[: degree + 1, degree] += (overlap := known @ new)
            new -= overlap @ known
        matrix[degree + 1, degree] = np.linalg.norm(new)
        basis[degree + 1] = new.view(complex) / matrix[degree + 1, degree]
    return None


def _gentle_order(sizes: np.ndarray) -> list[int]:
    """Of factors (n, points). Round-off is made where their product so far is largest, and grows by those to come."""
    order, left, so_far, whole = [], list(range(len(sizes))), np.ones(sizes.shape[1]), sizes.prod(0)
    while left:
        products = so_far * sizes[left]
        order.append(left.pop(best := int((products.max(1) * (whole / products).max(1)).argmin())))
        so_far = products[best]
    return order
