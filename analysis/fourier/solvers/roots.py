"""The fastest eigenvalues as roots of the characteristic polynomial P, and inclusion discs that show none is missed.

By the `secular` equation, P(z) = 0 needs Σ W_i / (z − b_i) = −1, where W_i is the Weierstrass correction of the node
b_i. So if Σ |W_i| / r_i < 1, every root lies in one of the discs of radius r_i about the nodes. That stays true as the
W_i shrink to 0, so discs that overlap hold as many roots as nodes.

A wanted node gets the tolerance as its radius. Any other gets a disc that stops just short of the slowest wanted
growth, and so needs little accuracy. A result is accepted only when the sum is below 1. Where round-off keeps it from
falling, `pseudospectrum` has a finer test.
"""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from eady.runtime.background import Task
from eady.runtime.signals import uninterrupted

from . import secular
from .guesses import LocalProblems, guesses, local_problems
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
_ROUNDS_BEFORE_ESTIMATE = 20  # A search that stalls after so many seldom ends in a proof.
_MARGIN = 0.25  # of the estimated growth: how far above it a ceiling lies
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


class Iteration(NamedTuple):
    """The `nodes` with log P at them, the logarithm of the determinant's leading coefficient, and the work done."""

    nodes: np.ndarray
    logs: np.ndarray
    log_leading_coefficient: complex
    rounds: int
    evaluations: int
    least_sum: float


class _Outcome(NamedTuple):
    """How an iteration `ended`, its `state`, and what its last round found: see `_discs` and `_unconverged`."""

    ended: int
    state: Iteration
    wanted: np.ndarray
    line: float
    corrections: np.ndarray
    unconverged: np.ndarray


class RootSearch:
    """For the fastest z, and after it in order those that grow faster than `slowest` (1/s), `most` in all.

    With some `slack`, in 1/s, the fastest may be off by so much if none grows that fast. And where round-off hides it,
    the search may end with an estimate of it, and only the proof that no root grows faster than a `ceiling`.

    It goes on from the `state` of an `earlier` search of the same pencil. With `ahead`, another core starts at once.
    """

    def __init__(
        self,
        pencil: Pencil,
        slowest: float = np.inf,
        most: int | None = None,
        slack: float = 0.0,
        earlier: Iteration | None = None,
        ahead: bool = False,
    ) -> None:
        self.pencil = pencil
        self.state = earlier
        self.ceiling: float | None = None
        plane = pencil.plane
        tolerance = plane.tolerance(1.0)
        loose = max(tolerance, plane.growth_of_rate(slack) - plane.growth_of_rate(0.0))
        floor = plane.growth_of_rate(slowest)
        self._sought = _Sought(floor, most or pencil.degree + 1, plane.stepped, tolerance, loose)
        self._floor = floor if slowest < np.inf else -np.inf  # below which no root matters
        self._has_slack = slack > 0
        self._task = Task(partial(_first_outcome, pencil, self._sought, earlier), ahead)

    def roots(self) -> np.ndarray | None:
        """None if they could not be proven."""
        outcome = self._task.result()
        while True:
            self.state = outcome.state
            wanted = outcome.state.nodes[outcome.wanted]
            if outcome.ended == _PROVEN:
                return wanted
            if self._may_estimate(outcome) and self._find_ceiling(outcome):
                return wanted[:1]
            if outcome.ended == _FAILED:
                return None
            if (clear := self._clear_line(outcome, outcome.unconverged, outcome.line)) is not None:
                # If the fastest root is uncertain by more than the tolerance, that matters only above `slowest`.
                fastest = self.pencil.plane.growth(wanted[:1]).item()
                if clear < max(fastest + self.pencil.plane.tolerance(fastest), self._floor):
                    return wanted
                return wanted[:1] if self._has_slack and self._find_ceiling(outcome) else None
            with uninterrupted():
                outcome = _iterate(self.pencil.determinant(), self._sought, outcome.state, _ROUNDS, True)

    def _may_estimate(self, outcome: _Outcome) -> bool:
        is_slow = outcome.line + 2 * self._sought.loose < self._floor
        return self._has_slack and (
            is_slow or outcome.ended == _FAILED or outcome.state.rounds > _ROUNDS_BEFORE_ESTIMATE
        )

    def _find_ceiling(self, outcome: _Outcome) -> bool:
        """Whether all roots can be shown to lie below the floor, or not far above the fastest node."""
        plane = self.pencil.plane
        growth = plane.growth(outcome.state.nodes)
        margin = max(_MARGIN * abs(growth.max() - plane.growth_of_rate(0.0)), self._sought.loose)
        line = max(self._floor, growth.max() + margin)
        ratios = abs(outcome.corrections) / (line - growth)
        if not np.isfinite(total := ratios.sum()):
            return False
        if total < _MOST_SUM or self._clear_line(outcome, _unconverged(ratios), line) == line:
            self.ceiling = float(plane.rates(np.array(line + 0j)).real)
        return self.ceiling is not None

    def _clear_line(self, outcome: _Outcome, unconverged: np.ndarray, line: float) -> float | None:
        def log_p(points: np.ndarray) -> np.ndarray:
            return self.pencil.log_determinants(points) - outcome.state.log_leading_coefficient

        return clear_line(self.pencil.plane, log_p, outcome.state.nodes, outcome.corrections, unconverged, line)


def _first_outcome(pencil: Pencil, sought: _Sought, earlier: Iteration | None) -> _Outcome:
    """In one compiled call, so that a helper thread seldom waits for the global lock."""
    if earlier:
        anew = earlier._replace(rounds=0, evaluations=0, least_sum=np.inf)
        return _iterate(pencil.determinant(), sought, anew, _ROUNDS, False)
    return _from_guesses(pencil.determinant(), sought, local_problems(pencil), _scatter(pencil.degree), _ROUNDS)


@njit(cache=True, nogil=True)
def _from_guesses(
    determinant: Determinant, sought: _Sought, problems: LocalProblems, scatter: np.ndarray, most_rounds: int
) -> _Outcome:
    nodes = guesses(problems)
    nodes += scatter * _discs(sought, nodes)[2]
    resumes: Any = np.bool_(False)  # For a literal, numba would compile the iteration a second time.
    return _iterate(determinant, sought, started_at(determinant, nodes), most_rounds, resumes)


@njit(cache=True)
def started_at(determinant: Determinant, nodes: np.ndarray) -> Iteration:
    far = _FAR * np.abs(nodes).max() + 0j
    logs = log_determinants(determinant, np.append(nodes, far))
    # There Σ log(far − node) is n log(far) − Σ node / far, to round-off.
    log_leading_coefficient = logs[-1] - len(nodes) * np.log(far) + nodes.sum() / far
    return Iteration(nodes, logs[:-1] - log_leading_coefficient, log_leading_coefficient, 0, 0, np.inf)


@njit(cache=True, nogil=True, error_model="numpy")
def _iterate(determinant: Determinant, sought: _Sought, state: Iteration, most_rounds: int, resumes: bool) -> _Outcome:
    """Rounds of Aberth's iteration, as long as they gain. If it `resumes` after a stall, it does at least one.

    Gain: with this loop in Python, a `check` at 64 layers takes a ninth longer, and cannot work ahead.
    """
    nodes, logs, log_leading_coefficient, rounds, evaluations, least_sum = state
    logs = logs.copy()
    count = len(nodes)
    while True:
        corrections = secular.corrections(nodes, logs)
        wanted, line, radii = _discs(sought, nodes)
        ratios = np.abs(corrections) / radii
        total = ratios.sum()
        moved = np.zeros(0, np.intp)
        if total < _MOST_SUM:
            ended = _PROVEN
            break
        if rounds + 1 >= most_rounds or evaluations > _EVALUATIONS * count or not np.isfinite(total):
            ended = _FAILED
            break
        moved = _unconverged(ratios)
        if total > _STALLED * least_sum and not resumes:
            worst = nodes[moved[-1]]
            here, beside = log_determinants(determinant, np.array([worst, _nudged(worst)]))
            if _is_noise(here, beside):
                ended = _STALLED_IN_ROUND_OFF
                break
        if rounds >= _THRIFTY_ROUNDS:
            moved = np.flatnonzero(ratios > _AIM / count)
        nodes = secular.improve(nodes, corrections, moved, radii * (_AIM / count), _SWEEPS)
        logs[moved] = log_determinants(determinant, nodes[moved]) - log_leading_coefficient
        rounds += 1
        evaluations += len(moved)
        least_sum = min(least_sum, total)
        resumes = False
    state = Iteration(nodes, logs, log_leading_coefficient, rounds, evaluations, least_sum)
    return _Outcome(ended, state, wanted, line, corrections, moved)


@lru_cache(maxsize=16)
def _scatter(count: int) -> np.ndarray:
    return _SCATTER * np.random.default_rng(0).standard_normal(2 * count).view(complex)


@njit(cache=True)
def _unconverged(ratios: np.ndarray) -> np.ndarray:
    """The nodes whose |W| / r is too large, the largest last."""
    order = np.argsort(ratios)
    return order[np.cumsum(ratios[order]) > _CONVERGED_SUM]


@njit(cache=True)
def _discs(sought: _Sought, nodes: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """The indices of the wanted nodes, fastest first; the growth that no other root may reach; and all radii."""
    growth = np.abs(nodes) if sought.stepped else nodes.real.copy()
    fast = np.flatnonzero((growth > sought.floor) | (np.arange(len(nodes)) == growth.argmax()))
    wanted = fast[np.argsort(-growth[fast])][: sought.most]
    line = growth[wanted[-1]] if len(wanted) == sought.most else min(sought.floor, growth[wanted[-1]])
    tolerance = sought.loose if line + sought.loose < sought.floor else sought.tolerance
    tolerance *= line if sought.stepped else 1.0
    return wanted, line - tolerance, np.maximum(line - tolerance - growth, tolerance)
