"""What each scheme is held to: no false growth in the whole zone and twelve flows, at the least cost to true growth."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from eady.analysis.verdict.flows import SHIFTS, flows_of, usual_angles
from eady.analysis.verdict.knobs import Knob
from eady.analysis.verdict.peaks import physical_peak, true_peak
from eady.analysis.verdict.search import Search
from eady.analysis.verdict.site import Flow
from eady.analysis.verdict.tuning import Setting, Tuner
from eady.cases import Case, load_case

RICHARDSONS = (100.0, 0.5)
MESH = {"mesh.spacing": 6250.0, "scheme.layers": 32}
THRESHOLD = 0.01  # M²/N
LIGHT = 0.001  # m/s: the V with which every variant starts
_SPEEDS = [0.0, *np.geomspace(LIGHT / 8, 1.024, 14)]
_PRECISION, _MARGIN = 1.1, 0.8
_PLAIN_FLOW = Flow(0.0, 0.0)  # in which the true peaks are compared

Keys = Mapping[str, object]


def case_of(keys: Keys, richardson: float) -> Case:
    return load_case("baroclinic", {**MESH, **keys, "physics.richardson": richardson})


@cache
def _search(richardson: float, grid: str) -> Search:
    """All schemes of a grid share one search, and so its true modes."""
    case = case_of({"scheme.grid": grid}, richardson)
    return Search(case, flows_of(case, usual_angles(case), SHIFTS))


def friction(keys: Keys, diffusion: float = 1) -> Knob:
    """A scheme with the biharmonic viscosity V, and `diffusion` times that for buoyancy."""

    def settings(speed: float) -> Keys:
        speed = float(f"{speed:.2g}")
        return {**keys, "scheme.viscosity": speed, "scheme.diffusivity": float(f"{diffusion * speed:.2g}")}

    return Knob("friction", _SPEEDS, settings)


class Contest:
    """For the schemes of one grid at one Richardson number. It remembers where they have had false growth."""

    def __init__(self, grid: str, richardson: float) -> None:
        self._richardson, self._search = richardson, _search(richardson, grid)
        self._tuner = Tuner(self._search, self._case, THRESHOLD * self._search.unit, _PRECISION, _MARGIN)
        self._true = true_peak(self._search.site(case_of({"scheme.grid": grid}, richardson), _PLAIN_FLOW))

    def _case(self, knob: Knob, speed: float) -> Case:
        return case_of(knob.settings(speed), self._richardson)

    def false_growth(self, knob: Knob, speed: float) -> float:
        """In M²/N, in the worst flow."""
        survey = self._search.survey(self._case(knob, speed))
        self._tuner.suspect(survey.tops)
        return survey.worst.rate / self._search.unit

    def true_share(self, knob: Knob, speed: float) -> float:
        """The scheme's true peak over the continuous problem's."""
        k, rate = self._true
        return physical_peak(self._search.site(self._case(knob, speed), _PLAIN_FLOW), [k]).rate / rate

    def hopeful(self, knob: Knob, least: float = 0.0) -> float | None:
        """The weakest V from `least` on that quiets the false growth seen so far."""
        if self._tuner.is_quiet(self._case(knob, least)):
            return least
        setting = self._tuner.first_rung(knob, least)
        return setting and float(f"{self._tuner.bisected(setting).value:.2g}")

    def passes(self, knob: Knob, speed: float) -> bool:
        return self._tuner.verify(Setting(knob, speed, self._case(knob, speed), None), "") is not None


def hopeful_in_all(contests: Sequence[Contest], knob: Knob, least: float = 0.0) -> float | None:
    speed: float | None = least
    for contest in contests:
        speed = None if speed is None else contest.hopeful(knob, speed)
    return speed
