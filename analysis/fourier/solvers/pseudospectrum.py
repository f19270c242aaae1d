"""The proof of `roots` for a spectrum that round-off has widened into a pseudospectrum.

Clustered eigenvalues can be so sensitive that no method tells them apart. Their nodes b_i do not converge, and
Σ |W_i| / r_i stays above 1. But their terms largely cancel in g(z) = 1 + Σ W_i / (z − b_i), summed over those nodes.
Take a line of equal growth that passes above them. Beyond it g is analytic. So if Re g exceeds the sum of the other
nodes on that line, it does so everywhere beyond it (the minimum principle), and there the inclusion discs still hold.
On the line, g is computed from P itself, which is accurate at that distance.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .plane import Plane, nudged

LogP = Callable[[np.ndarray], np.ndarray]

_REACH = 3  # times |W|: how far round-off may have moved a node
_NOISY = 0.01  # P is mostly round-off where a nudge of z changes it by this share
_LEAST = 0.45  # the least Re g that exceeds the other nodes' sum
_BETWEEN = 0.15  # the most that g changes from a sample to any point near it
_HALVINGS = 40


def clear_line(
    plane: Plane, log_p: LogP, nodes: np.ndarray, corrections: np.ndarray, unconverged: np.ndarray, line: float
) -> float | None:
    """The growth beyond which the `unconverged` nodes (the worst last) hide no root. None if that cannot be shown yet.

    It is `line`, unless they reach above that. Then P must be mere round-off at all of them: no method would do better.
    """
    places = nodes[unconverged]
    sizes = abs(corrections[unconverged])
    reach = (plane.growth(places) + _REACH * sizes).max()
    if not _is_round_off(log_p, places if reach > line else places[-1:]):
        return None
    line = max(line, reach)
    if (samples := _samples(plane, places, sizes, line)) is None:
        return None
    gaps = samples[:, None] - nodes
    with np.errstate(over="ignore", invalid="ignore"):
        g = np.exp(log_p(samples) - np.log(gaps).sum(1)) - np.delete(corrections / gaps, unconverged, 1).sum(1)
    return line if (g.real > _LEAST + _BETWEEN).all() else None


def _is_round_off(log_p: LogP, points: np.ndarray) -> bool:
    here, beside = log_p(np.append(points, nudged(points))).reshape(2, -1)
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(is_noise(here, beside).all())


def is_noise(here: Any, beside: Any) -> Any:
    """Whether P is mostly round-off, from log P at a point and at that point `nudged`."""
    return np.abs(np.exp(beside - here) - 1) > _NOISY


def _samples(plane: Plane, places: np.ndarray, sizes: np.ndarray, line: float) -> np.ndarray | None:
    """Points of the line at which g must be tested, or None if that takes too many.

    The line is halved again and again. A piece needs no test if the `sizes` of W alone keep Re g large enough there.
    Otherwise its centre stands for it, once it is so short that g hardly changes along it.
    """
    found = np.zeros(0, complex)
    centres = np.zeros(1)
    half = plane.half_length(line, abs(places).max() + sizes.sum() / (1 - _LEAST))
    nearest = line - plane.growth(places)
    for _ in range(_HALVINGS):
        points = plane.along(line, centres)
        distances = np.maximum(abs(points[:, None] - places) - half, nearest)
        in_doubt = (sizes / distances).sum(1) > 1 - _LEAST
        is_short = half * (sizes / distances**2).sum(1) < _BETWEEN
        found = np.append(found, points[in_doubt & is_short])
        half /= 2
        centres = np.add.outer(centres[in_doubt & ~is_short], [-half, half]).ravel()
        if not len(centres):
            return found
        if len(found) + len(centres) > 64 + 2 * len(places):
            break
    return None
