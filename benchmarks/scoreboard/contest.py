"""What each scheme is held to: no false growth on any wave in twelve flows, at the least cost to true growth."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from eady.analysis.tolerances import MARGIN, REMEDY_PRECISION, THRESHOLD, least_growth
from eady.analysis.verdict.flows import SHIFTS, flows_of, usual_angles
from eady.analysis.verdict.parameters import Parameter
from eady.analysis.verdict.peaks import continuous_peak, physical_peak
from eady.analysis.verdict.problem import FALSE, Flow, rate_of
from eady.analysis.verdict.search import Search
from eady.analysis.verdict.tuning import Tuner
from eady.cases import Case, load_case

RICHARDSONS = (100.0, 0.5)
MESH = {"mesh.spacing": 6250.0, "scheme.layers": 32}
LIGHT = 0.001  # m/s: the V with which every variant starts
_SPEEDS = [0.0, *np.geomspace(LIGHT / 8, 1.024, 14)]
_PLAIN_FLOW = Flow(0.0, 0.0)  # in which the peaks are compared

Keys = Mapping[str, object]


def case_of(keys: Keys, richardson: float) -> Case:
    return load_case("baroclinic", {**MESH, **keys, "physics.richardson": richardson})


@cache
def _search(richardson: float, grid: str) -> Search:
    """All schemes of a grid share one search, and so its true modes."""
    case = case_of({"scheme.grid": grid}, richardson)
    return Search(flows_of(case, usual_angles(case), SHIFTS))


def friction(keys: Keys, diffusion: float = 1) -> Parameter:
    """A scheme with the biharmonic viscosity V, and `diffusion` times that for buoyancy."""

    def settings(speed: float) -> Keys:
        speed = float(f"{speed:.2g}")
        return {**keys, "scheme.viscosity": speed, "scheme.diffusivity": float(f"{diffusion * speed:.2g}")}

    return Parameter("friction", _SPEEDS, settings)


class Contest:
    """For the schemes of one grid at one Richardson number. It remembers where they have had false growth."""

    def __init__(self, grid: str, richardson: float) -> None:
        self._richardson = richardson
        self._search = _search(richardson, grid)
        case = case_of({"scheme.grid": grid}, richardson)
        self._unit = case.physics.growth_unit
        self._tuner = Tuner(self._search, self._case, THRESHOLD * self._unit, REMEDY_PRECISION, MARGIN)
        self._true = continuous_peak(self._search, case, _PLAIN_FLOW)

    def _case(self, parameter: Parameter, speed: float) -> Case:
        return case_of(parameter.settings(speed), self._richardson)

    def false_growth(self, parameter: Parameter, speed: float) -> float:
        """In M²/N, in the worst flow."""
        case = self._case(parameter, speed)
        found = self._search.fastest(case, FALSE, least_growth(case))
        self._tuner.remember(found)
        return found.rate / self._unit

    def true_share(self, parameter: Parameter, speed: float) -> float:
        """The scheme's peak over the true peak."""
        peak = physical_peak(self._search, self._case(parameter, speed), _PLAIN_FLOW, [self._true])
        return rate_of(peak) / rate_of(self._true)

    def least_speed(self, parameter: Parameter, least: float = 0.0) -> float | None:
        """The weakest V from `least` on that passes where false growth has been seen."""
        if self._tuner.passes(self._case(parameter, least)):
            return least
        setting = self._tuner.first_passing(parameter, least)
        return setting and float(f"{self._tuner.bisected(setting).value:.2g}")

    def passes(self, parameter: Parameter, speed: float) -> bool:
        return self._tuner.verify(self._case(parameter, speed), "").rate <= THRESHOLD * self._unit


def least_speed_for_all(contests: Sequence[Contest], parameter: Parameter, least: float = 0.0) -> float | None:
    speed: float | None = least
    for contest in contests:
        speed = None if speed is None else contest.least_speed(parameter, speed)
    return speed
