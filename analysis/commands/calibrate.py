"""The least of one kind of dissipation, or the longest step, that keeps spurious growth under a threshold."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.model.equations.domain import case_mesh
from eady.model.schemes import scheme_class
from eady.runtime.errors import choose
from eady.runtime.progress import Progress, silent

from ..bridge.problem import lattice_of, need_layers
from ..datasets.variables import variable, wave_dataset, wavevectors_of
from ..fourier.labels.diagnosis import GENUINE, SPURIOUS, UNSTABLE, Diagnosis
from ..simulation.measure import TOLERANCE
from ..simulation.simulate import simulate
from ..verdict.flows import flows_of
from ..verdict.knobs import Knob, calibration_knobs
from ..verdict.peaks import cost, peak_before, physical_peak
from ..verdict.search import Search, checked_limit, in_parallel
from ..verdict.site import Site
from ..verdict.tuning import Tuner
from .modes import SAMPLES

_PRECISION = 1.02
_LACKS = {"upwinding": "this grid has no buoyancy_order 3", "step": "scheme.stepping is exact, which has no error"}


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
    """The weakest setting, as `dissipation`, for which no spurious mode grows faster than `threshold` M²/N.

    `kind` is "both", or "viscosity" or "diffusivity" with the other at zero, which give V in m/s; or "harmonic",
    which gives ν₂; "upwinding", which gives c; or "step", which gives the longest step up to the case's own.
    The answer holds along `axis`, or over the whole zone, for every pair of `angles` and `shifts` (by default the
    case's own). It is NaN if nothing will do. With `confirm`, a simulation checks it, and the attribute `confirmed`
    is 1 or 0.
    """
    limit = checked_limit(case, threshold)
    _check(case, confirm)
    case, rotation = lattice_of(case)
    knob = _knob(case, kind)
    search = Search(case, flows_of(case, angles, shifts), rotation, axis, samples, progress)
    tuner = Tuner(search, lambda knob, value: case.updated(knob.settings(value)), limit, _PRECISION)
    setting = tuner.first_rung(knob)
    while setting and not tuner.verify(setting := tuner.bisected(setting), "Searching"):
        setting = tuner.first_rung(knob, setting.value)

    flow, value = tuner.worst_flow, setting.value if setting else math.nan
    before, after = (
        search.site(case.updated(knob.settings(rung)), flow)
        for rung in (knob.rungs[0], value if setting else knob.rungs[-1])
    )
    result = _dataset(search, before, after, knob, value)
    result.attrs |= {"threshold": limit, "kind": knob.name, "flows": len(search.flows)} | (
        {"axis": axis} if axis else {}
    )
    if confirm and setting:
        run = simulate(after.system.case, axis=axis, samples=samples, progress=progress)
        result = _confirmed(result, run, _diagnoses(after, wavevectors_of(run), limit))
    return result


def _check(case: Case, confirm: bool) -> None:
    need_layers(case, "spurious modes")
    if case.mesh.jitter or (case.mesh.file and case_mesh(case)[1].lattice is None):
        raise InputError("Calibration labels Fourier modes, which an irregular mesh lacks. Use a regular mesh.")
    if confirm:
        scheme_class(case.scheme.variant, case.scheme.plugin)


def _knob(case: Case, kind: str) -> Knob:
    knobs = calibration_knobs(case)
    kind = choose(
        kind.lower().removesuffix("viscosity") if "harmonic" in kind.lower() else kind, knobs, "a kind of calibration"
    )
    if (knob := knobs[kind]) is None:
        raise InputError(f"There is no {kind} to calibrate: {_LACKS[kind]}. Choose another --kind.")
    return knob


def _diagnoses(site: Site, k: np.ndarray, slowest: float) -> list[Diagnosis]:
    return in_parallel(lambda one: site.look(one, SPURIOUS, slowest).diagnosis, k)


def _dataset(search: Search, before: Site, after: Site, knob: Knob, value: float) -> xr.Dataset:
    """Growth at the weakest rung and with the answer, or at the strongest rung if there is none."""
    case, k = after.system.case, search.fine_samples(after)
    result = wave_dataset(case, "calibration", k)
    result["dissipation"] = variable((), value, f"weakest setting of the kind {knob.name}", knob.units)
    if knob.units == "m s-1":
        result["coefficient"] = variable((), value * case.mesh.spacing**3, "biharmonic coefficient", "m4 s-1")
    peaks = []
    for suffix, site in (("_undamped", before), ("", after)):
        found = _diagnoses(site, k, UNSTABLE * case.physics.growth_unit)
        for name, labels in (("physical", GENUINE), ("spurious", SPURIOUS)):
            rates, meaning = (
                [one.fastest(labels) for one in found],
                f"fastest growth, {name}{suffix.replace('_', ', ')}",
            )
            result[f"growth_rate_{name}{suffix}"] = variable("wavevector", rates, meaning)
        peaks.append(physical_peak(site, [k[np.argmax(result[f"growth_rate_physical{suffix}"].values)]]))
    undamped, damped = peak_before(before, *peaks), peaks[1].rate
    return result.assign(
        physical_peak=variable((), damped, "largest growth rate that is not spurious"),
        physical_peak_undamped=variable((), undamped, "the same at the weakest setting"),
        cost=variable((), cost(undamped, damped), "share of the physical peak that is lost", "1"),
    )


def _confirmed(result: xr.Dataset, run: xr.Dataset, expected: list[Diagnosis]) -> xr.Dataset:
    """Add whether the simulation `run` grows no faster than the threshold or the modes that are not spurious."""
    limit, unit = result.attrs["threshold"], result.attrs["growth_unit"]
    true = np.array([found.fastest(GENUINE) for found in expected])
    rate, error = run["growth_rate"].values, run["growth_rate_error"].values
    seen = rate[(true <= limit) & run["converged"].values].max(initial=0)
    allowed = np.maximum(true, limit) + TOLERANCE * unit
    result["simulated_spurious"] = variable((), seen, "largest simulated growth where nothing physical grows")
    return result.assign_attrs(confirmed=int((rate - error <= allowed).all()))
