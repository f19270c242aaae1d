"""The fastest eigenvalues as roots of the characteristic polynomial P, with a proof that none is missed.

By the secular form, P(z) = 0 needs Σ W_i / (z − b_i) = −1. So if Σ |W_i| / r_i < 1, every root lies in one of the
discs of radius r_i about the nodes b_i. That stays true as the W_i shrink to 0, so discs that overlap hold as many
roots as nodes. A wanted node gets the tolerance as its radius. Any other gets a disc that stops just short of the
slowest wanted growth, and so needs little accuracy. A result is accepted only when the sum is below 1.
"""

import numpy as np

from . import secular
from .guesses import guesses
from .pencil import Pencil

_MOST_SUM = 0.8  # of |W_i| / r_i, which leaves room for the round-off in W
_LEFT_ALONE = 0.3  # of that sum, for the nodes that are good enough to stay
_AIM = 0.1  # for the share of those that move
_SCATTER = 1e-3  # of its radius, by which a guess is moved at random, since nodes must differ
_SWEEPS = 20  # of Aberth's iteration in a round
_ROUNDS = 100
_THRIFTY_ROUNDS = 8  # in which nodes are left alone; clusters, which take longer, need all theirs to move
_EVALUATIONS = 25  # for each root, beyond which a dense solve is quicker
_FAR = 1e8  # times the largest node: where P is its leading term


def leading_roots(pencil: Pencil, slowest: float = np.inf, most: int | None = None) -> np.ndarray | None:
    """The fastest z, and after it in order those that grow faster than `slowest` (1/s), `most` in all.

    None if they could not be proven.
    """
    level, nodes = pencil.plane.level(slowest), guesses(pencil)
    scatter = np.random.default_rng(0).standard_normal(2 * len(nodes)).view(complex)
    nodes = nodes + _SCATTER * scatter * _select(pencil, nodes, level, most)[1]
    logs, moved = np.empty(len(nodes), complex), np.arange(len(nodes))
    allowed = _EVALUATIONS * len(nodes)
    for done in range(_ROUNDS):
        far = _FAR * abs(nodes).max()
        values = pencil.log_determinants(np.append(nodes[moved], far))
        logs[moved] = values[:-1]
        leading = values[-1] - np.log(far - nodes).sum() if pencil.degree < pencil.size else 0
        weights = secular.weights(nodes, logs - leading)
        wanted, radii = _select(pencil, nodes, level, most)
        loads = abs(weights) / radii
        if loads.sum() < _MOST_SUM:
            return nodes[wanted]
        allowed -= len(moved)
        if allowed < 0 or not np.isfinite(loads.sum()):
            break
        moved = _to_move(loads, done < _THRIFTY_ROUNDS)
        nodes = secular.improve(nodes, weights, moved, radii * (_AIM / len(nodes)), _SWEEPS)
    return None


def _to_move(loads: np.ndarray, thrifty: bool) -> np.ndarray:
    """The nodes whose |W| / r is too large."""
    if not thrifty:
        return np.flatnonzero(loads > _AIM / len(loads))
    order = np.argsort(loads)
    return np.sort(order[np.cumsum(loads[order]) > _LEFT_ALONE])


def _select(pencil: Pencil, nodes: np.ndarray, level: float, most: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the wanted nodes, fastest first, and every node's radius."""
    heights = pencil.plane.height(nodes)
    order = np.argsort(-heights)
    wanted = order[: max(np.count_nonzero(heights[order[:most]] > level), 1)]
    line = heights[wanted[-1]] if len(wanted) == most else min(level, heights[wanted[-1]])
    tolerance = pencil.plane.tolerance(line)
    return wanted, np.maximum(line - tolerance - heights, tolerance)
