"""The one search: the fastest mode of a kind, in some flows.

Each flow gets a coarse `scan`, and the worst a whole one. Its peaks are then tried in the other flows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypedDict, Unpack
from weakref import WeakValueDictionary

import numpy as np

from eady.cases import Case
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import one_blas_thread

from .. import tolerances
from ..bridge.problem import grid_of
from ..fourier.labels.diagnosis import Diagnoser
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import Remembered, WithExact
from ..fourier.system import System
from ..variations import with_flow
from .problem import Discrete, Flow, Kind, Mode, rate_of
from .scan import Scan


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

    The lattice's rows lie at `rotation` radians to x. Symbols, and the last few cases' modes, are remembered from one
    call to the next.
    """

    def __init__(
        self,
        flows: Sequence[Flow] = (),
        rotation: float = 0.0,
        axis: str | None = None,
        progress: Progress = silent,
    ) -> None:
        # No result may hang on the order in which flows were given. The fastest tend to be the worst, and go first.
        self.flows = sorted(flows, key=lambda flow: (-abs(flow.shift), flow))
        self.rotation = rotation
        self.axis = axis
        self.progress = progress
        self._exact: list[str] = []
        self._grids: dict[object, Grid] = {}
        self._diagnosers: dict[object, Diagnoser] = {}
        self._remembered = 2 * len(self.flows) + 4
        self._in_use = WeakValueDictionary[tuple[Case, Flow], Discrete]()
        self.problem = lru_cache(self._remembered)(self._problem)

    def fastest(self, case: Case, kind: Kind, slowest: float, **options: Unpack["Options"]) -> Maxima:
        """The fastest modes of a kind that grow faster than `slowest`, in 1/s."""
        return Multistart(self, case, kind, slowest, **options).finish()

    def with_exact(self, operator: str, flow: Flow) -> "Search":
        """A search in one flow, with an operator replaced by its limit. It shares this one's symbols and true modes."""
        other = Search([flow], self.rotation, self.axis)
        other._exact = [operator]
        other._grids = self._grids
        other._diagnosers = dict(self._diagnosers)
        return other

    def _problem(self, case: Case, flow: Flow) -> Discrete:
        """An older one serves again for as long as one of its modes is kept."""
        problem = self._in_use[case, flow] = self._in_use.get((case, flow)) or self._new_problem(case, flow)
        return problem

    def _new_problem(self, case: Case, flow: Flow) -> Discrete:
        scheme = case.scheme
        if flow != (case.physics.flow_angle, case.physics.flow_shift):
            case = with_flow(case, *flow)
        if (operators := (scheme.variant, scheme.upwinding, scheme.plugin)) not in self._grids:
            self._grids[operators] = Remembered(grid_of(case))
        grid = self._grids[operators]
        system = System(case, WithExact(grid, self._exact) if self._exact else grid, self.rotation)
        return Discrete(system, cache(partial(self._diagnoser, case)), self.axis)

    def _diagnoser(self, case: Case) -> Diagnoser:
        """Cases with the same water and layers share their true modes."""
        water = (case.physics, case.column.thickness.tobytes())
        diagnoser = self._diagnosers.pop(water, None) or Diagnoser(case)
        self._diagnosers = dict([*self._diagnosers.items(), (water, diagnoser)][-self._remembered :])
        return diagnoser


class Options(TypedDict, total=False):
    """Of a search.

    starts     are looked at first, and the first one's flow is taken for the worst.
               With no `samples`, the search only goes uphill from them.
    samples    of the worst flow; the others get fewer, and the worst one's fastest waves
    flows      in place of the search's own
    enough     a rate beyond which the search ends at once, without the maximum
    each_flow  whether every flow's maximum is wanted, and not only the worst one's
    task       the name under which progress is shown
    """

    starts: Sequence[Start]
    samples: int
    flows: Sequence[Flow]
    enough: float
    each_flow: bool
    task: str | None


class Multistart:
    """One call of `Search.fastest`, in two parts. Between them the caller may do other work.

    It begins at the known peaks, and hands all flows' first samples to the other cores. `finish` does the rest.
    """

    def __init__(self, search: Search, case: Case, kind: Kind, slowest: float, **options: Unpack[Options]) -> None:
        self.case = case
        self._starts = starts = options.get("starts", ())
        self._samples = samples = options.get("samples", tolerances.SAMPLES)
        self._enough = enough = options.get("enough", math.inf)
        self._each_flow = options.get("each_flow", False)
        task = options.get("task")
        self._progress = partial(search.progress if task else silent, task or "")

        flows = list(options.get("flows", ())) or search.flows
        flows = flows or [Flow(case.physics.flow_angle, case.physics.flow_shift)]
        preferred = [start.flow for start in starts if start.flow in flows]
        self._flows = sorted(flows, key=lambda flow: [*preferred, flow].index(flow))
        fewer = samples if search.axis else round(samples * min(1, tolerances.SHARE_OF_ALL_FLOWS / len(flows)))
        self._counts = dict.fromkeys(self._flows, fewer) | dict.fromkeys(preferred[:1], samples)

        def new_scan(flow: Flow) -> Scan:
            problem = search.problem(case, flow)
            return Scan(problem.continuous if kind.continuous else problem, kind, slowest, enough)

        self._new_scan = new_scan
        self._scans: dict[Flow, Scan] = {}
        with one_blas_thread():
            if samples:  # What grows at the known peaks tells the scan how much it may ignore.
                self._visit(self._flows[0], 0, starts)
            self._prepare(self._counts, starts)

    def finish(self) -> Maxima:
        flows = self._flows
        with one_blas_thread():
            for done, flow in enumerate(flows):
                self._progress(done, len(flows) + 1)
                self._visit(flow, self._counts[flow], self._starts)
            finished: set[Flow] = set()
            while self._samples and len(flows) > 1 and (worst := self._worst_flow()) not in finished:
                finished.add(worst)
                if self._counts[worst] < self._samples:
                    self._visit(worst, self._samples, ())
                self._try_in_other_flows(worst)
        self._progress(1, 1)
        return self._found()

    def _try_in_other_flows(self, worst: Flow) -> None:
        """What was found in one flow may be worse in another."""
        peaks = self._found().in_flow(worst).modes[: tolerances.MAXIMIZATIONS // 2]
        starts = [Start(peak.k) for peak in peaks if peak.rate >= tolerances.RIVAL * peaks[0].rate]
        others = [flow for flow in self._flows if flow != worst]
        self._prepare(dict.fromkeys(others, 0), starts)
        for flow in others:
            self._visit(flow, 0, starts)

    def _prepare(self, counts: dict[Flow, int], starts: Sequence[Start]) -> None:
        """For visits to several flows, if all are sure to be needed."""
        if len(counts) > 1 and self._enough == math.inf:
            for flow, count in counts.items():
                if (points := _points_in(flow, starts)) or count:
                    self._scan(flow).prepare(points, count, self._rival())

    def _visit(self, flow: Flow, count: int, starts: Sequence[Start]) -> None:
        if ((points := _points_in(flow, starts)) or count) and self._found().rate <= self._enough:
            self._scan(flow).run(points, count, self._rival(), is_whole=count == self._samples)

    def _scan(self, flow: Flow) -> Scan:
        if flow not in self._scans:
            self._scans[flow] = self._new_scan(flow)
        return self._scans[flow]

    def _found(self) -> Maxima:
        modes = (mode for flow in self._flows if flow in self._scans for mode in self._scans[flow].maxima)
        return Maxima(sorted(modes, key=rate_of, reverse=True))

    def _rival(self) -> float:
        return 0.0 if self._each_flow else self._found().rate

    def _worst_flow(self) -> Flow:
        return mode.flow if (mode := self._found().fastest) else self._flows[0]


def _points_in(flow: Flow, starts: Sequence[Start]) -> list[np.ndarray]:
    return [start.k for start in starts if start.flow in (flow, None)]


def samples_for(trial: Case) -> int:
    """For a changed case, whose search starts from the known peaks."""
    share = min(1, tolerances.FEW_LAYERS / trial.scheme.layers)
    return max(round(share * tolerances.SAMPLES), tolerances.FEWEST_TRIAL_SAMPLES)
