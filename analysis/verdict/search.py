"""The one search: the fastest mode of a kind, in some flows.

It is a multistart method. A scan of sample wavevectors finds only the leading eigenvalues, which bound every kind's
growth from above. Samples are then taken from the highest down, and only those that stand above their neighbours are
labelled. From each of these, and from the highest that do not grow yet, local maximization follows the branch. So a
peak between the samples is found by its flank.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from eady.cases import Case
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import in_parallel, one_blas_thread

from .. import tolerances
from ..bridge.problem import grid_of
from ..fourier.labels.diagnosis import Diagnoser
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import Remembered
from ..fourier.system import System
from ..variations import with_flow
from .maximization import local_maximum
from .problem import Discrete, Flow, Kind, Mode, Problem, rate_of


class Start(NamedTuple):
    """A wavevector at which to look first: in one flow, or with None in all."""

    k: np.ndarray
    flow: Flow | None = None


@dataclass(frozen=True)
class Maxima:
    """The local maxima that a search found, the fastest first."""

    modes: list[Mode]

    @property
    def fastest(self) -> Mode | None:
        return self.modes[0] if self.modes else None

    @property
    def rate(self) -> float:
        return rate_of(self.fastest)

    @property
    def starts(self) -> list[Start]:
        """For the search of a similar case: the first few modes, and the fastest of each flow."""
        firsts = {mode.flow: mode for mode in reversed(self.modes)}
        return [
            Start(mode.k, mode.flow)
            for rank, mode in enumerate(self.modes)
            if rank < tolerances.MAXIMIZATIONS // 2 or mode is firsts[mode.flow]
        ]

    def in_flow(self, flow: Flow) -> "Maxima":
        return Maxima([mode for mode in self.modes if mode.flow == flow])


class Search:
    """Searches any case, in `flows` or else in its own, over the Brillouin zone or along `axis`.

    The lattice's rows lie at `rotation` radians to x. `exact` names operators that are replaced by their limits.
    Symbols, and the last few cases' modes, are remembered from one call to the next.
    """

    def __init__(
        self,
        flows: Sequence[Flow] = (),
        rotation: float = 0.0,
        axis: str | None = None,
        progress: Progress = silent,
        exact: Sequence[str] = (),
    ) -> None:
        # No result may hang on the order in which flows were given. The fastest tend to be the worst, and go first.
        self.flows = sorted(flows, key=lambda flow: (-abs(flow.shift), flow))
        self.rotation = rotation
        self.axis = axis
        self.progress = progress
        self._exact = exact
        self._grids: dict[object, Grid] = {}
        self._diagnosers: dict[object, Diagnoser] = {}
        self._remembered = 2 * len(self.flows) + 4
        self.problem = lru_cache(self._remembered)(self._problem)

    def fastest(
        self,
        case: Case,
        kind: Kind,
        slowest: float,
        *,
        starts: Sequence[Start] = (),
        samples: int = tolerances.SAMPLES,
        flows: Sequence[Flow] = (),
        enough: float = math.inf,
        each_flow: bool = False,
        task: str | None = None,
    ) -> Maxima:
        """The fastest modes of a kind that grow faster than `slowest`, in 1/s.

        starts     are looked at first, and the first one's flow is taken for the worst.
                   With no `samples`, the search only goes uphill from them.
        samples    of the worst flow; the others get fewer, and the worst one's fastest waves
        flows      in place of the search's own
        enough     a rate beyond which the search ends at once, without the maximum
        each_flow  whether every flow's maximum is wanted, and not only the worst one's
        task       the name under which progress is shown
        """
        flows = list(flows) or self.flows or [Flow(case.physics.flow_angle, case.physics.flow_shift)]
        preferred = [start.flow for start in starts if start.flow in flows]
        flows.sort(key=lambda flow: [*preferred, flow].index(flow))
        fewer = samples if self.axis else round(samples * min(1, tolerances.SHARE_OF_ALL_FLOWS / len(flows)))
        counts = dict.fromkeys(flows, fewer) | dict.fromkeys(preferred[:1], samples)
        progress = self.progress if task else silent
        found: list[Mode] = []

        def visit(flow: Flow, count: int, starts: Sequence[Start]) -> None:
            points = [start.k for start in starts if start.flow in (flow, None)]
            so_far = _ranked(found)
            if (count or points) and so_far.rate <= enough:
                problem = self.problem(case, flow)
                known = so_far.in_flow(flow)
                target = _Target(kind, slowest, enough, known.rate if each_flow else so_far.rate, known.modes)
                scanned = problem.continuous if kind.continuous else problem
                found.extend(_scan(scanned, target, points, count, is_whole=count == samples))

        with one_blas_thread():
            for done, flow in enumerate(flows):
                progress(task or "", done, len(flows) + 1)
                visit(flow, counts[flow], starts)
            finished: set[Flow] = set()
            while samples and len(flows) > 1 and (worst := _worst_flow(found, flows)) not in finished:
                finished.add(worst)
                if counts[worst] < samples:
                    visit(worst, samples, ())
                # What was found in one flow may be worse in another.
                peaks = _ranked(found).in_flow(worst).modes[: tolerances.MAXIMIZATIONS // 2]
                for flow in flows:
                    visit(flow, 0, [Start(peak.k) for peak in peaks if flow != worst])
        progress(task or "", 1, 1)
        return _ranked(found)

    def _problem(self, case: Case, flow: Flow) -> Discrete:
        scheme = case.scheme
        if flow != (case.physics.flow_angle, case.physics.flow_shift):
            case = with_flow(case, *flow)
        if (operators := (scheme.variant, scheme.upwinding, scheme.plugin)) not in self._grids:
            self._grids[operators] = Remembered(grid_of(case, self._exact))
        system = System(case, self._grids[operators], self.rotation)
        return Discrete(system, cache(partial(self._diagnoser, case)), self.axis)

    def _diagnoser(self, case: Case) -> Diagnoser:
        """Cases with the same water and layers share their true modes."""
        water = (case.physics, case.column.thickness.tobytes())
        diagnoser = self._diagnosers.pop(water, None) or Diagnoser(case)
        self._diagnosers = dict([*self._diagnosers.items(), (water, diagnoser)][-self._remembered :])
        return diagnoser


def samples_for(trial: Case) -> int:
    """For a changed case, whose search starts from the known peaks."""
    share = min(1, tolerances.FEW_LAYERS / trial.scheme.layers)
    return max(round(share * tolerances.SAMPLES), tolerances.FEWEST_TRIAL_SAMPLES)


def fastest_among(problem: Problem, k: np.ndarray, bounds: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
    """The search without maximization, where only the wavevectors `k` count, and their `bounds` are known."""
    return next((mode for mode, _ in _peaks(problem, k, bounds, None, kind, slowest, lambda: slowest)), None)


@dataclass(frozen=True)
class _Target:
    """What a scan looks for: modes that could come near the `rival` rate, and are not among the `known` maxima."""

    kind: Kind
    slowest: float
    enough: float
    rival: float
    known: list[Mode]


def _scan(problem: Problem, target: _Target, starts: list[np.ndarray], count: int, is_whole: bool) -> list[Mode]:
    """The search in one flow, from `starts` and `count` samples. It `is_whole` if the flow gets all samples."""
    kind = target.kind
    region = kind.within(problem.region)
    k = np.vstack([*(region.allowed(start) for start in starts), region.samples(count)])
    if not len(k):
        return []
    found: list[Mode] = []

    def best() -> float:
        return max([target.rival, *(mode.rate for mode in found)])

    def floor() -> float:
        if best() or not kind.false:
            return max(target.slowest, tolerances.WORTH_MAXIMIZING * best())
        return -tolerances.HOPELESS_DECAY * region.case.physics.growth_unit

    bound = partial(problem.bound, slowest=max(target.slowest, floor()))
    bounds = np.array(in_parallel(bound, k) if len(k) > 2 else [*map(bound, k)])
    neighbours = _neighbours(k, len(starts), 2 if region.axis else tolerances.NEIGHBOURS)
    first_step = region.spacing(max(count, tolerances.SAMPLES // 2) if count else tolerances.SAMPLES) / 4
    most = tolerances.MAXIMIZATIONS // (1 if count and is_whole and kind.false else 2)
    peaks = _peaks(problem, k, bounds, neighbours, kind, target.slowest, floor)
    for start, is_of_kind in itertools.islice(peaks, most):
        if any(_is_on_the_flank(start, top, 2 * first_step) for top in (*target.known, *found)):
            continue
        goal = max(target.slowest, tolerances.WORTH_FINISHING * best())
        is_enough = is_of_kind and start.rate > target.enough
        if top := start if is_enough else local_maximum(start, is_of_kind, kind, goal, first_step):
            found = [other for other in found if not _is_on_the_flank(other, top, 2 * first_step)]
            if not any(_is_on_the_flank(top, other, 2 * first_step) for other in found):
                found.append(top)
        if rate_of(top) > target.enough:
            break
    return found


def _is_on_the_flank(mode: Mode, top: Mode, reach: float) -> bool:
    """Whether a mode lies just below a known maximum, with about its frequency."""
    sign = 1 if mode.k @ top.k >= 0 else -1
    is_near = math.hypot(*(mode.k - sign * top.k)) < min(reach, tolerances.FLANK * math.hypot(*top.k))
    is_alike = abs(mode.value.imag - sign * top.value.imag) < tolerances.FLANK * abs(top.value) + top.rate
    return is_near and is_alike and tolerances.WORTH_FINISHING * top.rate < mode.rate <= top.rate


def _neighbours(k: np.ndarray, starts: int, count: int) -> list[np.ndarray]:
    """The indices of each sample's nearest. The first few are `starts`, which stand alone."""
    samples = k[starts:]
    nearest = np.zeros((0, 0), int)
    if len(samples):
        ranks = [*range(1, min(len(samples), 1 + count) + 1)]
        nearest = KDTree(np.vstack([samples, -samples])).query(samples, ranks)[1] % len(samples)
    return [np.zeros(0, int)] * starts + list(starts + nearest)


def _peaks(
    problem: Problem,
    k: np.ndarray,
    bounds: np.ndarray,
    neighbours: list[np.ndarray] | None,
    kind: Kind,
    slowest: float,
    floor: Callable[[], float],
) -> Iterator[tuple[Mode, bool]]:
    """The samples that stand above their neighbours and the `floor`, the highest first.

    Each comes with its fastest mode of the kind and True, or where nothing grows with its leader and False.
    """
    queue = [(-bound, index) for index, bound in enumerate(bounds)]
    heapq.heapify(queue)
    labelled: dict[int, Mode] = {}
    passed = np.zeros(len(k), bool)
    while queue and -queue[0][0] > floor():
        index = heapq.heappop(queue)[1]
        if neighbours and passed[neighbours[index]].any():
            passed[index] = True
        elif index in labelled:
            passed[index] = True
            yield labelled[index], True
        elif bounds[index] > slowest:
            if mode := problem.mode(k[index], kind, max(slowest, floor())):
                labelled[index] = mode
                heapq.heappush(queue, (-mode.rate, index))
        # The longest waves are neutral, and lead only to the true peak.
        elif not problem.region.is_long(k[index]) and (leader := problem.leader(k[index])):
            passed[index] = True
            yield leader, False


def _ranked(modes: list[Mode]) -> Maxima:
    return Maxima(sorted(modes, key=lambda mode: -mode.rate))


def _worst_flow(found: list[Mode], flows: list[Flow]) -> Flow:
    return max(found, key=rate_of).flow if found else flows[0]
