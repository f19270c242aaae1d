"""A vertical operator as a recurrence between neighbouring layers."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..layers import Vertical


class Bands(NamedTuple):
    """y_j = own_j x_j + Σ of_x[k]_j x_{j+k} + Σ of_y[k]_j (y + with_y[k] x)_{j+k}, over those k = ±1 that occur.

    So where y is taken from a neighbour, one coupling variable brings both y and x.
    """

    own: np.ndarray
    of_x: dict[int, np.ndarray]
    of_y: dict[int, np.ndarray]
    with_y: dict[int, np.ndarray]


@lru_cache(maxsize=64)
def bands_of(operator: Vertical) -> Bands:
    right = _diagonals(operator.right)
    left = _diagonals(np.eye(len(operator.right)) if operator.left is None else operator.left)
    diagonal = left.pop(0)
    own = right.pop(0, 0)
    return Bands(
        own / diagonal,
        {k: band / diagonal for k, band in right.items() if k not in left},
        {k: -band / diagonal for k, band in left.items()},
        {k: np.roll(-band / left[k], k) for k, band in right.items() if k in left},
    )


class Sweeps(NamedTuple):
    """A tridiagonal solve by its Green's function, as two recurrences that are independent of each other:

    up_j = own_j x_j + below_j up_{j−1}        down_j = own_j x_j + above_j down_{j+1}
    y_j = up_j + above_j down_{j+1}
    """

    own: np.ndarray
    below: np.ndarray
    above: np.ndarray


@lru_cache(maxsize=64)
def sweeps_of(operator: Vertical) -> Sweeps:
    """From the pivots of Gaussian elimination upwards and downwards. `right` must be diagonal."""
    assert operator.left is not None
    lower, middle, upper = (operator.left.diagonal(k) for k in (-1, 0, 1))
    upwards, downwards = middle.copy(), middle.copy()
    for j, product in enumerate(lower * upper):
        upwards[j + 1] -= product / upwards[j]
    for j, product in reversed(list(enumerate(lower * upper))):
        downwards[j] -= product / downwards[j + 1]
    own = operator.right.diagonal() / (upwards + downwards - middle)
    return Sweeps(own, -np.pad(lower, (1, 0), "edge") / downwards, -np.pad(upper, (0, 1), "edge") / upwards)


def _diagonals(matrix: np.ndarray) -> dict[int, np.ndarray]:
    """By row. The top layer repeats the weight of the one below, so that a surface pressure can enter from above."""
    diagonals = {k: matrix.diagonal(k).astype(complex) for k in (0, -1, 1)}
    return {k: np.pad(band, (int(k < 0), int(k > 0)), "edge") for k, band in diagonals.items() if band.any()}
