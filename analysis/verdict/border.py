"""The fastest mode of a kind, where a branch changes its kind on the way up."""

import math

import numpy as np

from eady.runtime.bisection import bisect

from ..tolerances import LONGEST_STEP
from .problem import Kind, Mode

_PRECISION = 0.1  # of the line on which the border is sought
_RATE_PRECISION = 0.03  # of the rate there; where growth rises steeply, the bisection goes on for this
_FINEST = 5e-4  # of the line, at which it ends in any case
_SIDE_STEPS = 4  # along the border
_FOOT = 2  # times the slowest growth that is sought
_FOOT_STEPS = 10  # of the bisection for the foot; a steeper one is too narrow to matter


def at_the_foot(start: Mode, top: Mode, kind: Kind, slowest: float) -> Mode | None:
    """The mode of a kind where a branch first grows faster than `slowest`, on its way up to a `top` of another kind.

    A scheme's true branch can reach beyond the shortest unstable wave of the continuous equations. There it is false.
    """
    problem = start.problem
    below, above = start, top
    for _ in range(_FOOT_STEPS):
        if above.rate < _FOOT * slowest:
            return problem.mode(problem.region.named(above.k), kind, slowest)
        if not (halfway := problem.continued(above, (below.k + above.k) / 2)):
            break
        below, above = (below, halfway) if halfway.rate > slowest else (halfway, above)
    return None


def along_the_border(inside: Mode, outside: Mode, kind: Kind, first_step: float) -> Mode:
    """The branch changes its kind on the way up to `outside`, so its fastest mode of this kind lies where it does.

    That border is found by bisection, and again from a step to either side for as long as that leads higher.
    """

    def uphill_from(mode: Mode) -> np.ndarray:
        return outside.towards(mode).k - mode.k

    best = _bisected(inside, inside.k, inside.k + uphill_from(inside), kind)
    for side in (1, -1) * (len(inside.problem.region.directions) > 1):
        for _ in range(_SIDE_STEPS):
            towards = uphill_from(best)
            towards *= min(2 * first_step, LONGEST_STEP * math.hypot(*best.k)) / (math.hypot(*towards) or 1)
            beside = best.k + side * towards[::-1] * [-1, 1]
            if (found := _bisected(best, beside - towards, beside + 2 * towards, kind)) is best:
                break
            best = found
    return best


def _bisected(best: Mode, near: np.ndarray, far: np.ndarray, kind: Kind) -> Mode:
    """The fastest mode of a kind on a line along which growth rises into another kind, or else the `best` so far."""
    problem = best.problem
    region = kind.within(problem.region)
    rate_beyond = 0.0

    def is_before_the_border(share: float) -> bool:
        nonlocal best, rate_beyond
        k = region.named(region.allowed(near + share * (far - near)))
        if found := problem.mode(k, kind, best.rate):
            best = found
        elif (bound := problem.bounds(k[None], best.rate)[0]) > best.rate:
            rate_beyond = bound
            return False
        return True

    def is_close(before: float, beyond: float) -> bool:
        """The bound beyond the border says how much is left to gain only if this branch leads."""
        is_steep = best.rank == 0 and rate_beyond > (1 + _RATE_PRECISION) * best.rate
        return beyond - before < (_FINEST if is_steep else _PRECISION)

    bisect(is_before_the_border, 0.0, 1.0, is_close)
    return best
