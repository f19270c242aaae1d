"""The weakest value of a parameter that keeps false growth under a limit.

A whole search is slow, so values are tried at the test points: the waves on which false growth has been seen. What
passes there gets a whole search, and whatever that finds becomes a test point.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit
from eady.runtime.bisection import bisect

from .. import tolerances
from .parameters import Parameter
from .problem import FALSE, Flow
from .search import Maxima, Search, Start

_SAME_WAVE = 0.03  # of the wavenumber


@dataclass(frozen=True)
class Setting:
    """`value` passes at all test points. `failed` is the last value that failed, if any did."""

    parameter: Parameter
    value: float
    case: Case
    failed: float | None


class Tuner:
    """`apply` turns a parameter's value into a case, or into None if there is no such case.

    Test points must stay under `margin` times the `limit`, in 1/s. Values are found to the factor `precision`.
    A whole search has so many `samples`.
    """

    def __init__(
        self,
        search: Search,
        apply: Callable[[Parameter, float], Case | None],
        limit: float,
        precision: float,
        margin: float = 1,
        samples: int = tolerances.SAMPLES,
    ) -> None:
        self._search = search
        self._apply = apply
        self._limit = limit
        self._precision = precision
        self._samples = samples
        self._test_limit = margin * limit
        self.test_points: list[Start] = []

    @property
    def worst_flow(self) -> Flow | None:
        """The last in which false growth was too fast."""
        return self.test_points[0].flow if self.test_points else None

    def remember(self, found: Maxima) -> None:
        """Put the waves that grow too fast first among the test points."""
        for new in reversed(Maxima([mode for mode in found.modes if mode.rate > self._test_limit]).starts):
            others = [old for old in self.test_points if not _is_same(old, new)]
            self.test_points = [new, *others][: tolerances.MOST_TEST_POINTS]

    def weakest(self, parameter: Parameter, task: str) -> Setting | None:
        """The weakest setting that passes a whole search."""
        setting = self.first_passing(parameter)
        while setting and self.verify((setting := self.bisected(setting)).case, task).rate > self._limit:
            setting = self.first_passing(parameter, setting.value)
        return setting

    def first_passing(self, parameter: Parameter, beyond: float | None = None) -> Setting | None:
        """The first trial value that passes at the test points, of those stronger than `beyond`.

        Dissipation can also destabilize, so a stronger one need not pass.
        """
        sense = math.copysign(1, parameter.values[-1] - parameter.values[0])
        failed = beyond
        for value in (value for value in parameter.values if beyond is None or sense * value > sense * beyond):
            if (case := self._apply(parameter, value)) is None:
                continue
            if not (growth := self._growth(case)):
                return Setting(parameter, value, case, failed)
            if is_beyond_limit(case, growth) and sense > 0 and failed is not None:
                break
            failed = value
        return None

    def passes(self, case: Case) -> bool:
        return not self._growth(case)

    def verify(self, case: Case, task: str) -> Maxima:
        """A whole search, which ends as soon as it finds growth above the limit."""
        slowest = min(tolerances.least_growth(case), self._test_limit)
        found = self._search.fastest(
            case, FALSE, slowest, starts=self.test_points, samples=self._samples, enough=self._limit, task=task
        )
        self.remember(found)
        return found

    def bisected(self, setting: Setting) -> Setting:
        """The weakest value between a setting's two that passes at the test points."""
        parameter = setting.parameter
        if setting.failed is None:
            return setting
        smallest = min(abs(np.diff(parameter.values)), default=0) / 8
        cases = {setting.value: setting.case}

        def passes(value: float) -> bool:
            if (case := self._apply(parameter, value)) is None:
                return False
            cases[value] = case
            return self.passes(case)

        def is_close(value: float, failed: float) -> bool:
            return abs(value - failed) <= (self._precision - 1) * min(value, failed) or value <= smallest

        value, failed = bisect(passes, setting.value, setting.failed, is_close)
        return Setting(parameter, value, cases[value], failed)

    def _growth(self, case: Case) -> float:
        """False growth that is too fast near a test point, as soon as there is any, or else 0."""
        found = self._search.fastest(
            case, FALSE, self._test_limit, starts=self.test_points, samples=0, enough=self._test_limit
        )
        self.remember(found)
        return found.rate


def _is_same(first: Start, second: Start) -> bool:
    return first.flow == second.flow and np.hypot(*(first.k - second.k)) <= _SAME_WAVE * np.hypot(*first.k)
