"""The proof of `roots`, where round-off keeps some nodes from settling.

Crowded eigenvalues can be so sensitive that no method tells them apart. Their nodes stay rough, and Σ |W_i| / r_i stays
above 1. But their terms largely cancel in g(z) = 1 + Σ_rough W_i / (z − b_i). Beyond a line of equal growth that passes
the rough nodes, g is analytic. If Re g exceeds the other nodes' sum on that line, it does so everywhere beyond it, and
there the discs hold as before. On the line g is taken from P itself, which round-off spares at that distance.
"""

from collections.abc import Callable

import numpy as np

from .plane import Plane, nudged

LogP = Callable[[np.ndarray], np.ndarray]

_REACH = 3  # times |W|: how far round-off may have moved a node
_NOISY = 0.01  # the share by which P changes at a nudge, if it is mostly round-off
_LEAST = 0.45  # of Re g
_BETWEEN = 0.15  # the most that g changes from a sample to any point near it
_HALVINGS = 40


def clear_line(
    plane: Plane, log_p: LogP, nodes: np.ndarray, weights: np.ndarray, rough: np.ndarray, line: float
) -> float | None:
    """The height beyond which the `rough` nodes, the roughest last, hide no root. None if that cannot be shown yet.

    It is `line`, unless they reach above that. Then P must be only round-off at them all: no method would do better.
    """
    places, sizes = nodes[rough], abs(weights[rough])
    reach = (plane.height(places) + _REACH * sizes).max()
    if not _is_round_off(log_p, places[-1:]) or (reach > line and not _is_round_off(log_p, places)):
        return None
    line = max(line, reach)
    if (samples := _samples(plane, places, sizes, line)) is None:
        return None
    gaps = samples[:, None] - nodes
    with np.errstate(over="ignore", invalid="ignore"):
        g = np.exp(log_p(samples) - np.log(gaps).sum(1)) - np.delete(weights / gaps, rough, 1).sum(1)
    return line if (g.real > _LEAST + _BETWEEN).all() else None


def _is_round_off(log_p: LogP, points: np.ndarray) -> bool:
    here, beside = log_p(np.append(points, nudged(points))).reshape(2, -1)
    with np.errstate(over="ignore", invalid="ignore"):
        return bool((abs(np.expm1(beside - here)) > _NOISY).all())


def _samples(plane: Plane, places: np.ndarray, sizes: np.ndarray, line: float) -> np.ndarray | None:
    """Points that stand for all the line where the `sizes` of W alone leave Re g in doubt. None if they are many."""
    centres, half = np.zeros(1), plane.half_length(line, abs(places).max() + sizes.sum() / (1 - _LEAST))
    found, nearest = np.zeros(0, complex), line - plane.height(places)
    for _ in range(_HALVINGS):
        points = plane.along(line, centres)
        distances = np.maximum(abs(points[:, None] - places) - half, nearest)
        in_doubt = (sizes / distances).sum(1) > 1 - _LEAST
        is_short = half * (sizes / distances**2).sum(1) < _BETWEEN
        found, half = np.append(found, points[in_doubt & is_short]), half / 2
        centres = np.add.outer(centres[in_doubt & ~is_short], [-half, half]).ravel()
        if not len(centres):
            return found
        if len(found) + len(centres) > 64 + 2 * len(places):
            break
    return None
