"""The fastest eigenvalues as roots of the characteristic polynomial P, with a proof that none is missed.

By the secular form, P(z) = 0 needs Σ W_i / (z − b_i) = −1. So if Σ |W_i| / r_i < 1, every root lies in one of the
discs of radius r_i about the nodes b_i. That stays true as the W_i shrink to 0, so discs that overlap hold as many
roots as nodes. A wanted node gets the tolerance as its radius. Any other gets a disc that stops just short of the
slowest wanted growth, and so needs little accuracy. A result is accepted only when the sum is below 1, or
where round-off keeps it from falling, by the finer test of `blur`.
"""

from functools import lru_cache

import numpy as np

from . import secular
from .blur import clear_line
from .guesses import guesses
from .pencil import Pencil

_MOST_SUM = 0.8  # of |W_i| / r_i, which leaves room for the round-off in W
_LEFT_ALONE = 0.3  # of that sum, for the nodes that are good enough to stay
_AIM = 0.1  # for the share of those that move
_STALLED = 0.3  # of the least sum so far, above which a round has gained little
_SCATTER = 1e-3  # of its radius, by which a guess is moved at random, since nodes must differ
_SWEEPS = 20  # of Aberth's iteration in a round
_ROUNDS = 100
_THRIFTY_ROUNDS = 8  # in which nodes are left alone; clusters, which take longer, need all theirs to move
_EVALUATIONS = 24  # for each root, beyond which a dense solve is quicker
_FAR = 1e8  # times the largest node: where P is its leading term


def leading_roots(pencil: Pencil, slowest: float = np.inf, most: int | None = None) -> np.ndarray | None:
    """The fastest z, and after it in order those that grow faster than `slowest` (1/s), `most` in all.

    None if they could not be proven.
    """
    level, nodes = pencil.plane.level(slowest), guesses(pencil)
    nodes = nodes + _SCATTER * _scatter(len(nodes)) * _select(pencil, nodes, level, most)[2]
    far = _FAR * abs(nodes).max()
    # A step's nodes near 0 have discs of about unit radius, so their W needs few digits.
    logs = pencil.log_determinants(np.append(nodes, far), rough_near_zero=True)
    leading = logs[-1] - np.log(far - nodes).sum()
    logs, allowed, least = logs[:-1] - leading, _EVALUATIONS * len(nodes), np.inf

    def log_p(points: np.ndarray) -> np.ndarray:
        return pencil.log_determinants(points, rough_near_zero=True) - leading

    for done in range(_ROUNDS):
        weights = secular.weights(nodes, logs)
        wanted, line, radii = _select(pencil, nodes, level, most)
        loads = abs(weights) / radii
        if (total := loads.sum()) < _MOST_SUM:
            return nodes[wanted]
        if allowed < 0 or not np.isfinite(total):
            break
        rough = _rough(loads)
        clear = clear_line(pencil.plane, log_p, nodes, weights, rough, line) if total > _STALLED * least else None
        if clear is not None:
            return nodes[wanted] if clear < pencil.plane.height(nodes[wanted[0]]) else None
        moved = np.sort(rough) if done < _THRIFTY_ROUNDS else np.flatnonzero(loads > _AIM / len(loads))
        nodes = secular.improve(nodes, weights, moved, radii * (_AIM / len(nodes)), _SWEEPS)
        logs[moved], allowed, least = log_p(nodes[moved]), allowed - len(moved), min(least, total)
    return None


@lru_cache(maxsize=16)
def _scatter(count: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(2 * count).view(complex)


def _rough(loads: np.ndarray) -> np.ndarray:
    """The nodes whose |W| / r is too large to be left alone, the largest last."""
    order = np.argsort(loads)
    return order[np.cumsum(loads[order]) > _LEFT_ALONE]


def _select(pencil: Pencil, nodes: np.ndarray, level: float, most: int | None) -> tuple[np.ndarray, float, np.ndarray]:
    """The indices of the wanted nodes, fastest first; the height that no other root may reach; and all radii."""
    heights = pencil.plane.height(nodes)
    order = np.argsort(-heights)
    wanted = order[: max(np.count_nonzero(heights[order[:most]] > level), 1)]
    line = heights[wanted[-1]] if len(wanted) == most else min(level, heights[wanted[-1]])
    tolerance = pencil.plane.tolerance(line)
    return wanted, line - tolerance, np.maximum(line - tolerance - heights, tolerance)
