"""Find the fastest false mode over flows and wavevectors.

Each flow gets a coarse scan, and the worst a fine one. From the scans' highest summits, also those that are not yet
unstable, a climb follows the mode to the top of its branch. So a peak between the samples is found by its flank.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

from eady.cases import Case, InputError
from eady.runtime.limits import cores
from eady.runtime.progress import Progress, silent

from ..bridge.problem import grid_of
from ..fourier.labels.diagnosis import SPURIOUS, UNSTABLE, Diagnoser
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import Remembered
from ..fourier.system import System
from ..variations import with_flow
from .region import Region
from .site import Flow, Sighting, Site

Item = TypeVar("Item")
Result = TypeVar("Result")

_COARSE, _FINE = 72, 280  # samples of half a zone
_CLIMBS = 6  # after the coarse scans, and again after the fine one
_WORTH_A_LABEL, _WORTH_A_CLIMB = 0.3, 0.8  # of the fastest false growth so far
_NEIGHBOURS = 4
_HOPELESS = -0.05  # M²/N; a mode that decays faster is not climbed


@dataclass(frozen=True)
class Survey:
    """The `tops` of scans and climbs, the fastest first, and the fine `scan` of the worst flow."""

    tops: list[Sighting]
    scan: list[Sighting]

    @property
    def worst(self) -> Sighting:
        return self.tops[0]


def checked_limit(case: Case, threshold: float) -> float:
    """A threshold in M²/N, in 1/s."""
    if not UNSTABLE <= threshold < math.inf:
        raise InputError(f"A threshold of {threshold:g} M²/N cannot be resolved. Give {UNSTABLE:g} or more.")
    return threshold * case.physics.growth_unit


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, items))


class Search:
    """Searches any case with the water column and layers of `case`, over the zone or `samples` along `axis`."""

    def __init__(
        self,
        case: Case,
        flows: Sequence[Flow],
        rotation: float = 0.0,
        axis: str | None = None,
        samples: int = 100,
        progress: Progress = silent,
    ) -> None:
        self.flows, self.rotation, self.axis, self.progress = list(flows), rotation, axis, progress
        self.unit, self._samples = case.physics.growth_unit, samples
        self._diagnosers: dict[object, Diagnoser] = {}
        self._grids: dict[object, Grid] = {}
        self._long_waves = Region(case).eady_wavenumber
        self.site = lru_cache(2 * len(self.flows) + 4)(self._site)

    def _site(self, case: Case, flow: Flow) -> Site:
        case, scheme = with_flow(case, *flow), case.scheme
        if (layers := (flow, scheme.layers)) not in self._diagnosers:
            self._diagnosers[layers] = Diagnoser(case)
        if (operators := (scheme.variant, scheme.upwinding)) not in self._grids:
            self._grids[operators] = Remembered(grid_of(case))
        system = System(case, self._grids[operators], self.rotation)
        return Site(flow, system, self._diagnosers[layers], Region(case, self.rotation, self.axis))

    def fine_samples(self, site: Site) -> np.ndarray:
        return site.region.samples(self._samples if self.axis else _FINE)

    def survey(self, case: Case, task: str = "Searching", enough: float = math.inf) -> Survey:
        """The search ends early, without a fine scan, once it has found false growth above `enough`."""
        summits: list[Sighting] = []
        for done, flow in enumerate(self.flows):
            self.progress(task, done, len(self.flows) + _FINE // _COARSE)
            site = self.site(case, flow)
            k = site.region.samples(self._samples if self.axis else _COARSE)
            summits += self._summits(self._scan(site, k, _WORTH_A_LABEL * _best(summits)))
            if _best(summits) > enough:
                break
        tops = self._climbed(case, summits, _COARSE)

        scanned: dict[Flow, list[Sighting]] = {}
        while (flow := tops[0].flow) not in scanned and tops[0].rate <= enough:
            site = self.site(case, flow)
            scanned[flow] = self._scan(site, self.fine_samples(site), _WORTH_A_LABEL / 3 * tops[0].rate)
            tops = _ranked(tops + self._climbed(case, self._summits(scanned[flow]), _FINE, tops[0].rate))
            if tops[0].rate:  # What was found in one flow may be worse in another.
                others = in_parallel(partial(self._in_flow, case, tops[0]), self.flows)
                tops = _ranked(tops + self._climbed(case, others, _FINE, tops[0].rate))
        self.progress(task, 1, 1)
        return Survey(tops, scanned.get(tops[0].flow, []))

    def climb(self, case: Case, start: Sighting, goal: float, samples: int = _FINE) -> Sighting:
        """To the fastest false mode near a sample of a scan of so many `samples`, if that could reach `goal`."""
        site = self.site(case, start.flow)
        stride = site.region.spacing(self._samples if self.axis else samples) / 4
        return site.climb(start, SPURIOUS, max(goal, UNSTABLE * self.unit), stride)

    def is_promising(self, seen: Sighting) -> bool:
        """Whether a climb from here could end at a false mode: not on a true peak, nor at the neutral longest waves."""
        if seen.rank is not None:
            return True
        is_short = np.hypot(*seen.k) > self._long_waves
        return is_short and not len(seen.diagnosis.values) and _height(seen) > _HOPELESS * self.unit

    def _in_flow(self, case: Case, seen: Sighting, flow: Flow) -> Sighting:
        site, k = self.site(case, flow), seen.k
        if self.axis:
            k = site.region.clipped(np.hypot(*k) * site.region.directions[0])
        return site.look(k, SPURIOUS, _WORTH_A_LABEL * seen.rate)

    def _scan(self, site: Site, k: np.ndarray, slowest: float) -> list[Sighting]:
        slowest = max(slowest, UNSTABLE * self.unit)
        return in_parallel(lambda one: site.look(one, SPURIOUS, slowest), k)

    def _summits(self, scan: list[Sighting]) -> list[Sighting]:
        """The samples that are at least as high as their neighbours."""
        k, heights = np.array([seen.k for seen in scan]), np.array([_height(seen) for seen in scan])
        count = min(len(k), 3 if self.axis else 1 + _NEIGHBOURS)
        near = KDTree(np.vstack([k, -k])).query(k, [*range(1, count + 1)])[1] % len(k)
        return [scan[i] for i in np.flatnonzero(heights >= heights[near].max(1))]

    def _climbed(self, case: Case, summits: list[Sighting], samples: int, best: float = 0.0) -> list[Sighting]:
        """`summits`, the fastest first, with the tops above the most promising of them."""
        goal = _WORTH_A_CLIMB * max(best, _best(summits))
        starts = sorted(filter(self.is_promising, summits), key=lambda seen: -_height(seen))[:_CLIMBS]
        return _ranked(in_parallel(lambda start: self.climb(case, start, goal, samples), starts) + summits)


def _height(seen: Sighting) -> float:
    """False growth, or where nothing of note grows, the leading mode's rate."""
    return seen.rate or (0.0 if len(seen.diagnosis.values) else seen.diagnosis.leader.real)


def _best(sightings: list[Sighting]) -> float:
    return max((seen.rate for seen in sightings), default=0.0)


def _ranked(sightings: list[Sighting]) -> list[Sighting]:
    return sorted(sightings, key=lambda seen: -seen.rate)
