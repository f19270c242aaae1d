"""The least of one kind of dissipation, or the longest step, that keeps false growth under a threshold."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.model.equations.domain import case_mesh
from eady.model.schemes import scheme_class
from eady.runtime.errors import choose
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import in_parallel

from ..bridge.problem import lattice_of, need_layers
from ..datasets.captions import LABEL_WORDS
from ..datasets.variables import variable, wave_dataset, wavevectors_of
from ..simulation.measure import TOLERANCE
from ..simulation.simulate import simulate
from ..tolerances import CALIBRATION_PRECISION, least_growth
from ..tolerances import SAMPLES as SAMPLES_OF_ALL_WAVES
from ..verdict.flows import flows_of
from ..verdict.parameters import Parameter, calibration_parameters
from ..verdict.peaks import cost, peak_before, physical_peak
from ..verdict.problem import FALSE, TRUE, Discrete, Flow, Kind, rate_of
from ..verdict.search import Search
from ..verdict.thresholds import threshold_rate
from ..verdict.tuning import Tuner
from .modes import SAMPLES

_LACKS = {"upwinding": "this grid has no buoyancy_order 3", "step": "scheme.stepping is exact, which has no error"}


def calibrate(
    case: Case,
    *,
    axis: str | None = None,
    threshold: float | str = 0.01,
    kind: str = "both",
    angles: Sequence[float] = (),
    shifts: Sequence[float] = (),
    samples: int = SAMPLES,
    confirm: bool = True,
    progress: Progress = silent,
) -> xr.Dataset:
    """The weakest setting, as `dissipation`, for which no false mode grows faster than the `threshold`.

    That is a number in M²/N, or an e-folding time such as "30d".
    `kind` is "both", or "viscosity" or "diffusivity" with the other at zero, which give V in m/s; or "harmonic",
    which gives ν₂; "upwinding", which gives c; or "step", which gives the longest step up to the case's own.
    The answer holds along `axis`, or for all waves that the mesh holds, for every pair of `angles` and `shifts`
    (by default the case's own). It is NaN if no value is enough. With `confirm`, a simulation checks it, and the
    attribute `confirmed` is 1 or 0.
    """
    limit = threshold_rate(case, threshold)
    _refuse_if_impossible(case, confirm)
    case, rotation = lattice_of(case)
    parameter = _parameter(case, kind)
    search = Search(flows_of(case, angles, shifts), rotation, axis, progress)
    count = samples if axis else SAMPLES_OF_ALL_WAVES

    def applied(parameter: Parameter, value: float) -> Case:
        return case.updated(parameter.settings(value))

    tuner = Tuner(search, applied, limit, CALIBRATION_PRECISION, samples=count)
    setting = tuner.weakest(parameter, "Searching")

    flow = tuner.worst_flow or search.flows[0]
    value = setting.value if setting else math.nan
    before = applied(parameter, parameter.values[0])
    after = setting.case if setting else applied(parameter, parameter.values[-1])
    result = _dataset(search, flow, before, after, count)
    result["dissipation"] = variable((), value, f"weakest setting of the kind {parameter.name}", parameter.units)
    if parameter.units == "m s-1":
        result["coefficient"] = variable((), value * case.mesh.spacing**3, "biharmonic coefficient", "m4 s-1")
    result.attrs |= {"threshold": limit, "kind": parameter.name, "flows": len(search.flows)}
    if axis:
        result.attrs["axis"] = axis
    if confirm and setting:
        problem = search.problem(after, flow)
        run = simulate(problem.case, axis=axis, samples=samples, progress=progress)
        result = _confirmed(result, run, _rates(problem, wavevectors_of(run), TRUE, limit))
    return result


def _refuse_if_impossible(case: Case, confirm: bool) -> None:
    need_layers(case, "false modes")
    if case.mesh.jitter or (case.mesh.file and case_mesh(case)[1].lattice is None):
        raise InputError("Calibration needs Fourier modes, and an irregular mesh has none. Use a regular mesh.")
    if confirm:
        scheme_class(case.scheme.variant, case.scheme.plugin)


def _parameter(case: Case, kind: str) -> Parameter:
    parameters = calibration_parameters(case)
    kind = choose(
        kind.lower().removesuffix("viscosity") if "harmonic" in kind.lower() else kind,
        parameters,
        "a kind of calibration",
    )
    if (parameter := parameters[kind]) is None:
        raise InputError(f"There is no {kind} to calibrate: {_LACKS[kind]}. Choose another --kind.")
    return parameter


def _rates(problem: Discrete, k: np.ndarray, kind: Kind, slowest: float) -> np.ndarray:
    return np.array(in_parallel(lambda one: rate_of(problem.mode(one, kind, slowest)), k))


def _dataset(search: Search, flow: Flow, before: Case, after: Case, samples: int) -> xr.Dataset:
    """Growth at the weakest trial value and with the answer, or at the strongest value if there is none."""
    problem = search.problem(after, flow)
    slowest = least_growth(after)
    k = problem.region.samples(samples)
    result = wave_dataset(problem.case, "calibration", k)
    peaks = []
    for suffix, case in (("_undamped", before), ("", after)):
        problem = search.problem(case, flow)
        for name, kind in (("physical", TRUE), ("spurious", FALSE)):
            meaning = f"fastest {LABEL_WORDS[name]} growth, {'before' if suffix else 'after'} the calibration"
            result[f"growth_rate_{name}{suffix}"] = variable("wavevector", _rates(problem, k, kind, slowest), meaning)
        sampled = problem.mode(k[np.argmax(result[f"growth_rate_physical{suffix}"].values)], TRUE, slowest)
        peaks.append(physical_peak(search, case, flow, [sampled]))
    undamped = peak_before(search.problem(before, flow), *peaks)
    damped = rate_of(peaks[1])
    return result.assign(
        physical_peak=variable((), damped, "the scheme's peak: its fastest growth that is not false"),
        physical_peak_undamped=variable((), undamped, "the scheme's peak before the calibration"),
        cost=variable((), cost(undamped, damped), "share of the scheme's peak that is lost", "1"),
    )


def _confirmed(result: xr.Dataset, run: xr.Dataset, true: np.ndarray) -> xr.Dataset:
    """Add whether the simulation `run` grows no faster than the threshold or the `true` modes."""
    limit = result.attrs["threshold"]
    unit = result.attrs["growth_unit"]
    rate = run["growth_rate"].values
    error = run["growth_rate_error"].values
    seen = rate[(true <= limit) & run["converged"].values].max(initial=0)
    allowed = np.maximum(true, limit) + TOLERANCE * unit
    result["simulated_spurious"] = variable((), seen, "largest simulated growth where no true mode grows")
    return result.assign_attrs(confirmed=int((rate - error <= allowed).all()))
