"""The one search: the fastest mode of a kind, in some flows.

Each flow gets a coarse `scan`, and the worst a whole one. Its peaks are then tried in the other flows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from eady.cases import Case
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import one_blas_thread

from .. import tolerances
from ..bridge.problem import grid_of
from ..fourier.labels.diagnosis import Diagnoser
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import Remembered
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
        scans: dict[Flow, Scan] = {}

        def found() -> Maxima:
            return Maxima(sorted((mode for scan in scans.values() for mode in scan.maxima), key=rate_of, reverse=True))

        def visit(flow: Flow, count: int, starts: Sequence[Start]) -> None:
            points = [start.k for start in starts if start.flow in (flow, None)]
            if (count or points) and (rate := found().rate) <= enough:
                if flow not in scans:
                    problem = self.problem(case, flow)
                    scans[flow] = Scan(problem.continuous if kind.continuous else problem, kind, slowest, enough)
                scans[flow].run(points, count, rival=0.0 if each_flow else rate, is_whole=count == samples)

        def worst_flow() -> Flow:
            return mode.flow if (mode := found().fastest) else flows[0]

        with one_blas_thread():
            if samples:  # What grows at the known peaks tells the scan how much it may ignore.
                visit(flows[0], 0, starts)
            for done, flow in enumerate(flows):
                progress(task or "", done, len(flows) + 1)
                visit(flow, counts[flow], starts)
            finished: set[Flow] = set()
            while samples and len(flows) > 1 and (worst := worst_flow()) not in finished:
                finished.add(worst)
                if counts[worst] < samples:
                    visit(worst, samples, ())
                # What was found in one flow may be worse in another.
                peaks = found().in_flow(worst).modes[: tolerances.MAXIMIZATIONS // 2]
                peaks = [peak for peak in peaks if peak.rate >= tolerances.RIVAL * peaks[0].rate]
                for flow in flows:
                    visit(flow, 0, [Start(peak.k) for peak in peaks if flow != worst])
        progress(task or "", 1, 1)
        return found()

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
