"""True growth: the scheme's and the continuous problem's, for resolved waves and at the scale of the grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eady.cases import Case
from eady.runtime.threads import in_parallel

from .. import tolerances
from ..datasets.sampling import zone_edge
from .maximization import top_of_branch
from .problem import RESOLVED, TRUE, UNRESOLVED, Discrete, Flow, Kind, Mode, Problem, rate_of
from .search import Search, Start

_RATIO = 1.15  # of one wavelength to the next, at which the two problems are compared


def true_growth(
    search: Search, case: Case, flow: Flow, kind: Kind, slowest: float = 0.0, near: Sequence[Mode | None] = ()
) -> Mode | None:
    """The fastest true mode of a kind in one flow. The search starts also at the wavevectors of the modes `near`."""
    starts = [Start(mode.k) for mode in near if mode]
    slowest = max(slowest, tolerances.least_growth(case))
    return search.fastest(case, kind, slowest, starts=starts, samples=tolerances.TRUE_SAMPLES, flows=[flow]).fastest


def physical_peak(search: Search, case: Case, flow: Flow, near: Sequence[Mode | None] = ()) -> Mode | None:
    """The scheme's fastest true mode, at any wavelength."""
    resolved = true_growth(search, case, flow, RESOLVED, near=near)
    return true_growth(search, case, flow, UNRESOLVED, rate_of(resolved), near) or resolved


def continuous_peak(search: Search, case: Case, flow: Flow) -> Mode | None:
    """The continuous problem's fastest mode, among the waves that the grid holds."""
    resolved = true_growth(search, case, flow, replace(RESOLVED, continuous=True))
    return true_growth(search, case, flow, replace(UNRESOLVED, continuous=True), rate_of(resolved)) or resolved


@dataclass(frozen=True)
class TrueGrowth:
    """In one flow. A mode is None where nothing of note grows.

    resolved          the scheme's fastest true mode of 4 spacings or more
    counterpart       the continuous problem's on the same branch
    unresolved        the scheme's fastest true mode among shorter waves
    ocean_resolved    the continuous problem's fastest among the longer waves,
    ocean_unresolved  and among the shorter ones that the grid holds
    """

    resolved: Mode | None
    counterpart: Mode | None
    unresolved: Mode | None
    ocean_resolved: Mode | None
    ocean_unresolved: Mode | None

    @classmethod
    def of(cls, search: Search, case: Case, flow: Flow, threshold: float) -> "TrueGrowth":
        resolved = true_growth(search, case, flow, RESOLVED)
        counterpart = resolved and _counterpart(search.problem(case, flow), resolved)
        nearly = tolerances.WORTH_FINISHING * rate_of(counterpart)
        ocean_resolved = true_growth(search, case, flow, replace(RESOLVED, continuous=True), nearly, [counterpart])
        # Where the ocean has a much faster peak, the scheme may have one too.
        if rate_of(ocean_resolved) > tolerances.SAME_BRANCH * rate_of(resolved):
            better = true_growth(search, case, flow, RESOLVED, near=[resolved, ocean_resolved])
            if better and better.rate > (1 + tolerances.FALSE_PRECISION) * rate_of(resolved):
                resolved = better
                counterpart = _counterpart(search.problem(case, flow), better)

        slowest = min(threshold, rate_of(ocean_resolved))
        ocean_unresolved = true_growth(search, case, flow, replace(UNRESOLVED, continuous=True), slowest)
        slowest = min(threshold, rate_of(resolved))
        unresolved = ocean_unresolved and true_growth(search, case, flow, UNRESOLVED, slowest, [ocean_unresolved])
        return cls(resolved, counterpart, unresolved, ocean_resolved, ocean_unresolved)

    @property
    def physical(self) -> Mode | None:
        return max(self.resolved, self.unresolved, key=rate_of)

    @property
    def continuous(self) -> Mode | None:
        return max(self.ocean_resolved, self.counterpart, self.ocean_unresolved, key=rate_of)


def _counterpart(problem: Discrete, peak: Mode) -> Mode | None:
    """The true mode next to the `peak`'s eigenvalue, or else the fastest there, and from it the top of its branch.

    A branch that has no top nearby, as when it rises to the grid scale, is compared at the same wavevector.
    """
    shortest, longest = peak.spacings / tolerances.SAME_BRANCH, peak.spacings * tolerances.SAME_BRANCH
    kind = replace(TRUE, spacings=(max(shortest, tolerances.RESOLVED_SPACINGS), longest))
    for stretch in (1, *tolerances.STRETCHES):
        k = kind.within(problem.continuous.region).allowed(stretch * peak.k)
        start = problem.continuous.continued(peak, k) or problem.continuous.mode(k, kind, tolerances.PEER * peak.rate)
        if start:
            top = top_of_branch(start, kind, 0.0, math.inf)
            return start if np.isclose(top.spacings, kind.spacings, rtol=0.01).any() else top
    return None


@dataclass(frozen=True)
class ShorterWaves:
    """True waves of note in the direction of the resolved `peak`, ever shorter: their `k` (n, 2), and their fastest
    true growth in the `scheme` and in the `ocean`."""

    peak: Mode
    k: np.ndarray
    scheme: np.ndarray
    ocean: np.ndarray

    @classmethod
    def of(cls, problem: Discrete, peak: Mode) -> "ShorterWaves":
        wavenumber = math.hypot(*peak.k)
        slowest = tolerances.TRUE_WAVE_OF_NOTE * peak.rate
        room = zone_edge(problem.case, peak.k / wavenumber, problem.region.rotation) / wavenumber
        k = np.outer(_RATIO ** np.arange(math.log(room, _RATIO)), peak.k)
        ocean = np.array(in_parallel(lambda one: rate_of(problem.continuous.mode(one, TRUE, slowest)), k))
        k = k[ocean > 0]
        return cls(peak, k, _true_rates(problem, k, peak), ocean[ocean > 0])

    @property
    def grown_well(self) -> int:
        """How many of them, from the longest on, the scheme grows well."""
        return int(np.cumprod(self.scheme >= tolerances.GROWN_WELL * self.ocean).sum())

    def cost(self, changed: Problem) -> float:
        """The share of their summed growth that is lost in a `changed` problem. The peak does not count."""
        grown = (self.scheme > 0) & (self.k != self.peak.k).any(axis=1)
        if not grown.any():
            return math.nan
        return cost(self.scheme[grown].sum(), _true_rates(changed, self.k[grown], self.peak).sum())


def _true_rates(problem: Problem, k: np.ndarray, peak: Mode) -> np.ndarray:
    slowest = tolerances.FAINT_PEER * peak.rate
    return np.array(in_parallel(lambda one: rate_of(problem.mode(one, TRUE, slowest)), k))


def peak_before(problem: Problem, own: Mode | None, after: Mode | None) -> float:
    """The rate from which the cost of a change is counted, if it leads to the peak `after`. Usually the `own` peak's.

    The true branch can be mixed so much with false modes that it counts as false, as on tri-c without friction. A
    change that separates them does not make that wave grow faster, so its earlier rate is taken.
    """
    if after is None or after.rate <= rate_of(own):
        return rate_of(own)
    return float(np.clip(problem.bounds(after.k[None], after.rate)[0], rate_of(own), after.rate))


def cost(before: float, after: float) -> float:
    return 1 - after / before if before else 0.0
