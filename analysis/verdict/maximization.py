"""Local maximization of a mode's growth rate over the wavevector, by continuation along its branch."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from ..tolerances import LONGEST_STEP
from .border import along_the_border, at_the_foot
from .problem import Kind, Mode, rate_of

_MOST_STEPS = 40  # of one maximization
_TRIAL_STEPS = 7  # before it may be given up
_CANDIDATES = 400  # points within the radius, of which one is the next
_LEAST_RADIUS = 0.01  # of the first
_MODEL_ERROR = 3  # times the precision: a model that misses a probe by less has found the top
_MOST_BRANCHES = 3  # each the one that leads where the one before has its maximum
_WIDEST_HILL = 0.8  # of a top's wavenumber: from further away, one point halfway says too little
_SAME_SHAPE = 0.7  # of their energy, which two modes of one hill have in common


class Maximizer:
    """For one problem and one kind of mode. It remembers the tops that it has reached, and goes up no slope twice."""

    def __init__(self, kind: Kind, tops: Sequence[Mode] = ()) -> None:
        self._kind = kind
        self._tops = list(tops)

    def maximum(self, start: Mode, is_of_kind: bool, goal: float, slowest: float, first_step: float) -> Mode | None:
        """The fastest mode of the kind that is reached uphill from `start`, with a `first_step` in rad/m.

        If `start` is not known to be of that kind, there may be none that is faster than `slowest`. There is none
        either if it leads to an earlier top. A branch that shows no sign of reaching the rate `goal` is given up.
        """
        if self._leads_to_a_known_top(start):
            return None
        kind = self._kind
        problem = start.problem
        best = start if is_of_kind else None
        for _ in range(_MOST_BRANCHES):
            top = top_of_branch(best or start, kind, goal, first_step)
            self._tops.append(top)
            if top.rate <= ((1 + kind.precision) * best.rate if best else max(goal, slowest)):
                break
            there = problem.mode(problem.region.named(top.k), kind, 0.9 * best.rate if best else max(goal, slowest))
            if rate_of(there) <= rate_of(best):
                if kind.false and start.rate < slowest:
                    best = best or at_the_foot(start, top, kind, slowest)
                if best:
                    self._tops.pop()  # Another start may meet the border at a higher place.
                return best and along_the_border(best, top, kind, first_step)
            best = there
            first_step /= 2
            if rate_of(there) < (1 + kind.precision) * top.rate:
                break
        return best

    def _leads_to_a_known_top(self, start: Mode) -> bool:
        """A hill-valley test: halfway to the most alike top, the branch has risen, and has that top's shape."""
        higher = [top for top in self._tops if top.rate >= start.rate and _apart(start, top) < _WIDEST_HILL]
        if not higher:
            return False
        top = max(higher, key=start.likeness)
        halfway = start.problem.continued(start, (start.k + top.towards(start).k) / 2)
        if halfway is None or halfway.likeness(top) < _SAME_SHAPE:
            return False
        slack = self._kind.precision * abs(top.rate)
        return start.rate + (top.rate - start.rate) / 2 - slack <= halfway.rate <= top.rate + slack


def _apart(mode: Mode, top: Mode) -> float:
    """The distance to the `top` at ±k, over its wavenumber."""
    return math.hypot(*(mode.k - top.towards(mode).k)) / (math.hypot(*top.k) or 1e-300)


def top_of_branch(start: Mode, kind: Kind, goal: float, first_step: float) -> Mode:
    """By a derivative-free trust-region method, among the kind's wavelengths. No label is looked at on the way.

    Each step goes to the top of a quadratic model within a radius, which grows while the model is right and shrinks
    when a step loses. Where the model promises no gain, a probe far from the known points tests it.
    """
    region = kind.within(start.problem.region)
    visited = [start]
    radius = first_radius = min(first_step, LONGEST_STEP * math.hypot(*start.k) or first_step)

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
