"""The lines of a verdict as the variables of `check.nc`."""

import json
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from eady.cases import Case
from eady.cases.water.variables import column_variables
from eady.runtime.threads import in_parallel

from .. import tolerances
from ..datasets.sampling import reciprocal_basis
from ..datasets.variables import variable, wave_dataset
from . import branches
from .causes import Trial
from .peaks import ShorterWaves, TrueGrowth
from .problem import FALSE, RESOLVED, TRUE, Discrete, Flow, Kind, Mode, rate_of
from .remedies import Remedy
from .search import Maxima

Variables = dict[str, xr.Variable]

_FAINTEST = 0.1  # of a kind's peak; slower growth hardly shows on the map, and is slow to label


def growth_map(problem: Discrete, false: Sequence[Mode], true: TrueGrowth) -> xr.Dataset:
    """Both kinds of growth in the worst flow, at the search's samples and peaks."""
    case = problem.case
    region = problem.region
    peaks = [mode.k for mode in (*false, true.resolved, true.unresolved) if mode]
    k = np.vstack(
        [region.samples(tolerances.SAMPLES), RESOLVED.within(region).samples(tolerances.TRUE_SAMPLES), *peaks]
    )
    k = np.unique(k, axis=0)

    def rates(kind: Kind, peak: float) -> list[float]:
        slowest = max(_FAINTEST * peak, tolerances.least_growth(case))
        band = kind.within(region)
        return in_parallel(lambda one: rate_of(problem.mode(one, kind, slowest)) if band.holds(one) else 0.0, k)

    false_rates = rates(FALSE, max(map(rate_of, false), default=math.inf))
    true_rates = rates(TRUE if true.unresolved else RESOLVED, rate_of(true.physical) or math.inf)
    basis = reciprocal_basis(case, region.rotation)
    result = wave_dataset(case, "check", k).assign(column_variables(case.column))
    return result.assign(
        growth_rate_physical=variable("wavevector", true_rates, "fastest true growth in the worst flow"),
        growth_rate_spurious=variable("wavevector", false_rates, "fastest false growth in the worst flow"),
        reciprocal_basis=variable(("basis", "xy"), basis, "reciprocal lattice vectors", "rad m-1"),
        top_speed=variable((), case.column.speed.max(), "speed of the fastest layer in the worst flow", "m s-1"),
    )


def of_peaks(worst: Mode | None, true: TrueGrowth) -> Variables:
    """Where there is no such mode, the first three are 0 and the others NaN."""
    found = {}
    for name, mode, none, meaning in (
        ("spurious_growth_rate", worst, 0, "fastest false mode"),
        ("physical_peak", true.physical, 0, "scheme's fastest true mode"),
        ("true_peak", true.continuous, 0, "fastest mode of the continuous equations"),
        ("resolved_peak", true.resolved, math.nan, "scheme's fastest true mode of 4 spacings or more"),
        ("resolved_true_peak", true.counterpart, math.nan, "continuous equations on the resolved peak's branch"),
        ("unresolved_peak", true.unresolved, math.nan, "scheme's fastest true mode of under 4 spacings"),
        (
            "unresolved_true_peak",
            true.ocean_unresolved,
            math.nan,
            "continuous equations' fastest mode under 4 spacings",
        ),
    ):
        prefix = name.removesuffix("_peak").removesuffix("_growth_rate")
        found[name] = variable((), float(mode.rate if mode else none), f"growth rate of the {meaning}")
        for axis, value in zip("xy", mode.k if mode else np.full(2, none, float), strict=True):
            found[f"{prefix}_k{axis}"] = variable((), value, f"wavevector along {axis} of the {meaning}", "rad m-1")
    return found


def of_shorter_waves(waves: ShorterWaves | None) -> Variables:
    good = bad = math.nan
    if waves:
        lengths = [math.nan, *(2 * np.pi / np.hypot(*waves.k.T)), math.nan]
        good, bad = lengths[waves.grown_well : waves.grown_well + 2]
    return {
        "shortest_good_wave": variable((), good, "wavelength down to which the scheme grows true waves well", "m"),
        "longest_poor_wave": variable((), bad, "next shorter true wave, which it does not", "m"),
    }


def of_flows(flows: Sequence[Flow], false: Maxima) -> Variables:
    angles, shifts = np.transpose(flows)
    return {
        "flow_angle": variable("background", angles, "angle of each flow that was searched", "degree"),
        "flow_shift": variable("background", shifts, "its flow_shift", "1"),
        "flow_spurious": variable(
            "background", [false.in_flow(flow).rate for flow in flows], "its fastest false growth"
        ),
    }


def of_branches(named: Sequence[tuple[str, Mode]]) -> Variables:
    """The modes that the verdict names, each after its role."""
    if not named:
        return {}
    roles, modes = zip(*named, strict=True)
    facts = {
        "growth_rate": (rate_of, "its growth rate", "s-1"),
        "kx": (lambda mode: mode.k[0], "its wavevector along x", "rad m-1"),
        "ky": (lambda mode: mode.k[1], "its wavevector along y", "rad m-1"),
        "depth": (branches.depth, "depth at which it has most energy", "m"),
        "group_speed": (branches.group_speed, "its group speed", "m s-1"),
        "source": (lambda mode: mode.source, "term of the budget that feeds it most", None),
        "round_off": (branches.may_be_round_off, "whether round-off may have made it", None),
        "raised": (branches.lives_where_raised, "whether it lives in layers whose N2 was raised", None),
    }
    role = variable(
        "branch", list(roles), "fastest, staying or rival false mode; resolved or unresolved true one", None
    )
    return {"branch_role": role} | {
        f"branch_{name}": variable("branch", [of(mode) for mode in modes], meaning, units)
        for name, (of, meaning, units) in facts.items()
    }


def of_trials(case: Case, trials: dict[str, Trial]) -> Variables:
    old = case.settings()

    def changes(trial: Trial) -> str:
        new = trial.case.settings()
        return json.dumps(
            {key: new.get(key) for key in sorted(old.keys() | new.keys()) if old.get(key) != new.get(key)}
        )

    return {
        "removed": variable("trial", list(trials), "source of error that was taken away", None),
        "trial_keys": variable("trial", [*map(changes, trials.values())], "the case keys that do so, as JSON", None),
        "growth_without": variable("trial", [one.left for one in trials.values()], "fastest false growth that is left"),
    }


def of_remedies(found: list[Remedy]) -> Variables:
    facts = {
        "name": (lambda one: one.parameter.name, "what to change", None),
        "keys": (lambda one: json.dumps(one.changes), "its case keys, as JSON", None),
        "lines": (lambda one: "\n".join(one.lines), "its lines for the namelists", None),
        "notes": (lambda one: "\n".join(one.notes), "what to know of those lines", None),
        "cost": (lambda one: one.cost, "share of the resolved peak that is lost", "1"),
        "shorter_cost": (lambda one: one.shorter_cost, "share of the shorter true waves' growth that is lost", "1"),
        "spurious": (lambda one: one.left, "fastest false growth that is left", "s-1"),
    }
    return {
        f"remedy_{name}": variable("remedy", [of(one) for one in found], meaning, units)
        for name, (of, meaning, units) in facts.items()
        if found
    }
