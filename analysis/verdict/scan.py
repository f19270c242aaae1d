"""The search in one flow: a multistart method.

A scan of sample wavevectors finds only the leading eigenvalues, which bound every kind's growth from above. Samples are
then taken from the highest down, and only those that stand above their neighbours are labelled. From each of these, and
from the highest that do not grow yet, local maximization follows the branch. So a peak between the samples is found by
its flank.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from .. import tolerances
from .maximization import Maximizer
from .problem import Kind, Mode, Problem

_AT_A_TIME = 16  # samples


class Scan:
    """For modes of a `kind` that grow faster than `slowest`. It ends at the first that is faster than `enough`.

    Each run adds to the local `maxima`.
    """

    def __init__(self, problem: Problem, kind: Kind, slowest: float, enough: float) -> None:
        self.maxima: list[Mode] = []
        self._problem = problem
        self._kind = kind
        self._region = kind.within(problem.region)
        self._samples = cache(self._region.samples)
        self._slowest = slowest
        self._enough = enough
        self._maximizer = Maximizer(kind)

    def prepare(self, starts: list[np.ndarray], count: int, rival: float) -> None:
        """Let other cores start on the samples of a `run` that is to come."""
        self._problem.prepare(self._points(starts, count), max(self._slowest, tolerances.WORTH_MAXIMIZING * rival))

    def run(self, starts: list[np.ndarray], count: int, rival: float, is_whole: bool) -> None:
        """From `starts` and `count` samples, for modes that could come near the `rival` rate.

        The scan `is_whole` if this flow gets all samples. Otherwise only a mode that would be the fastest is labelled.
        """
        kind = self._kind
        region = self._region
        k = self._points(starts, count)
        if not len(k):
            return
        if is_whole:  # The tops that a coarse scan has left without a label are now wanted.
            self._maximizer = Maximizer(kind, self.maxima)

        def best() -> float:
            return max([rival, *(mode.rate for mode in self.maxima)])

        def floor() -> float:
            if best() or not kind.false:
                return max(self._slowest, tolerances.WORTH_MAXIMIZING * best())
            return -tolerances.HOPELESS_DECAY * region.case.physics.growth_unit

        def worth_a_label() -> float:
            return max(self._slowest, 0.0 if is_whole else (1 + kind.precision) * best())

        if self._enough < math.inf and (mode := self._first_that_is_enough(k)):
            self.maxima.append(mode)
            return
        bounds = self._problem.bounds(k, max(self._slowest, floor()))
        neighbours = _neighbours(k, len(starts), 2 if region.axis else tolerances.NEIGHBOURS)
        first_step = region.spacing(max(count, tolerances.SAMPLES // 2) if count else tolerances.SAMPLES) / 4
        most = tolerances.MAXIMIZATIONS // (1 if count and is_whole and kind.false else 2)
        peaks = _peaks(self._problem, k, bounds, neighbours, kind, worth_a_label, floor, self._slowest)
        for start, is_of_kind in itertools.islice(peaks, most):
            if not any(_is_on_the_flank(start, top, 2 * first_step) for top in self.maxima):
                goal = max(self._slowest, tolerances.WORTH_FINISHING * best())
                if top := self._maximizer.maximum(start, is_of_kind, goal, worth_a_label(), first_step):
                    self._add(top, 2 * first_step)
            if best() > self._enough:
                break

    def _points(self, starts: list[np.ndarray], count: int) -> np.ndarray:
        return np.vstack([*map(self._region.allowed, starts), self._samples(count)])

    def _first_that_is_enough(self, k: np.ndarray) -> Mode | None:
        """The samples are solved a few at a time, so that the rest may be spared."""
        for first in range(0, len(k), _AT_A_TIME):
            some = k[first : first + _AT_A_TIME]
            bounds = self._problem.bounds(some, self._slowest)
            if mode := fastest_among(self._problem, some, bounds, self._kind, max(self._slowest, self._enough)):
                return mode
        return None

    def _add(self, top: Mode, reach: float) -> None:
        """Of two maxima within `reach` on one branch, only the higher is kept."""
        self.maxima = [other for other in self.maxima if not _is_on_the_flank(other, top, reach)]
        if not any(_is_on_the_flank(top, other, reach) for other in self.maxima):
            self.maxima.append(top)


def fastest_among(problem: Problem, k: np.ndarray, bounds: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
    """The search without maximization, where only the wavevectors `k` count, and their `bounds` are known."""
    peaks = _peaks(problem, k, bounds, None, kind, lambda: slowest, lambda: slowest, slowest)
    return next((mode for mode, _ in peaks), None)


def _is_on_the_flank(mode: Mode, top: Mode, reach: float) -> bool:
    """Whether a mode lies just below a known maximum, with about its frequency."""
    top = top.towards(mode)
    is_near = math.hypot(*(mode.k - top.k)) < min(reach, tolerances.FLANK * math.hypot(*top.k))
    is_alike = abs(mode.value.imag - top.value.imag) < tolerances.FLANK * abs(top.value) + top.rate
    return is_near and is_alike and tolerances.WORTH_FINISHING * top.rate < mode.rate <= top.rate


def _neighbours(k: np.ndarray, starts: int, count: int) -> list[np.ndarray]:
    """The indices of each sample's nearest. The first few are `starts`, which stand alone."""
    samples = k[starts:]
    nearest = np.zeros((0, 0), int)
    if len(samples):
        ranks = [*range(1, min(len(samples), 1 + count) + 1)]
        nearest = KDTree(np.vstack([samples, -samples])).query(samples, ranks)[1] % len(samples)
    return [np.zeros(0, int)] * starts + list(starts + nearest)


def _peaks(
    problem: Problem,
    k: np.ndarray,
    bounds: np.ndarray,
    neighbours: list[np.ndarray] | None,
    kind: Kind,
    worth_a_label: Callable[[], float],
    floor: Callable[[], float],
    slowest: float,
) -> Iterator[tuple[Mode, bool]]:
    """The samples that stand above their neighbours and the `floor`, the highest first.

    Each comes with its fastest mode of the kind and True. If it is not `worth_a_label`, it has its leader and False.
    """
    queue = [(-bound, index) for index, bound in enumerate(bounds)]
    heapq.heapify(queue)
    labelled: dict[int, Mode] = {}
    passed = np.zeros(len(k), bool)
    while queue and -queue[0][0] > floor():
        index = heapq.heappop(queue)[1]
        if neighbours and passed[neighbours[index]].any():
            passed[index] = True
        elif index in labelled:
            passed[index] = True
            yield labelled[index], True
        elif bounds[index] > worth_a_label():
            if mode := problem.mode(k[index], kind, max(slowest, floor())):
                labelled[index] = mode
                heapq.heappush(queue, (-mode.rate, index))
        # The longest waves lead only to the true peak.
        elif not problem.region.is_long(k[index]) and (leader := problem.leader(k[index])):
            passed[index] = True
            yield leader, False
