"""One case in one flow: label its modes at a wavevector, and climb from there to the top of a branch."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..fourier.labels.diagnosis import Diagnoser, Diagnosis
from ..fourier.labels.following import moved_mode
from ..fourier.solvers.modes import unstable_modes
from ..fourier.system import System
from .region import Region

_MOST_STEPS, _TRIAL_STEPS = 50, 8  # of one climb, and before it may be given up
_MOST_CLIMBS = 3  # each on the branch that leads where the one before ended


class Flow(NamedTuple):
    angle: float
    shift: float


@dataclass(frozen=True, eq=False)
class Sighting:
    """The mode of `rank` at `k`. If the `rank` is None, no mode there is of the kind sought."""

    flow: Flow
    k: np.ndarray
    diagnosis: Diagnosis
    rank: int | None

    @property
    def rate(self) -> float:
        return 0.0 if self.rank is None else float(self.diagnosis.values[self.rank].real)


@dataclass(frozen=True, eq=False)
class Site:
    flow: Flow
    system: System
    diagnoser: Diagnoser
    region: Region

    def look(self, k: np.ndarray, labels: tuple[str, ...], slowest: float) -> Sighting:
        """The fastest mode with one of `labels`, of those that grow faster than `slowest`."""
        diagnosis = self.diagnoser(self.system, self.system.waves(k[None])[0], slowest)
        return Sighting(self.flow, k, diagnosis, diagnosis.first(labels))

    def climb(self, start: Sighting, labels: tuple[str, ...], slowest: float, stride: float) -> Sighting:
        """The top of the sighted mode's branch, or if there is none, of the leading mode's.

        A climb that shows no sign of reaching `slowest` is given up.
        """
        best = start
        for _ in range(_MOST_CLIMBS):
            k, followed = self._top_of_branch(best, stride, slowest)
            if followed <= max(1.002 * best.rate, slowest):
                break
            top = self.look(self.region.named(k), labels, max(slowest, 0.9 * best.rate))
            if top.rate < best.rate:
                return self._to_the_border(best, k, labels)
            best, stride = top, stride / 2
            if top.rate < 1.002 * followed:
                break
        return best

    def _top_of_branch(self, start: Sighting, stride: float, goal: float) -> tuple[np.ndarray, float]:
        wave = self.system.waves(start.k[None])[0]
        if start.rank is not None:
            value, vector = start.diagnosis.values[start.rank], start.diagnosis.vectors[start.rank]
        else:
            leader, unit = start.diagnosis.leader, self.system.case.physics.growth_unit
            _, (value,), (vector,) = unstable_modes(wave, leader.real - 1e-5 * unit, 1)
        visited = [(wave, value, vector)]

        def rate(k: np.ndarray) -> float:
            wave = self.system.waves(k[None])[0]
            old, value, vector = min(visited, key=lambda seen: np.hypot(*(seen[0].wavevector - k)))
            if (found := moved_mode(old, wave, value, vector)) is None:
                return -np.inf
            visited.append((wave, *found))
            return found[0].real

        def is_hopeless() -> bool:
            rates = [seen[1].real for seen in visited]
            return len(rates) > _TRIAL_STEPS and max(rates) + 2 * (max(rates) - rates[0]) < goal

        maximize(rate, start.k, self.region, stride, 2e-3 * max(abs(value.real), goal), is_hopeless)
        wave, value, _ = max(visited, key=lambda seen: seen[1].real)
        return wave.wavevector, value.real

    def _to_the_border(self, inside: Sighting, outside: np.ndarray, labels: tuple[str, ...]) -> Sighting:
        """The branch changes its label on the way up, so its fastest mode of this kind lies where it does."""
        near, far = inside.k, outside
        for _ in range(4):
            middle = self.look(self.region.named(halfway := (near + far) / 2), labels, inside.rate)
            inside, near, far = (middle, halfway, far) if middle.rate > inside.rate else (inside, near, halfway)
        return inside


def maximize(
    rate: Callable[[np.ndarray], float],
    start: np.ndarray,
    region: Region,
    stride: float,
    tolerance: float,
    give_up: Callable[[], bool] = bool,
) -> np.ndarray:
    """The wavevector at a local maximum of `rate`, by Nelder and Mead's method from steps of `stride`."""
    ways = stride * region.directions

    def place(steps: np.ndarray) -> np.ndarray:
        return region.allowed(start + steps @ ways)

    simplex = np.vstack([np.zeros(len(ways)), np.eye(len(ways))])
    options = {"initial_simplex": simplex, "xatol": 0.5, "fatol": tolerance, "maxfev": _MOST_STEPS}

    def watch(_: np.ndarray) -> None:
        if give_up():
            raise StopIteration

    with np.errstate(invalid="ignore"):
        found = minimize(
            lambda steps: -rate(place(steps)), simplex[0], method="Nelder-Mead", callback=watch, options=options
        )
    return place(found.x)
