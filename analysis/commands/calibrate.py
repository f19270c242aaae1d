"""The least dissipation that keeps spurious growth under a threshold."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.errors import choose
from eady.cases.runtime.progress import Progress, silent
from eady.model.equations.domain import case_mesh
from eady.model.schemes import scheme_class

from ..bridge.diagnoser import Diagnoser
from ..bridge.problem import need_layers, set_up
from ..datasets.variables import variable, wave_dataset, wavevectors_of
from ..fourier.diagnosis import UNSTABLE, Diagnosis
from ..simulation.measure import TOLERANCE
from ..simulation.simulate import simulate
from .modes import SAMPLES

LARGEST = 1.0  # m/s; no model runs with more
_LADDER = [0.0, *np.geomspace(LARGEST / 2**14, LARGEST, 29)]
_PRECISION = 1.02  # of V
_KINDS = {"both": (1, 1), "viscosity": (1, 0), "diffusivity": (0, 1)}


class _Flow:
    """One direction and shift of the flow, and the wavevectors to keep quiet in it."""

    def __init__(self, case: Case, kind: str, axis: str | None, samples: int, progress: Progress) -> None:
        system, self.k = set_up(case, axis, None, samples)
        self.case, self._kind, self._progress = system.case, kind, progress
        self._system, self._diagnoser = system, Diagnoser(system.case)
        self._suspects = self.k[:0]
        self._known: dict[float, list[Diagnosis]] = {}

    def with_dissipation(self, speed: float) -> Case:
        viscosity, diffusivity = (speed * share for share in _KINDS[self._kind])
        return self.case.updated({"scheme.viscosity": viscosity, "scheme.diffusivity": diffusivity})

    def diagnose(self, speed: float, k: np.ndarray, progress: Progress = silent) -> list[Diagnosis]:
        return self._diagnoser(self._system.with_case(self.with_dissipation(speed)), k, progress)

    def fastest(self, speed: float, *labels: str) -> np.ndarray:
        if speed not in self._known:
            self._known[speed] = self.diagnose(speed, self.k, self._progress)
        return np.array([found.fastest(*labels) for found in self._known[speed]])

    def suspects_grow(self, speed: float, limit: float) -> bool:
        """A quick test, of the wavevectors that were worst before."""
        return any(found.fastest("spurious") > limit for found in self.diagnose(speed, self._suspects))

    def any_grows(self, speed: float, limit: float) -> bool:
        growth = self.fastest(speed, "spurious")
        worst = np.argsort(-growth)[: min(4, np.count_nonzero(growth > limit))]
        self._suspects = np.concatenate([self.k[worst], self._suspects])[:12]
        return bool(len(worst))


def calibrate(
    case: Case,
    *,
    axis: str | None = None,
    threshold: float = 0.01,
    kind: str = "both",
    angles: Sequence[float] = (),
    shifts: Sequence[float] = (),
    samples: int = SAMPLES,
    confirm: bool = True,
    progress: Progress = silent,
) -> xr.Dataset:
    """The least V, as `dissipation` in m/s, for which no spurious mode grows faster than `threshold` M²/N.

    `kind` is "both", or "viscosity" or "diffusivity" with the other at zero. The answer holds along `axis`, or at
    all the mesh's wavevectors, for every pair of `angles` and `shifts` (by default the case's own). It is NaN if no
    V up to 1 m/s will do. With `confirm`, a simulation checks it, and the attribute `confirmed` is 1 or 0.
    """
    kind = choose(kind, _KINDS, "a kind of dissipation")
    _check(case, threshold, confirm)
    physics = case.physics
    limit = threshold * physics.growth_unit
    flows = [
        _Flow(case.updated({"physics.flow_angle": angle, "physics.flow_shift": shift}), kind, axis, samples, progress)
        for angle, shift in itertools.product(angles or [physics.flow_angle], shifts or [physics.flow_shift])
    ]
    speed = _least_speed(flows, limit)
    result = _dataset(flows[0], kind, speed)
    result.attrs |= {"threshold": limit, "kind": kind, "flows": len(flows)} | ({"axis": axis} if axis else {})
    if confirm and not math.isnan(speed):
        run = simulate(flows[0].with_dissipation(speed), axis=axis, samples=samples, progress=progress)
        result = _confirmed(result, run, flows[0].diagnose(speed, wavevectors_of(run)))
    return result


def _check(case: Case, threshold: float, confirm: bool) -> None:
    need_layers(case, "spurious modes")
    if not UNSTABLE <= threshold < math.inf:
        raise InputError(f"A threshold of {threshold:g} M²/N cannot be resolved. Give {UNSTABLE:g} or more.")
    if case.mesh.jitter or (case.mesh.file and case_mesh(case)[1].lattice is None):
        raise InputError("Calibration labels Fourier modes, which an irregular mesh lacks. Use a regular mesh.")
    if confirm:
        scheme_class(case.scheme.variant, case.scheme.plugin)


def _least_speed(flows: list[_Flow], limit: float) -> float:
    """The least V that will do for all flows, or NaN. The flow that needs most ends at the head of `flows`."""

    def too_little(speed: float) -> bool:
        for test in (_Flow.suspects_grow, _Flow.any_grows):
            for flow in flows:
                if test(flow, speed, limit):
                    flows.insert(0, flows.pop(flows.index(flow)))
                    return True
        return False

    # Dissipation can also destabilize, so climb to the first rung that will do before bisecting.
    rung = next((i for i, speed in enumerate(_LADDER) if not too_little(speed)), None)
    if not rung:
        return math.nan if rung is None else 0.0
    short, enough = _LADDER[rung - 1], _LADDER[rung]
    while enough > _PRECISION * short and enough > _LADDER[1] / 8:
        middle = (short + enough) / 2
        short, enough = (middle, enough) if too_little(middle) else (short, middle)
    return enough


def _dataset(worst: _Flow, kind: str, speed: float) -> xr.Dataset:
    """Growth with and without the dissipation, which is the largest if none will do."""
    applied = LARGEST if math.isnan(speed) else speed
    growth = {
        name + suffix: worst.fastest(dissipation, *labels)
        for name, labels in (("physical", ("physical", "mixed")), ("spurious", ("spurious",)))
        for suffix, dissipation in (("", applied), ("_undamped", 0.0))
    }
    peak, undamped = growth["physical"].max(), growth["physical_undamped"].max()
    result = wave_dataset(worst.with_dissipation(applied), "calibration", worst.k).assign(
        dissipation=variable((), speed, f"least V for {kind}", "m s-1"),
        coefficient=variable((), speed * worst.case.mesh.spacing**3, "biharmonic coefficient", "m4 s-1"),
        physical_peak=variable((), peak, "largest growth rate that is not spurious"),
        physical_peak_undamped=variable((), undamped, "the same without dissipation"),
        cost=variable((), 1 - peak / undamped if undamped else 0.0, "share of the physical peak that is lost", "1"),
    )
    for name, values in growth.items():
        result[f"growth_rate_{name}"] = variable("wavevector", values, f"fastest growth, {name.replace('_', ', ')}")
    return result


def _confirmed(result: xr.Dataset, run: xr.Dataset, expected: list[Diagnosis]) -> xr.Dataset:
    """Add whether the simulation `run` grows no faster than the threshold or the modes that are not spurious."""
    limit, unit = result.attrs["threshold"], result.attrs["growth_unit"]
    true = np.array([found.fastest("physical", "mixed") for found in expected])
    rate, error = run["growth_rate"].values, run["growth_rate_error"].values
    seen = rate[(true <= limit) & run["converged"].values].max(initial=0)
    allowed = np.maximum(true, limit) + TOLERANCE * unit
    result["simulated_spurious"] = variable((), seen, "largest simulated growth where nothing physical grows")
    return result.assign_attrs(confirmed=int((rate - error <= allowed).all()))
