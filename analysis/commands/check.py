"""The verdict on a set-up: its true growth, its false modes, how much they matter, their cause, and the remedies."""

import math
import os
from collections.abc import Sequence

import xarray as xr

from eady.cases import Case, InputError, importers
from eady.cases.catalogue import IDEAL
from eady.model.stepping.step_limit import is_beyond_limit
from eady.runtime.progress import Progress, silent

from ..bridge.problem import lattice_of, need_layers
from ..datasets.variables import variable
from ..datasets.verdict import CLEAN, FALSE_GROWTH, UNRESOLVED_GROWTH
from ..tolerances import UNRESOLVED_ALONE, least_growth
from ..verdict import branches, causes, confirmation, variables
from ..verdict.flows import flows_of, usual_angles, usual_shifts
from ..verdict.limit import working_step
from ..verdict.mode_shape import mode_shape
from ..verdict.onset import onset_share
from ..verdict.peaks import ShorterWaves, TrueGrowth
from ..verdict.problem import FALSE, TRUE, Discrete, Kind, Mode, rate_of
from ..verdict.remedies import Remedies
from ..verdict.saturation import saturation_velocity
from ..verdict.search import Maxima, Search
from ..verdict.thresholds import threshold_rate


def check(
    case: Case,
    *,
    angles: Sequence[float] = (),
    shifts: Sequence[float] = (),
    threshold: float | str | None = None,
    source: str | os.PathLike[str] | None = None,
    cause: bool = True,
    onset: bool = True,
    remedies: bool = True,
    confirm: bool = True,
    progress: Progress = silent,
) -> xr.Dataset:
    """Search all waves for false growth, in every pair of `angles` and `shifts`, and describe the worst flow.

    By default there are four angles and the case's own. Eady's background also gets three shifts. The `threshold` is a
    number in M²/N or an e-folding time such as "30d"; by default it is 0.01, and with a profile "100d". Faster false
    growth gets a `cause`, the speed of its `onset`, and `remedies`. If `source`, the case's file or name, was imported,
    those are in the model's own settings. With `confirm`, a simulation from noise checks the fastest false mode, or
    else the scheme's peak.
    """
    need_layers(case, "false modes")
    limit = threshold_rate(case, threshold)
    case, rotation = lattice_of(case)
    angles = list(angles) or [case.physics.flow_angle, *usual_angles(case)]
    flows = flows_of(case, angles, list(shifts) or usual_shifts(case))
    origin = importers.origin(source) if source else None
    search = Search(flows, rotation, progress=progress)

    false = search.fastest(case, FALSE, least_growth(case), each_flow=True, task="Searching")
    worst = false.fastest
    flow = worst.flow if worst else search.flows[0]
    problem = search.problem(case, flow)
    is_false = false.rate > limit
    progress("True growth", 0, 1)
    trials = causes.Trials(search, case, false) if is_false and cause else None
    true = TrueGrowth.of(search, case, flow, limit)
    waves = ShorterWaves.of(problem, true.resolved) if true.resolved else None
    result = variables.growth_map(problem, false.in_flow(flow).modes, true)
    progress("True growth", 1, 1)

    step_is_unstable = is_beyond_limit(case, false.rate)
    matters = is_false and not step_is_unstable  # Beyond the step's limit, neither a size nor an onset means anything.
    named = _named_modes(search, case, false, true, limit, matters)
    size = saturation_velocity(search, worst) if worst and matters else math.nan
    share = onset_share(search, case, false, limit) if onset and matters else math.nan
    result = (
        result.assign(
            variables.of_peaks(worst, true)
            | variables.of_shorter_waves(waves)
            | variables.of_flows(flows, false)
            | variables.of_branches(named)
        )
        .assign(
            spurious_group_speed=variable(
                (), branches.group_speed(worst) if worst else math.nan, "group speed of the fastest false mode", "m s-1"
            ),
            onset_speed=variable(
                (),
                share * problem.case.column.speed.max(),
                "top speed of the flow at which false growth starts",
                "m s-1",
            ),
            saturation_velocity=variable(
                (), size, "rms velocity at which FESOM's friction stops the fastest false mode", "m s-1"
            ),
        )
        .assign_attrs(verdict=_verdict(false, true, limit), threshold=limit, symbols=problem.system.grid.source)
    )
    if origin:
        result.attrs |= {"model": str(origin), "left_out": "\n".join(origin.left_out)}
        result.attrs["warnings"] = "\n".join(origin.warnings)
    if step_is_unstable:
        result.attrs["step_limit"] = working_step(search, case, false, origin)
    if trials:
        result = _with_cause(result, search, case, false, trials.finish())
    if is_false and remedies:
        finder = Remedies(search, case, false, waves, limit, origin)
        found = finder.find()
        result = result.assign(variables.of_remedies(found))
        result.attrs |= {"remedies": len(found), "remedies_exhausted": int(finder.exhausted)}

    shown, kind = (worst, FALSE) if is_false else (true.resolved or true.unresolved, TRUE)
    if result.attrs["verdict"] == UNRESOLVED_GROWTH:
        shown = true.physical
    if shown:
        result = result.assign(mode_shape(problem, shown))
        if confirm and case.scheme.grid != IDEAL and not step_is_unstable:
            result = _with_simulation(result, problem, shown, kind, progress)
    return result


def _verdict(false: Maxima, true: TrueGrowth, limit: float) -> str:
    """The ocean's growth at the grid scale counts if the scheme has it too, or if it is strong and the fastest."""
    if false.rate > limit:
        return FALSE_GROWTH
    ocean = rate_of(true.ocean_unresolved)
    is_grown = min(ocean, rate_of(true.unresolved)) > limit
    is_dominant = ocean > UNRESOLVED_ALONE * limit and ocean == rate_of(true.continuous)
    return UNRESOLVED_GROWTH if is_grown or is_dominant else CLEAN


def _named_modes(
    search: Search, case: Case, false: Maxima, true: TrueGrowth, limit: float, with_others: bool
) -> list[tuple[str, Mode]]:
    worst = false.fastest
    staying = None
    rivals = []
    if worst and with_others:
        if branches.travels_far(worst):
            staying = branches.fastest_staying(search, case, worst, limit)
        rivals = branches.rivals(search, case, false, staying, limit)
    named = [("fastest", worst), ("staying", staying), *(("rival", mode) for mode in rivals)]
    named += [("resolved", true.resolved), ("unresolved", true.unresolved)]
    return [(role, mode) for role, mode in named if mode]


def _with_cause(
    result: xr.Dataset, search: Search, case: Case, false: Maxima, trials: dict[str, causes.Trial]
) -> xr.Dataset:
    cause = causes.cause({name: trial.left for name, trial in trials.items()}, false.rate)
    result = result.assign(variables.of_trials(case, trials) if trials else {}).assign_attrs(cause=cause)
    if cause == "grid" and (operator := causes.guilty_operator(search, case, false.modes[0])):
        result.attrs["operator"] = operator
    return result


def _with_simulation(result: xr.Dataset, problem: Discrete, mode: Mode, kind: Kind, progress: Progress) -> xr.Dataset:
    try:
        found = confirmation.confirm(problem, mode, kind, progress)
    except InputError as refusal:
        return result.assign_attrs(not_simulated=str(refusal))
    return result.assign(
        simulated_growth_rate=variable((), found.simulated, "growth from noise, next to the mode shown"),
        simulated_expected=variable((), found.fourier, "Fourier growth rate at that wavevector"),
    ).assign_attrs(confirmed=int(found.agrees))
