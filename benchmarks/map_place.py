"""One place of a map, against a verdict in the same flow."""

import logging
import sys

import loky
import numpy as np
from setups import MODELS
from timing import Results, job, timed

from eady.analysis import check
from eady.analysis.mapping.growth import local_growth
from eady.analysis.tolerances import PROFILE_THRESHOLD
from eady.cases import Case, load_case

# The interfaces of FESOM2's usual 47 levels, in m, as in the aux3d.out of its mesh pi.
_LEVELS = [0, 5, *range(10, 101, 10), 115, 135, 160, 190, 230, 280, 340, 410, 490, 580, 680, 790, 910, 1040, 1180]
_LEVELS += [1330, 1500, 1700, 1920, *range(2150, 5651, 250), 6000, 6250]
_COLUMNS = ("gulf-stream-mean", "pacific-gyre")  # a current, and the quiet water that most places have
_ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_AGREEMENT = 0.25


def _both(case: Case) -> tuple[float, float]:
    """The seconds of the verdict and of the place."""
    own_flow = {"angles": [case.physics.flow_angle], "shifts": [0]}
    whole, verdict = timed(check, case, **own_flow, cause=False, onset=False, remedies=False, confirm=False)
    quick, place = timed(local_growth, case, PROFILE_THRESHOLD)
    for name in ("spurious_growth_rate", "resolved_peak"):
        ours, theirs = place[name].item(), np.nan_to_num(verdict[name].item())
        if max(ours, theirs) > PROFILE_THRESHOLD and abs(ours - theirs) > _AGREEMENT * theirs:
            sys.exit(f"map: the place's {name} is {ours:.3g} 1/s, and the verdict's {theirs:.3g}")
    return whole, quick


def _ratio(model: str) -> float:
    logging.getLogger("eady").setLevel(logging.ERROR)
    layers = {"scheme.thicknesses": np.diff(_LEVELS).tolist()}
    cases = [load_case(model, layers | {"physics.profile": column}) for column in _COLUMNS]
    local_growth(cases[0], PROFILE_THRESHOLD)
    whole, quick = np.sum([_both(case) for case in cases], axis=0)
    return whole / quick


@job("map_vs_check")
def map_place() -> Results:
    """Both run in a process with one thread, as a map's workers do."""
    with loky.ProcessPoolExecutor(1, env=_ONE_THREAD) as pool:
        return {model: {"map_vs_check": pool.submit(_ratio, model).result()} for model in MODELS}
