"""Local maximization of a mode's growth rate over the wavevector, by continuation along its branch."""

import math

import numpy as np
from scipy.optimize import minimize

from .problem import Kind, Mode, Problem, rate_of

_MOST_STEPS, _TRIAL_STEPS = 50, 8  # of one maximization, and before it may be given up
_MOST_BRANCHES = 3  # each the one that leads where the one before has its maximum
_BISECTIONS, _SIDE_STEPS = 4, 4  # towards a border between kinds, and along it
_LONGEST_STRIDE = 0.12  # of the wavenumber


def local_maximum(start: Mode, is_of_kind: bool, kind: Kind, goal: float, stride: float) -> Mode | None:
    """The fastest mode of a kind that is reached uphill from `start`, in first steps of `stride` rad/m.

    If `start` is not of that kind, as when it decays, there may be none. A branch that shows no sign of reaching the
    rate `goal` is given up.
    """
    problem, best = start.problem, start if is_of_kind else None
    for _ in range(_MOST_BRANCHES):
        top = top_of_branch(best or start, kind, goal, stride)
        if top.rate <= max((1 + kind.precision) * rate_of(best), 0.0 if best else goal):
            break
        there = problem.mode(problem.region.named(top.k), kind, max(0.9 * rate_of(best), 0.0 if best else goal))
        if rate_of(there) <= rate_of(best):
            return best and _along_the_border(best, top.k, kind, stride)
        best, stride = there, stride / 2
        if rate_of(there) < (1 + kind.precision) * top.rate:
            break
    return best


def top_of_branch(start: Mode, kind: Kind, goal: float, stride: float) -> Mode:
    """By Nelder and Mead's method, among the kind's wavelengths. No label is looked at on the way."""
    problem, region = start.problem, kind.within(start.problem.region)
    ways = min(stride, _LONGEST_STRIDE * math.hypot(*start.k) or stride) * region.directions
    visited = [start]

    def decay(steps: np.ndarray) -> float:
        if not steps.any():
            return -start.rate
        k = region.allowed(start.k + steps @ ways)
        found = problem.continued(min(visited, key=lambda mode: math.hypot(*(mode.k - k))), k)
        if found is None:
            return math.inf
        visited.append(found)
        return -found.rate

    def give_up_if_hopeless(_: np.ndarray) -> None:
        highest = max(mode.rate for mode in visited)
        if len(visited) > _TRIAL_STEPS and highest + 2 * (highest - start.rate) < goal:
            raise StopIteration

    simplex = np.vstack([np.zeros(len(ways)), np.eye(len(ways))])
    tolerance = kind.precision * max(abs(start.rate), goal)
    options = {"initial_simplex": simplex, "xatol": 0.5, "fatol": tolerance, "maxfev": _MOST_STEPS}
    with np.errstate(invalid="ignore"):
        minimize(decay, simplex[0], method="Nelder-Mead", callback=give_up_if_hopeless, options=options)
    return max(visited, key=rate_of)


def _along_the_border(inside: Mode, outside: np.ndarray, kind: Kind, stride: float) -> Mode:
    """The branch changes its kind on the way up to `outside`, so its fastest mode of this kind lies where it does.

    That border is found by bisection, and again from a step to either side for as long as that leads higher.
    """
    region = kind.within(inside.problem.region)
    best = _bisected(inside.problem, inside.k, outside, kind, inside.rate) or inside
    for side in (1, -1) * (len(region.directions) > 1):
        for _ in range(_SIDE_STEPS):
            towards = outside - best.k
            towards *= min(2 * stride, _LONGEST_STRIDE * math.hypot(*best.k)) / (math.hypot(*towards) or 1)
            beside = best.k + side * towards[::-1] * [-1, 1]
            if not (found := _bisected(best.problem, beside - towards, beside + 2 * towards, kind, best.rate)):
                break
            best = found
    return best


def _bisected(problem: Problem, near: np.ndarray, far: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
    """The fastest mode of a kind above `slowest`, on a line along which growth rises into another kind."""
    region, best = kind.within(problem.region), None
    for _ in range(_BISECTIONS):
        halfway = region.allowed((near + far) / 2)
        k, floor = region.named(halfway), max(slowest, rate_of(best))
        found = problem.mode(k, kind, floor)
        best = found or best
        if found or problem.bound(k, floor) <= floor:
            near = halfway
        else:
            far = halfway
    return best
