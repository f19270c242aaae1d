"""The changes to a case that remove its false growth, at the least cost to its true peak."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from eady.cases import Case, InputError, importers

from ..fourier.labels.diagnosis import GENUINE, UNSTABLE
from .knobs import Knob, option, remedy_knobs, scheme_options
from .peaks import cost, peak_before, physical_peak
from .search import Search, Survey
from .site import Sighting
from .tuning import Setting, Tuner

_WANTED = 3
_MOST_SEARCHES = 14
_PRECISION, _MARGIN = 1.1, 0.8


@dataclass(frozen=True)
class Remedy:
    """`changes` are the keys that differ, and `lines` the same in the model's own settings, if it has them."""

    name: str
    changes: dict[str, object]
    lines: list[str]
    cost: float
    left: float


class Remedies:
    """For a case whose `survey` found false growth above `limit`, and whose true `peak` is as it is."""

    def __init__(
        self, search: Search, case: Case, survey: Survey, peak: Sighting, limit: float, origin: importers.Origin | None
    ) -> None:
        self._search, self._case, self._peak, self._origin = search, case, peak, origin
        self._tuner = Tuner(search, self._applied, limit, _PRECISION, _MARGIN)
        self._tuner.suspect(survey.tops)
        self.exhausted = False  # whether some were left untried

    def cheapest(self) -> list[Remedy]:
        """Single changes, or if none will do, pairs. Each has passed a whole search of its own."""
        knobs, options = remedy_knobs(self._case), self._options()
        return self._verified([*knobs, *options]) or self._verified(self._pairs(knobs, options))

    def _options(self) -> list[Knob]:
        if self._origin is None:
            return scheme_options(self._case)
        return [option(words, overrides) for words, overrides in importers.options(self._origin, self._case)]

    def _pairs(self, knobs: list[Knob], options: list[Knob]) -> list[Knob]:
        """Biharmonic dissipation, on top of an option, of full upwinding or of a quarter of the step."""
        firsts = [(one.name, one.settings(1)) for one in options]
        firsts += [(one.name, one.settings(one.rungs[-1])) for one in knobs if "upwinding" in one.name]
        firsts += [(one.name, one.settings(one.rungs[1])) for one in knobs if "shorter" in one.name]
        seconds = [one for one in knobs if "biharmonic viscosity" in one.name]
        return [_on_top(name, settings, second) for name, settings in firsts for second in seconds]

    def _verified(self, knobs: list[Knob]) -> list[Remedy]:
        hopefuls = []
        for done, knob in enumerate(knobs):
            self._search.progress("Trying remedies", done, len(knobs))
            hopefuls += self._priced(self._tuner.first_rung(knob))
        self._search.progress("Trying remedies", 1, 1)

        remedies: list[Remedy] = []
        searches = 0
        while hopefuls and len(remedies) < _WANTED and searches < _MOST_SEARCHES:
            hopefuls.sort(key=lambda priced: round(priced[0], 3))
            setting = hopefuls.pop(0)[1]
            if self._tuner.is_quiet(setting.case):
                setting = self._tuner.bisected(setting)
                changes = _changes(self._case, setting.case).items()
                if any(remedy.changes.items() <= changes for remedy in remedies):  # It adds what is not needed.
                    continue
                searches += 1
                if survey := self._tuner.verify(setting, f"Checking {setting.knob.name}"):
                    remedies = [remedy for remedy in remedies if not changes <= remedy.changes.items()]
                    remedies.append(self._remedy(setting, survey))
                    continue
            hopefuls += self._priced(self._tuner.first_rung(setting.knob, setting.value))
        self.exhausted = bool(hopefuls) and not remedies
        return sorted(remedies, key=lambda remedy: remedy.cost)

    def _priced(self, setting: Setting | None) -> list[tuple[float, Setting]]:
        """With a rough cost, at the present peak's wavevector."""
        if setting is None:
            return []
        site = self._search.site(setting.case, self._peak.flow)
        return [(self._cost(site.look(self._peak.k, GENUINE, UNSTABLE * self._search.unit)), setting)]

    def _remedy(self, setting: Setting, survey: Survey) -> Remedy:
        peak = physical_peak(self._search.site(setting.case, self._peak.flow), [self._peak.k])
        lines = self._origin and importers.namelist_lines(self._origin, self._case, setting.case)
        changes = _changes(self._case, setting.case)
        return Remedy(setting.knob.name, changes, lines or [], self._cost(peak), survey.worst.rate)

    def _cost(self, peak: Sighting) -> float:
        return cost(peak_before(self._search.site(self._case, peak.flow), self._peak, peak), peak.rate)

    def _applied(self, knob: Knob, value: float) -> Case | None:
        overrides = knob.settings(float(f"{value:.2g}"))
        try:
            if self._origin is None:
                return self._case.updated(overrides)
            return importers.expressible(self._origin, self._case, overrides)
        except InputError:
            return None


def _on_top(name: str, settings: Mapping[str, object], knob: Knob) -> Knob:
    return replace(knob, name=f"{name}, and {knob.name}", settings=lambda value: {**settings, **knob.settings(value)})


def _changes(before: Case, after: Case) -> dict[str, object]:
    old = before.settings()
    return {key: value for key, value in after.settings().items() if value != old.get(key)}
