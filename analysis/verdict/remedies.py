"""The changes to a case that remove its false growth: the simplest, at the least cost to true growth."""

import math
from dataclasses import dataclass

from eady.cases import Case, InputError, importers

from .. import tolerances
from .parameters import BIHARMONIC, Parameter, option, remedy_parameters, scheme_options
from .peaks import ShorterWaves, cost, peak_before
from .problem import RESOLVED, rate_of
from .search import Maxima, Search, Start, samples_for
from .tuning import Setting, Tuner


@dataclass(frozen=True)
class Remedy:
    """One that has had a whole search of its own, in all flows.

    changes       the case keys that differ
    lines, notes  the same in the model's own settings, if it has them, and what to know of those
    left          the fastest false growth with it, in 1/s
    cost          the share of the resolved peak that is lost
    shorter_cost  that of the shorter true waves' growth, or NaN if there are none
    """

    parameter: Parameter
    changes: dict[str, object]
    lines: list[str]
    notes: list[str]
    left: float
    cost: float
    shorter_cost: float


class Remedies:
    """For a case with `false` growth above `limit`, and true `waves` in its worst flow, if there are any."""

    def __init__(
        self,
        search: Search,
        case: Case,
        false: Maxima,
        waves: ShorterWaves | None,
        limit: float,
        origin: importers.Origin | None,
    ) -> None:
        self._search = search
        self._case = case
        self._origin = origin
        self._false = false
        self._waves = waves
        self._limit = limit
        self._tuner = self._new_tuner(limit, tolerances.MARGIN)
        self._found: list[Remedy] = []
        self.exhausted = False  # whether some were left untried

    def find(self) -> list[Remedy]:
        """Single changes, or if none will do, pairs; the cheapest first.

        Unless one of them is a single line, a simple change that removes most of the growth may come last.
        """
        options = self._options()
        parameters = [self._as_it_acts(one, options) for one in remedy_parameters(self._case)]
        singles = [*options, *(one for one in parameters if one.values)]
        self._try(singles)
        if not self._found:
            self._try(self._pairs(options))
        if not any(len(one.lines or one.changes) == 1 for one in self._found):
            self._add_partial(options if self._found else singles)
        return sorted(self._found, key=lambda one: (one.left > self._limit, one.cost))

    def _new_tuner(self, limit: float, margin: float) -> Tuner:
        tuner = Tuner(self._search, self._applied, limit, tolerances.REMEDY_PRECISION, margin, samples_for(self._case))
        tuner.remember(self._false)
        return tuner

    def _options(self) -> list[Parameter]:
        if self._origin is None:
            return scheme_options(self._case)
        return [option(words, overrides) for words, overrides in importers.options(self._origin, self._case)]

    def _as_it_acts(self, parameter: Parameter, options: list[Parameter]) -> Parameter:
        """A model may need one of its options for a parameter. That is then named, and the values go on from it."""
        value = parameter.values[0]
        tied = self._changes(self._applied(parameter, value)).keys() - parameter.settings(value).keys()
        for switch in options:
            if tied and tied <= switch.settings(1).keys():
                return next(iter(self._on_top(switch, [parameter.name])), parameter)
        return parameter

    def _on_top(self, first: Parameter, names: list[str]) -> list[Parameter]:
        """The parameters of these names, each after the `first` change."""
        case = self._applied(first, first.values[0])
        return [first.followed_by(one) for one in remedy_parameters(case) if one.name in names] if case else []

    def _pairs(self, options: list[Parameter]) -> list[Parameter]:
        """Biharmonic dissipation, on top of an option, of full upwinding or of a quarter of the step."""
        parameters = remedy_parameters(self._case)
        firsts = [*options, *(option(one.name, one.settings(one.in_pairs)) for one in parameters if one.in_pairs)]
        return [pair for first in firsts for pair in self._on_top(first, BIHARMONIC)]

    def _try(self, parameters: list[Parameter]) -> None:
        """Those of fewer parts go first, so that no remedy adds to another what is not needed."""
        searches = 0
        for size in sorted({len(one.parts) for one in parameters}):
            untried = [one for one in parameters if len(one.parts) == size and self._is_new(one)]
            candidates = []
            for done, parameter in enumerate(untried if len(self._found) < tolerances.MOST_REMEDIES else []):
                self._search.progress("Trying remedies", done, len(untried))
                candidates += self._with_cost(self._tuner.first_passing(parameter))
            self._search.progress("Trying remedies", 1, 1)

            while candidates and len(self._found) < tolerances.MOST_REMEDIES:
                if searches == tolerances.MOST_REMEDY_SEARCHES:
                    self.exhausted = not self._found
                    return
                candidates.sort(key=lambda pair: round(pair[0], 3))
                setting = candidates.pop(0)[1]
                if not self._is_new(setting.parameter, setting.case):
                    continue
                if self._tuner.passes(setting.case):
                    setting = self._tuner.bisected(setting)
                    searches += 1
                    left = self._tuner.verify(setting.case, f"Checking {setting.parameter.name}").rate
                    if left <= self._limit:
                        self._add(setting, left)
                        continue
                candidates += self._with_cost(self._tuner.first_passing(setting.parameter, setting.value))

    def _add_partial(self, parameters: list[Parameter]) -> None:
        limit = tolerances.PARTLY_CURED * self._false.rate
        if limit <= self._limit:
            return
        tuner = self._new_tuner(limit, 1)
        for parameter in parameters:
            if len(parameter.parts) == 1 and self._is_new(parameter) and (setting := tuner.first_passing(parameter)):
                left = tuner.verify(setting.case, f"Checking {parameter.name}").rate
                if left <= limit:
                    self._add(setting, left)
                    return

    def _is_new(self, parameter: Parameter, case: Case | None = None) -> bool:
        """Whether it neither holds a remedy that is known, nor changes the same keys as one."""
        keys = self._changes(case).keys()
        return not any(one.parameter.parts <= parameter.parts or one.changes.keys() == keys for one in self._found)

    def _with_cost(self, setting: Setting | None) -> list[tuple[float, Setting]]:
        """The setting after a rough cost, taken at the present peak's wavevector. For None the list is empty."""
        if setting is None or self._waves is None:
            return [(0.0, setting)] if setting else []
        peak = self._waves.peak
        there = self._search.problem(setting.case, peak.flow).mode(peak.k, RESOLVED, tolerances.FAINT_PEER * peak.rate)
        return [(cost(peak.rate, rate_of(there)), setting)]

    def _add(self, setting: Setting, left: float) -> None:
        lines: list[str] = []
        notes: list[str] = []
        if self._origin:
            lines = importers.namelist_lines(self._origin, self._case, setting.case) or []
            notes = importers.remedy_notes(self._origin, self._case, setting.case)
        if left <= self._limit:
            self._found = [one for one in self._found if not setting.parameter.parts < one.parameter.parts]
        changes = self._changes(setting.case)
        self._found.append(Remedy(setting.parameter, changes, lines, notes, left, *self._costs(setting.case)))

    def _costs(self, case: Case) -> tuple[float, float]:
        if self._waves is None:
            return 0.0, math.nan
        search = self._search
        peak = self._waves.peak
        slowest = tolerances.FAINT_PEER * peak.rate
        samples = tolerances.TRUE_SAMPLES
        after = search.fastest(case, RESOLVED, slowest, starts=[Start(peak.k)], samples=samples, flows=[peak.flow])
        before = peak_before(peak.problem, peak, after.fastest)
        return cost(before, after.rate), self._waves.cost(search.problem(case, peak.flow))

    def _applied(self, parameter: Parameter, value: float) -> Case | None:
        overrides = parameter.settings(float(f"{value:.2g}"))
        try:
            if self._origin is None:
                return self._case.updated(overrides)
            return importers.expressible(self._origin, self._case, overrides)
        except InputError:
            return None

    def _changes(self, after: Case | None) -> dict[str, object]:
        old = self._case.settings()
        return {key: value for key, value in after.settings().items() if value != old.get(key)} if after else {}
