"""The weakest setting of a knob that keeps false growth under a limit.

A whole search is dear, so settings are tried on the suspects: the places where false growth has been seen. What
passes there gets a whole search, and whatever that finds joins the suspects.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit

from ..fourier.labels.diagnosis import SPURIOUS
from .knobs import Knob
from .search import Search, Survey, in_parallel
from .site import Flow, Sighting

_MOST_SUSPECTS, _MOST_CLIMBS = 14, 2


@dataclass(frozen=True)
class Setting:
    """`value` will do on the suspects, and `short` did not, unless it is None."""

    knob: Knob
    value: float
    case: Case
    short: float | None


class Tuner:
    """`apply` turns a knob's value into a case, or into None if there is no such case.

    Suspects must stay under `margin` times the `limit`, in 1/s. Values are found to the factor `precision`.
    """

    def __init__(
        self,
        search: Search,
        apply: Callable[[Knob, float], Case | None],
        limit: float,
        precision: float,
        margin: float = 1,
    ) -> None:
        self.search, self._apply, self._limit, self._precision, self._margin = search, apply, limit, precision, margin
        self._suspects: list[Sighting] = []

    @property
    def worst_flow(self) -> Flow:
        """The last in which false growth was too fast."""
        return self._suspects[0].flow if self._suspects else self.search.flows[0]

    def suspect(self, sightings: list[Sighting]) -> None:
        """Add the fastest of each flow, and the next few. `sightings` come fastest first."""
        firsts = {seen.flow: seen for seen in sightings[::-1]}
        chosen = [
            seen for rank, seen in enumerate(sightings) if rank < _MOST_SUSPECTS // 2 or seen is firsts[seen.flow]
        ]
        for seen in chosen[:_MOST_SUSPECTS][::-1]:
            if seen.rate > self._margin * self._limit:
                others = [old for old in self._suspects if not _same_place(old, seen)]
                self._suspects = [seen, *others][:_MOST_SUSPECTS]

    def first_rung(self, knob: Knob, beyond: float | None = None) -> Setting | None:
        """The first rung that quiets the suspects, of those stronger than `beyond`.

        Dissipation can also destabilize, so a stronger one need not do.
        """
        sense = math.copysign(1, knob.rungs[-1] - knob.rungs[0])
        short = beyond
        for value in (rung for rung in knob.rungs if beyond is None or sense * rung > sense * beyond):
            if (case := self._apply(knob, value)) is None:
                continue
            if (growth := self._growth(case)) <= self._margin * self._limit:
                return Setting(knob, value, case, short)
            if is_beyond_limit(case, growth) and sense > 0 and short is not None:
                break
            short = value
        return None

    def is_quiet(self, case: Case) -> bool:
        return self._growth(case) <= self._margin * self._limit

    def verify(self, setting: Setting, task: str) -> Survey | None:
        """The whole search of a setting, if it finds nothing above the limit."""
        survey = self.search.survey(setting.case, task, self._limit)
        self.suspect(survey.tops)
        return survey if survey.worst.rate <= self._limit else None

    def bisected(self, setting: Setting) -> Setting:
        """The weakest value between a setting's two that quiets the suspects."""
        knob, enough, case, short = setting.knob, setting.value, setting.case, setting.short
        smallest = min(abs(np.diff(knob.rungs)), default=0) / 8
        while (
            short is not None and abs(enough - short) > (self._precision - 1) * min(enough, short) and enough > smallest
        ):
            middle = (short + enough) / 2
            if (trial := self._apply(knob, middle)) is not None and self.is_quiet(trial):
                enough, case = middle, trial
            else:
                short = middle
        return Setting(knob, enough, case, short)

    def _growth(self, case: Case) -> float:
        """False growth above the limit near a suspect, as soon as there is any, or else 0."""
        search, bar = self.search, self._margin * self._limit
        seen: list[Sighting] = []
        for some in (self._suspects[:2], self._suspects[2:]):
            seen += in_parallel(lambda old: search.site(case, old.flow).look(old.k, SPURIOUS, bar), some)
            if any(one.rate for one in seen):
                break
        else:
            nearest = sorted(filter(search.is_promising, seen), key=lambda one: -one.diagnosis.leader.real)
            seen = in_parallel(lambda start: search.climb(case, start, bar), nearest[:_MOST_CLIMBS])
        self.suspect(sorted(seen, key=lambda one: -one.rate))
        return max((one.rate for one in seen), default=0.0)


def _same_place(first: Sighting, second: Sighting) -> bool:
    return first.flow == second.flow and np.hypot(*(first.k - second.k)) <= 0.03 * np.hypot(*first.k)
