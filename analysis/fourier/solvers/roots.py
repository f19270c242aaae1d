"""The fastest eigenvalues as roots of the characteristic polynomial P, and inclusion discs that show none is missed.

By the `secular` equation, P(z) = 0 needs Σ W_i / (z − b_i) = −1, where W_i is the Weierstrass correction of the node
b_i. So if Σ |W_i| / r_i < 1, every root lies in one of the discs of radius r_i about the nodes. That stays true as the
W_i shrink to 0, so discs that overlap hold as many roots as nodes.

A wanted node gets the tolerance as its radius. Any other gets a disc that stops just short of the slowest wanted
growth, and so needs little accuracy. A result is accepted only when the sum is below 1. Where round-off keeps it from
falling, `pseudospectrum` has a finer test.
"""

from functools import lru_cache

import numpy as np

from . import secular
from .guesses import guesses
from .pencil import Pencil
from .plane import Plane
from .pseudospectrum import clear_line

_MOST_SUM = 0.8  # of |W_i| / r_i, which leaves room for the round-off in W
_CONVERGED_SUM = 0.3  # the part of that sum which is granted to the nodes that need not move
_AIM = 0.1  # for the part of those that move
_STALLED = 0.3  # of the least sum so far; a round that ends above this has gained little
_SCATTER = 1e-3  # of its radius; each guess is moved so far at random, since nodes must differ
_SWEEPS = 20  # of Aberth's iteration in a round
_ROUNDS = 100
_THRIFTY_ROUNDS = 8  # in which as few nodes move as can be; a cluster takes longer, and needs all of its own to move
_EVALUATIONS = 24  # of P for each root; beyond that a dense solve is quicker
_FAR = 1e8  # times the largest node: there P equals its leading term


def leading_roots(pencil: Pencil, slowest: float = np.inf, most: int | None = None) -> np.ndarray | None:
    """The fastest z, and after it in order those that grow faster than `slowest` (1/s), `most` in all.

    None if they could not be proven.
    """
    plane = pencil.plane
    floor = plane.growth_of_rate(slowest)
    nodes = guesses(pencil)
    nodes = nodes + _SCATTER * _scatter(len(nodes)) * _discs(plane, nodes, floor, most)[2]
    far = _FAR * abs(nodes).max()
    logs = pencil.log_determinants(np.append(nodes, far))
    log_leading_coefficient = logs[-1] - np.log(far - nodes).sum()
    logs = logs[:-1] - log_leading_coefficient

    def log_p(points: np.ndarray) -> np.ndarray:
        return pencil.log_determinants(points) - log_leading_coefficient

    evaluations_left = _EVALUATIONS * len(nodes)
    least_sum = np.inf
    for done in range(_ROUNDS):
        corrections = secular.corrections(nodes, logs)
        wanted, line, radii = _discs(plane, nodes, floor, most)
        ratios = abs(corrections) / radii
        if (total := ratios.sum()) < _MOST_SUM:
            return nodes[wanted]
        if evaluations_left < 0 or not np.isfinite(total):
            break
        unconverged = _unconverged(ratios)
        is_stalled = total > _STALLED * least_sum
        if is_stalled and (clear := clear_line(plane, log_p, nodes, corrections, unconverged, line)) is not None:
            # If the fastest root is itself uncertain, that matters only if it may be faster than `slowest`.
            is_settled = clear < plane.growth(nodes[wanted[0]]) or (clear < floor and slowest < np.inf)
            return nodes[wanted] if is_settled else None
        moved = np.sort(unconverged) if done < _THRIFTY_ROUNDS else np.flatnonzero(ratios > _AIM / len(ratios))
        nodes = secular.improve(nodes, corrections, moved, radii * (_AIM / len(nodes)), _SWEEPS)
        logs[moved] = log_p(nodes[moved])
        evaluations_left -= len(moved)
        least_sum = min(least_sum, total)
    return None


@lru_cache(maxsize=16)
def _scatter(count: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(2 * count).view(complex)


def _unconverged(ratios: np.ndarray) -> np.ndarray:
    """The nodes whose |W| / r is too large, the largest last."""
    order = np.argsort(ratios)
    return order[np.cumsum(ratios[order]) > _CONVERGED_SUM]


def _discs(plane: Plane, nodes: np.ndarray, floor: float, most: int | None) -> tuple[np.ndarray, float, np.ndarray]:
    """The indices of the wanted nodes, fastest first; the growth that no other root may reach; and all radii."""
    growth = plane.growth(nodes)
    order = np.argsort(-growth)
    wanted = order[: max(np.count_nonzero(growth[order[:most]] > floor), 1)]
    line = growth[wanted[-1]] if len(wanted) == most else min(floor, growth[wanted[-1]])
    tolerance = plane.tolerance(line)
    return wanted, line - tolerance, np.maximum(line - tolerance - growth, tolerance)
