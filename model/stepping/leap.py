"""Long steps of many stages, for measuring growth under the rigid lid.

The stages Y_i = y + c_i Δt A Y_{i−1} multiply a mode by a polynomial R(z) in z = λ Δt. With c_i = 1/n, ..., 1/2, 1
that is Taylor's for e^z, which spends its accuracy at z = 0. Here R keeps Taylor's first terms, and the rest is fitted
to e^z over all the z that the equations can have. That takes about a third fewer stages for the same time.
"""

from collections.abc import Sequence
from math import factorial

import numpy as np

Stages = int | Sequence[float]  # how many of Taylor's, or each one's 1/c_i

FARTHEST = 12  # |z|; round-off grows with its exponential
_ORDER, _STAGES = 4, range(12, 31)
_POINTS = np.linspace(0, 1, 101)[1:]  # along each part of the rim
_OF_DECAY = 0.1  # the error of R that a decaying mode may have, as a share of what it loses in a step


def divisors_of(stages: Stages) -> Sequence[float]:
    return stages if isinstance(stages, Sequence) else range(stages, 0, -1)


def fitted_divisors(reach: float, growth: float, error: float) -> tuple[float, ...] | None:
    """The 1/c_i of the fewest stages that serve up to |z| = `reach`, or None if those would be too many.

    `growth` is the fastest growth that is expected, and `error` the most that a rate may be off, both as shares of
    the largest |λ|. Slower modes are more accurate, by the fourth power of their |λ|.
    """
    for stages in _STAGES:
        if (found := _fitted(stages, float(reach), min(growth, 0.7), error)) is not None:
            return tuple((found[:-1] / found[1:])[::-1].tolist())
    return None


def _fitted(stages: int, reach: float, growth: float, error: float) -> np.ndarray | None:
    """The coefficients of R, if it is good enough. An error is largest on the rim of a region."""
    up = np.sin(np.pi / 2 * _POINTS)
    turns = np.concatenate([np.pi / 2 * _POINTS**2, -np.arcsin(growth) * _POINTS[::4]])
    rim = np.concatenate([1j * up, growth + 1j * up * np.sqrt(1 - growth**2), 1j * np.exp(1j * turns)])
    z, powers = reach * rim, np.arange(stages + 1)
    allowed = error * reach * abs(rim**_ORDER * np.exp(z)) - _OF_DECAY * np.expm1(np.minimum(z.real, 0))
    taylor = np.array([1 / factorial(power) for power in powers])
    # Summed as a series, so that it does not drown in round-off near z = 0.
    tail = sum(z**power / factorial(power) for power in range(stages + 1, 4 * stages + 10)) / allowed
    free = rim[:, None] ** powers[_ORDER + 1 :] / allowed[:, None]
    change = np.linalg.lstsq(np.vstack([free.real, free.imag]), np.append(np.real(tail), np.imag(tail)), rcond=1e-16)[0]
    taylor[_ORDER + 1 :] += change / reach ** powers[_ORDER + 1 :]
    return taylor if abs(free @ change - tail).max() <= 1 and (taylor > 0).all() else None
