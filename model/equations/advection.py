"""Advection by a flow that has another speed and direction in each layer.

A scheme gives its operator for one uniform flow. Doubling that flow doubles the operator, but an upwind scheme is
linear in the flow only until the flow turns past an edge. So the operator is built for a few directions, and each
layer takes a weighted sum of those. Which directions are needed is found by trial, for any scheme on any mesh.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from eady.runtime.limits import check_memory

from ..engine.fields import Vector, keep
from ..engine.layered import sum_by_layer
from ..schemes import Scheme

_WIDEST = 2 * np.pi / 3  # the largest angle across which two directions are interpolated
_OBLIQUE = np.array([np.cos(1), np.sin(1)])
_BYTES = 48  # for each weight of each direction, while the kernel's tables are made

Matrix = Callable[[float, float], Any]  # the operator for a flow, given its components along e and e⊥


class Advection:
    """The operator `name` of a scheme, for the `flow` (layers, 2), whose components lie along the rows of `axes`."""

    def __init__(self, scheme: Scheme, name: str, flow: np.ndarray, axes: np.ndarray) -> None:
        self._operator = getattr(scheme, name)
        of_velocity = name == "momentum_advection"
        value = scheme.velocity if of_velocity else scheme.scalar

        @lru_cache(8)
        def matrix(along: float, across: float) -> Any:
            return scheme.matrix(self._operator(Vector.of([along, across] @ axes), value), of_velocity)

        if _is_linear(matrix, veers=bool(flow[:, 1].any())):
            directions = np.eye(2)
            weights = flow.T
        else:
            check_memory(_BYTES * _most_directions(scheme, flow) * matrix(1, 0).nnz, "Use a smaller mesh.")
            directions, weights = _piecewise(matrix, flow)
        self._parts = [(Vector.of(one @ axes), its) for one, its in zip(directions, weights, strict=True) if its.any()]

    def __call__(self, value: Any) -> Any:
        value = keep(value)
        parts = [(self._operator(direction, value), weights) for direction, weights in self._parts]
        return sum_by_layer(parts) if parts else 0 * value


def _most_directions(scheme: Scheme, flow: np.ndarray) -> int:
    """About how many are needed. On an irregular mesh, some edge lies between the directions of any two layers."""
    return len(flow) if scheme.mesh.lattice is None and flow[:, 1].any() else 2


def _equal(first: Any, second: Any) -> bool:
    return bool(abs(first - second).max() <= 1e-12 * abs(first).max())


def _is_linear(matrix: Matrix, veers: bool) -> bool:
    along = matrix(1, 0)
    if not _equal(along, -matrix(-1, 0)):
        return False
    return not veers or all(_equal(matrix(x, y), x * along + y * matrix(0, 1)) for x, y in (_OBLIQUE, -_OBLIQUE))


def _piecewise(matrix: Matrix, flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some of the layers' own directions (n, 2), and weights (n, layers).

    A range of directions is halved until the operator is linear within it. Its two ends then stand for all of it.
    """
    speed = np.hypot(*flow.T)
    units = np.where(speed[:, None], flow + 0.0, [1, 0]) / np.where(speed, speed, 1)[:, None]
    angles, firsts, which = np.unique(np.arctan2(*units.T[::-1]), return_index=True, return_inverse=True)
    directions = units[firsts]
    shares = np.eye(len(angles))  # Row i gives direction i as a combination of all directions.

    ranges = [(0, len(angles) - 1)]
    while ranges:
        first, last = ranges.pop()
        if last - first < 2:
            continue
        inside = slice(first + 1, last)
        width = angles[last] - angles[first]
        middle = first + 1 + int(abs(angles[inside] - angles[first] - width / 2).argmin())
        if width < _WIDEST:
            mixed = np.sin([angles[last] - angles, angles - angles[first]]) / np.sin(width)
            from_ends = mixed[0, middle] * matrix(*directions[first]) + mixed[1, middle] * matrix(*directions[last])
            if _equal(matrix(*directions[middle]), from_ends):
                shares[inside] = 0
                shares[inside, [first, last]] = mixed[:, inside].T
                continue
        ranges += [(first, middle), (middle, last)]
    return directions, shares[which].T * speed
