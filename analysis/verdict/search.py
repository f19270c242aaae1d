"""Find the fastest false mode over flows and wavevectors.

Each flow gets a coarse scan, and the worst a fine one. From every high point of a scan, also one that is not yet
unstable, a climb follows the mode to the top of its branch. So a peak between the samples is found by its flank.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

from eady.cases import Case, InputError
from eady.cases.runtime.limits import cores
from eady.cases.runtime.progress import Progress, silent
from eady.cases.variations import with_flow

from ..bridge.problem import grid_of
from ..fourier.labels.diagnosis import SPURIOUS, UNSTABLE, Diagnoser
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import Remembered
from ..fourier.system import System
from .region import Region
from .site import Flow, Sighting, Site

Item = TypeVar("Item")
Result = TypeVar("Result")

_COARSE, _FINE = 108, 420  # samples of half a zone
_CLIMBS = {_COARSE: 3, _FINE: 8}
_WORTH_A_LABEL = 0.3  # of the fastest false growth so far
_NEIGHBOURS = 4
_HOPELESS = -0.05  # M²/N; a mode that decays faster is not climbed


@dataclass(frozen=True)
class Survey:
    """The `tops` that climbs reached, the fastest first, and the fine `scan` of the worst flow."""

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

    def site(self, case: Case, flow: Flow) -> Site:
        case, scheme = with_flow(case, *flow), case.scheme
        if (layers := (flow, scheme.layers)) not in self._diagnosers:
            self._diagnosers[layers] = Diagnoser(case)
        if (operators := (scheme.variant, scheme.upwinding)) not in self._grids:
            self._grids[operators] = Remembered(grid_of(case))
        system = System(case, self._grids[operators], self.rotation)
        return Site(flow, system, self._diagnosers[layers], Region(case, self.rotation, self.axis))

    def stride(self, site: Site, samples: int = _FINE) -> float:
        """The first step of a climb."""
        return site.region.spacing(self._samples if self.axis else samples) / 4

    def fine_samples(self, site: Site) -> np.ndarray:
        return site.region.samples(self._samples if self.axis else _FINE)

    def survey(self, case: Case, task: str = "Searching", enough: float = math.inf) -> Survey:
        """The search ends early, without a fine scan, at a flow in which false growth exceeds `enough`."""
        tops: list[Sighting] = []
        for done, flow in enumerate(self.flows):
            self.progress(task, done, len(self.flows) + 3)
            site, slowest = self.site(case, flow), self._slowest(tops)
            scan = self._scan(site, site.region.samples(self._samples if self.axis else _COARSE), slowest)
            tops = _ranked(tops + self._climbs(site, scan, slowest, _COARSE))
            if tops[0].rate > enough:
                return Survey(tops, [])

        site = self.site(case, tops[0].flow)
        scan = self._scan(site, self.fine_samples(site), self._slowest(tops) / 6)
        tops = _ranked(tops + self._climbs(site, scan, self._slowest(tops), _FINE))
        self.progress(task, len(self.flows) + 2, len(self.flows) + 3)
        # What was found in one flow may be worse in another.
        others = in_parallel(lambda flow: self.revisit(case, tops[0], self._slowest(tops), flow), self.flows)
        self.progress(task, 1, 1)
        tops = _ranked(tops + others)
        if tops[0].flow != site.flow:
            site = self.site(case, tops[0].flow)
            scan = self._scan(site, self.fine_samples(site), self._slowest(tops) / 6)
            tops = _ranked(tops + self._climbs(site, scan, self._slowest(tops), _FINE))
        return Survey(tops, scan)

    def revisit(self, case: Case, old: Sighting, slowest: float, flow: Flow | None = None) -> Sighting:
        """The fastest false mode near where one was seen in another case, or in another flow."""
        site = self.site(case, flow or old.flow)
        k = old.k
        if self.axis:
            k = site.region.clipped(np.hypot(*k) * site.region.directions[0])
        start = site.look(k, SPURIOUS, slowest)
        return site.climb(start, SPURIOUS, slowest, self.stride(site)) if self.is_promising(start) else start

    def is_promising(self, seen: Sighting) -> bool:
        """Whether a climb from here could end at a false mode, and not on a true peak or far below zero."""
        return seen.rank is not None or (not len(seen.diagnosis.values) and self._height(seen) > _HOPELESS * self.unit)

    def _slowest(self, tops: list[Sighting]) -> float:
        return max(UNSTABLE * self.unit, _WORTH_A_LABEL * tops[0].rate if tops else 0)

    def _scan(self, site: Site, k: np.ndarray, slowest: float) -> list[Sighting]:
        slowest = max(slowest, UNSTABLE * self.unit)
        return in_parallel(lambda one: site.look(one, SPURIOUS, slowest), k)

    def _height(self, seen: Sighting) -> float:
        return seen.rate or (0.0 if len(seen.diagnosis.values) else seen.diagnosis.leader.real)

    def _climbs(self, site: Site, scan: list[Sighting], slowest: float, samples: int) -> list[Sighting]:
        """The tops above the scan's highest local maxima. Without any, the scan's best."""
        k, heights = np.array([seen.k for seen in scan]), np.array([self._height(seen) for seen in scan])
        count = min(len(k), 3 if self.axis else 1 + _NEIGHBOURS)
        near = KDTree(np.vstack([k, -k])).query(k, [*range(1, count + 1)])[1] % len(k)
        summits = [i for i in np.argsort(-heights, kind="stable") if heights[i] >= heights[near[i]].max()]
        starts = [scan[i] for i in summits if self.is_promising(scan[i])][: _CLIMBS[samples]]
        stride = self.stride(site, samples)
        return in_parallel(lambda start: site.climb(start, SPURIOUS, slowest, stride), starts) or _ranked(scan)[:1]


def _ranked(sightings: list[Sighting]) -> list[Sighting]:
    return sorted(sightings, key=lambda seen: -seen.rate)
