"""The verdict on a set-up: its true growth, its fastest false mode, that mode's cause, and the remedies."""

import json
import os
from collections.abc import Sequence

import numpy as np
import xarray as xr

from eady.cases import Case, InputError, importers
from eady.cases.catalogue import IDEAL
from eady.cases.water.variables import column_variables
from eady.model.stepping.step_limit import is_beyond_limit
from eady.runtime.progress import Progress, silent

from ..bridge.limit import limit_attributes
from ..bridge.problem import lattice_of, need_layers
from ..datasets.sampling import reciprocal_basis
from ..datasets.variables import variable, wave_dataset
from ..fourier.labels.diagnosis import GENUINE, SPURIOUS
from ..verdict import causes, confirmation
from ..verdict.flows import SHIFTS, flows_of, usual_angles
from ..verdict.peaks import physical_peak, true_peak
from ..verdict.portrait import portrait
from ..verdict.remedies import Remedies, Remedy
from ..verdict.search import Search, Survey, checked_limit
from ..verdict.site import Sighting, Site


def check(
    case: Case,
    *,
    angles: Sequence[float] = (),
    shifts: Sequence[float] = (),
    threshold: float = 0.01,
    source: str | os.PathLike[str] | None = None,
    remedies: bool = True,
    confirm: bool = True,
    progress: Progress = silent,
) -> xr.Dataset:
    """Search the whole zone for false growth, in every pair of `angles` and `shifts`, and describe the worst flow.

    By default there are four angles and three shifts, and the case's own. Growth above `threshold` M²/N gets a cause
    and `remedies`. If `source`, the case's file or name, was imported, those are in the model's own settings. With
    `confirm`, a simulation from noise checks the fastest false mode, or else the true peak.
    """
    need_layers(case, "false modes")
    limit, (case, rotation) = checked_limit(case, threshold), lattice_of(case)
    angles = list(angles) or [case.physics.flow_angle, *usual_angles(case)]
    flows = flows_of(case, angles, list(shifts) or [case.physics.flow_shift, *SHIFTS])
    origin = importers.origin(source) if source else None
    search = Search(case, flows, rotation, progress=progress)

    survey = search.survey(case)
    worst, site = survey.worst, search.site(case, survey.worst.flow)
    truth = true_peak(site)
    peak = physical_peak(site, [truth[0], max(survey.scan, key=lambda seen: seen.diagnosis.fastest(GENUINE)).k])
    result = _dataset(search, site, survey, peak, truth).assign_attrs(threshold=limit)
    if origin:
        result.attrs |= {"model": str(origin), "left_out": "\n".join(origin.left_out)}

    if worst.rate > limit:
        result = _with_cause(result, causes.remainders(search, case, worst), worst.rate)
        if remedies:
            finder = Remedies(search, case, survey, peak, limit, origin)
            result = _with_remedies(result, finder.cheapest()).assign_attrs(remedies_exhausted=int(finder.exhausted))
    shown, labels = (worst, SPURIOUS) if worst.rate > limit else (peak, GENUINE)
    if shown.rate:
        result = result.assign(portrait(site, shown))
        if confirm and case.scheme.grid != IDEAL and not is_beyond_limit(case, worst.rate):
            result = _with_simulation(result, site, shown, labels, progress)
    return result


def _dataset(search: Search, site: Site, survey: Survey, peak: Sighting, truth: tuple[np.ndarray, float]) -> xr.Dataset:
    case, worst = site.system.case, survey.worst
    scan = [*survey.scan, *(seen for seen in [*survey.tops, peak] if seen.flow == worst.flow)]
    result = wave_dataset(case, "check", np.array([seen.k for seen in scan])).assign(column_variables(case.column))
    for name, labels in (("physical", GENUINE), ("spurious", SPURIOUS)):
        rates = [seen.diagnosis.fastest(labels) for seen in scan]
        result[f"growth_rate_{name}"] = variable("wavevector", rates, f"fastest {name} growth in the worst flow")
    for name, prefix, meaning, k, rate in (
        ("spurious_growth_rate", "spurious", "fastest false mode", worst.k, worst.rate),
        ("physical_peak", "physical", "fastest mode that is not spurious", peak.k, peak.rate),
        ("true_peak", "true", "fastest mode of the continuous problem", *truth),
    ):
        result[name] = variable((), rate, f"growth rate of the {meaning}, or 0")
        for axis, value in zip("xy", k if rate else np.zeros(2), strict=True):
            result[f"{prefix}_k{axis}"] = variable((), value, f"wavevector along {axis} of the {meaning}", "rad m-1")

    angles, shifts = np.transpose(search.flows)
    in_each = [max(seen.rate for seen in survey.tops if seen.flow == flow) for flow in search.flows]
    return result.assign(
        flow_angle=variable("background", angles, "angle of each flow that was searched", "degree"),
        flow_shift=variable("background", shifts, "its shift", "1"),
        flow_spurious=variable("background", in_each, "the fastest false growth that was seen in it"),
        reciprocal_basis=variable(
            ("basis", "xy"), reciprocal_basis(case, search.rotation), "reciprocal lattice vectors", "rad m-1"
        ),
    ).assign_attrs(
        {"symbols": site.system.grid.source} | limit_attributes(site.system, worst.k[None], np.array([worst.rate]))
    )


def _with_cause(result: xr.Dataset, left: dict[str, float], rate: float) -> xr.Dataset:
    return result.assign(
        removed=variable("trial", list(left), "source of error that was taken away", None),
        growth_without=variable("trial", list(left.values()), "false growth that was left near the worst mode"),
    ).assign_attrs(cause=causes.cause(left, rate))


def _with_remedies(result: xr.Dataset, found: list[Remedy]) -> xr.Dataset:
    result = result.assign_attrs(remedies=len(found))
    if not found:
        return result
    return result.assign(
        remedy_name=variable("remedy", [one.name for one in found], "what to change", None),
        remedy_keys=variable("remedy", [json.dumps(one.changes) for one in found], "its case keys, as JSON", None),
        remedy_lines=variable("remedy", ["\n".join(one.lines) for one in found], "its lines for the namelists", None),
        remedy_cost=variable("remedy", [one.cost for one in found], "share of the physical peak that is lost", "1"),
        remedy_spurious=variable("remedy", [one.left for one in found], "fastest false growth that is left"),
    )


def _with_simulation(
    result: xr.Dataset, site: Site, seen: Sighting, labels: tuple[str, ...], progress: Progress
) -> xr.Dataset:
    try:
        found = confirmation.confirm(site, seen, labels, progress)
    except InputError as refusal:
        return result.assign_attrs(not_simulated=str(refusal))
    return result.assign(
        simulated_growth_rate=variable((), found.simulated, "growth from noise, next to the mode shown"),
        simulated_expected=variable((), found.fourier, "Fourier growth rate at that wavevector"),
    ).assign_attrs(confirmed=int(found.agrees))
