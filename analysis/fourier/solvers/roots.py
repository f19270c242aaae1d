"""The fastest eigenvalues as roots of the characteristic polynomial P, and inclusion discs that show none is missed.

By the `secular` equation, P(z) = 0 needs Σ W_i / (z − b_i) = −1, where W_i is the Weierstrass correction of the node
b_i. So if Σ |W_i| / r_i < 1, every root lies in one of the discs of radius r_i about the nodes. That stays true as the
W_i shrink to 0, so discs that overlap hold as many roots as nodes.

A wanted node gets the tolerance as its radius. Any other gets a disc that stops just short of the slowest wanted
growth, and so needs little accuracy. A result is accepted only when the sum is below 1. Where round-off keeps it from
falling, `pseudospectrum` has a finer test.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit

from . import secular
from .guesses import guesses
from .interpreter import Determinant, log_determinants
from .pencil import Pencil
from .plane import nudged
from .pseudospectrum import clear_line, is_noise

_MOST_SUM = 0.8  # of |W_i| / r_i, which leaves room for the round-off in W
_CONVERGED_SUM = 0.3  # the part of that sum which is granted to the nodes that need not move
_AIM = 0.1  # for the part of those that move
_STALLED = 0.3  # of the least sum so far; a round that ends above this has gained little
_SCATTER = 0.03  # of its radius; each guess is moved so far at random, since nodes must differ by more than round-off
_SWEEPS = 20  # of Aberth's iteration in a round
_ROUNDS = 100
_THRIFTY_ROUNDS = 8  # in which as few nodes move as can be; a cluster takes longer, and needs all of its own to move
_EVALUATIONS = 24  # of P for each root; beyond that a dense solve is quicker
_FAR = 1e8  # times the largest node: there P equals its leading term

_PROVEN, _FAILED, _STALLED_IN_ROUND_OFF = range(3)
_nudged = njit(nudged)
_is_noise = njit(is_noise)


class _Sought(NamedTuple):
    """The fastest root, and those whose growth is above the `floor`, `most` in all. The rest is from the `Plane`."""

    floor: float
    most: int
    stepped: bool
    tolerance: float  # at a growth of 1
    loose: float  # the tolerance while no node is above the floor


class _Iteration(NamedTuple):
    """The `nodes` with log P at them, the logarithm of the determinant's leading coefficient, and the work done."""

    nodes: np.ndarray
    logs: np.ndarray
    log_leading_coefficient: complex
    rounds: int
    evaluations: int
    least_sum: float


def leading_roots(
    pencil: Pencil, slowest: float = np.inf, most: int | None = None, slack: float = 0.0
) -> np.ndarray | None:
    """The fastest z, and after it in order those that grow faster than `slowest` (1/s), `most` in all.

    None if they could not be proven. If none grows that fast, the fastest may be off by `slack`, in 1/s.
    """
    plane = pencil.plane
    determinant = pencil.determinant()
    tolerance = plane.tolerance(1.0)
    loose = max(tolerance, plane.growth_of_rate(slack) - plane.growth_of_rate(0.0))
    sought = _Sought(plane.growth_of_rate(slowest), most or pencil.degree + 1, plane.stepped, tolerance, loose)
    state = _started(determinant, sought, guesses(pencil), _SCATTER * _scatter(pencil.degree))

    def log_p(points: np.ndarray) -> np.ndarray:
        return pencil.log_determinants(points) - state.log_leading_coefficient

    resumes = False
    while True:
        outcome, state, wanted = _iterate(determinant, sought, state, _ROUNDS, resumes)
        if outcome != _STALLED_IN_ROUND_OFF:
            return state.nodes[wanted] if outcome == _PROVEN else None
        nodes = state.nodes
        corrections = secular.corrections(nodes, state.logs)
        _, line, radii = _discs(sought, nodes)
        unconverged = _unconverged(abs(corrections) / radii)
        # A fastest root that may be inexact need only be shown to lie below the floor.
        if slack and line + 2 * loose < sought.floor:
            line = sought.floor - loose
        if (clear := clear_line(plane, log_p, nodes, corrections, unconverged, line)) is not None:
            # If the fastest root is itself uncertain, that matters only if it may be faster than `slowest`.
            is_settled = clear < plane.growth(nodes[wanted[0]]) or (clear < sought.floor and slowest < np.inf)
            return nodes[wanted] if is_settled else None
        resumes = True


@njit(cache=True, nogil=True)
def _started(determinant: Determinant, sought: _Sought, guesses: np.ndarray, scatter: np.ndarray) -> _Iteration:
    nodes = guesses + scatter * _discs(sought, guesses)[2]
    far = _FAR * np.abs(nodes).max() + 0j
    logs = log_determinants(determinant, np.append(nodes, far))
    # There Σ log(far − node) is n log(far) − Σ node / far, to round-off.
    log_leading_coefficient = logs[-1] - len(nodes) * np.log(far) + nodes.sum() / far
    return _Iteration(nodes, logs[:-1] - log_leading_coefficient, log_leading_coefficient, 0, 0, np.inf)


@njit(cache=True, nogil=True, error_model="numpy")
def _iterate(
    determinant: Determinant, sought: _Sought, state: _Iteration, most_rounds: int, resumes: bool
) -> tuple[int, _Iteration, np.ndarray]:
    """Rounds of Aberth's iteration, as long as they gain. Returns the outcome, the new state and the wanted nodes.

    If it `resumes` after a stall, it does at least one round.

    Gain: with this loop in Python, a `check` at 64 layers takes a ninth longer.

    """
    nodes, logs, log_leading_coefficient, rounds, evaluations, least_sum = state
    count = len(nodes)
    while True:
        corrections = secular.corrections(nodes, logs)
        wanted, _, radii = _discs(sought, nodes)
        ratios = np.abs(corrections) / radii
        total = ratios.sum()
        if total < _MOST_SUM:
            outcome = _PROVEN
            break
        if rounds + 1 >= most_rounds or evaluations > _EVALUATIONS * count or not np.isfinite(total):
            outcome = _FAILED
            break
        moved = _unconverged(ratios)
        if total > _STALLED * least_sum and not resumes:
            worst = nodes[moved[-1]]
            here, beside = log_determinants(determinant, np.array([worst, _nudged(worst)]))
            if _is_noise(here, beside):
                outcome = _STALLED_IN_ROUND_OFF
                break
        if rounds >= _THRIFTY_ROUNDS:
            moved = np.flatnonzero(ratios > _AIM / count)
        nodes = secular.improve(nodes, corrections, moved, radii * (_AIM / count), _SWEEPS)
        logs[moved] = log_determinants(determinant, nodes[moved]) - log_leading_coefficient
        rounds += 1
        evaluations += len(moved)
        least_sum = min(least_sum, total)
        resumes = False
    return outcome, _Iteration(nodes, logs, log_leading_coefficient, rounds, evaluations, least_sum), wanted


@lru_cache(maxsize=16)
def _scatter(count: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(2 * count).view(complex)


@njit(cache=True)
def _unconverged(ratios: np.ndarray) -> np.ndarray:
    """The nodes whose |W| / r is too large, the largest last."""
    order = np.argsort(ratios)
    return order[np.cumsum(ratios[order]) > _CONVERGED_SUM]


@njit(cache=True)
def _discs(sought: _Sought, nodes: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """The indices of the wanted nodes, fastest first; the growth that no other root may reach; and all radii."""
    growth = np.abs(nodes) if sought.stepped else nodes.real.copy()
    order = np.argsort(-growth)
    wanted = order[: max(min(np.count_nonzero(growth > sought.floor), sought.most), 1)]
    line = growth[wanted[-1]] if len(wanted) == sought.most else min(sought.floor, growth[wanted[-1]])
    tolerance = sought.loose if line + sought.loose < sought.floor else sought.tolerance
    tolerance *= line if sought.stepped else 1.0
    return wanted, line - tolerance, np.maximum(line - tolerance - growth, tolerance)
