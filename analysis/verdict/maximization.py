"""Local maximization of a mode's growth rate over the wavevector, by continuation along its branch."""

import math
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from eady.runtime.bisection import bisect

from .problem import Kind, Mode, Problem, rate_of

_MOST_STEPS = 40  # of one maximization
_TRIAL_STEPS = 7  # before it may be given up
_CANDIDATES = 400  # points within the radius, of which one is the next
_LEAST_RADIUS = 0.01  # of the first
_MODEL_ERROR = 3  # times the precision: a model that misses a probe by less has found the top
_MOST_BRANCHES = 3  # each the one that leads where the one before has its maximum
_BORDER_PRECISION = 0.1  # of the line on which a border between two kinds of mode is sought
_SIDE_STEPS = 4  # along that border
_LONGEST_STEP = 0.12  # of the wavenumber


def local_maximum(start: Mode, is_of_kind: bool, kind: Kind, goal: float, first_step: float) -> Mode | None:
    """The fastest mode of a kind that is reached uphill from `start`, with a `first_step` in rad/m.

    If `start` is not of that kind, as when it decays, there may be none. A branch that shows no sign of reaching the
    rate `goal` is given up.
    """
    problem = start.problem
    best = start if is_of_kind else None
    for _ in range(_MOST_BRANCHES):
        top = top_of_branch(best or start, kind, goal, first_step)
        if top.rate <= max((1 + kind.precision) * rate_of(best), 0.0 if best else goal):
            break
        there = problem.mode(problem.region.named(top.k), kind, max(0.9 * rate_of(best), 0.0 if best else goal))
        if rate_of(there) <= rate_of(best):
            return best and _along_the_border(best, top.k, kind, first_step)
        best = there
        first_step /= 2
        if rate_of(there) < (1 + kind.precision) * top.rate:
            break
    return best


def top_of_branch(start: Mode, kind: Kind, goal: float, first_step: float) -> Mode:
    """By a derivative-free trust-region method, among the kind's wavelengths. No label is looked at on the way.

    Each step goes to the top of a quadratic model within a radius, which grows while the model is right and shrinks
    when a step loses. Where the model promises no gain, a probe far from the known points tests it.
    """
    region = kind.within(start.problem.region)
    visited = [start]
    radius = first_radius = min(first_step, _LONGEST_STEP * math.hypot(*start.k) or first_step)

    def gain_at(k: np.ndarray, best: Mode) -> float:
        found = start.problem.continued(min(visited, key=lambda mode: math.hypot(*(mode.k - k))), k)
        visited.extend([found] if found else [])
        return found.rate - best.rate if found else -math.inf

    for step in radius * region.directions:
        best = max(visited, key=rate_of)
        is_uphill = gain_at(region.allowed(best.k + step), best) > 0
        gain_at(region.allowed(best.k + (2 if is_uphill else -1) * step), best)

    error_of_probe = math.inf
    for _ in range(_MOST_STEPS):
        best = max(visited, key=rate_of)
        if radius < _LEAST_RADIUS * first_radius or _is_hopeless(visited, goal):
            break
        candidates = region.allowed(best.k + radius * _unit_ball(len(region.directions)) @ region.directions)
        to_steps = region.directions.T / radius
        steps = (candidates - best.k) @ to_steps
        known = (np.array([mode.k for mode in visited]) - best.k) @ to_steps
        promised = _quadratic_model(known, np.array([mode.rate - best.rate for mode in visited]), steps)
        tolerance = kind.precision * max(abs(best.rate), goal)
        if promised.max() >= tolerance / 2:
            chosen = promised.argmax()
            gain = gain_at(candidates[chosen], best)
            length = np.linalg.norm(steps[chosen])
            error_of_probe = math.inf
            if gain <= 0:
                radius *= max(float(length) / 2, 1 / 4)
            elif gain > promised[chosen] / 2 and length > 0.8:
                radius *= 2
        elif error_of_probe < _MODEL_ERROR * tolerance:
            break
        else:
            chosen = cdist(steps, known).min(axis=1).argmax()
            gain = gain_at(candidates[chosen], best)
            error_of_probe = abs(gain - promised[chosen])
            radius *= 2 if gain > 0 else 1 / 2
    return max(visited, key=rate_of)


def _is_hopeless(visited: list[Mode], goal: float) -> bool:
    """Whether twice the gain of the last few steps would not reach the `goal`."""
    if len(visited) <= _TRIAL_STEPS:
        return False
    now, before = (max(map(rate_of, modes)) for modes in (visited, visited[:-_TRIAL_STEPS]))
    return now + 2 * (now - before) < goal


def _quadratic_model(known: np.ndarray, gains: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Its values at `steps`. It is fitted to the `gains` at the `known` steps, with most weight on the nearest."""

    def monomials(x: np.ndarray) -> np.ndarray:
        return np.hstack([x, x**2, x[:, :1] * x[:, 1:]])

    weights = (1 / 4 + (known**2).sum(axis=1)) ** -1.5
    return monomials(steps) @ np.linalg.lstsq(monomials(known) * weights[:, None], gains * weights, rcond=1e-6)[0]


@cache
def _unit_ball(dimensions: int) -> np.ndarray:
    """Points on a line or in a disc, evenly in their distance from the centre."""
    index = np.arange(_CANDIDATES)
    turn = np.pi if dimensions == 1 else np.pi * (3 - math.sqrt(5))  # the golden angle
    return ((index + 1) / _CANDIDATES * np.array([np.cos(turn * index), np.sin(turn * index)])).T[:, :dimensions]


def _along_the_border(inside: Mode, outside: np.ndarray, kind: Kind, first_step: float) -> Mode:
    """The branch changes its kind on the way up to `outside`, so its fastest mode of this kind lies where it does.

    That border is found by bisection, and again from a step to either side for as long as that leads higher.
    """
    region = kind.within(inside.problem.region)
    best = _bisected(inside.problem, inside.k, outside, kind, inside.rate) or inside
    for side in (1, -1) * (len(region.directions) > 1):
        for _ in range(_SIDE_STEPS):
            towards = outside - best.k
            towards *= min(2 * first_step, _LONGEST_STEP * math.hypot(*best.k)) / (math.hypot(*towards) or 1)
            beside = best.k + side * towards[::-1] * [-1, 1]
            if not (found := _bisected(best.problem, beside - towards, beside + 2 * towards, kind, best.rate)):
                break
            best = found
    return best


def _bisected(problem: Problem, near: np.ndarray, far: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
    """The fastest mode of a kind above `slowest`, on a line along which growth rises into another kind."""
    region = kind.within(problem.region)
    best = None

    def is_before_the_border(share: float) -> bool:
        nonlocal best
        k = region.named(region.allowed(near + share * (far - near)))
        floor = max(slowest, rate_of(best))
        found = problem.mode(k, kind, floor)
        best = found or best
        return bool(found) or problem.bound(k, floor) <= floor

    bisect(is_before_the_border, 0.0, 1.0, lambda before, beyond: beyond - before < _BORDER_PRECISION)
    return best
