"""One verdict for the tests of its report, its JSON and its picture."""

from functools import cache

import numpy as np
from support import make_case

from eady.analysis import check
from eady.runtime.units import DAY


@cache
def sample_verdict():
    """A real false mode in the top layer, with invented figures for the lines that are slow to compute."""
    case = make_case("fesom2", layers=4, flow_angle=45, flow_shift=0.5)
    found = check(case, angles=[45], shifts=[0.5], cause=False, onset=False, remedies=False, confirm=False)
    return found.assign(
        onset_speed=0.14,
        removed=("trial", ["time step", "grid", "layers"]),
        trial_keys=("trial", ["{}", '{"scheme.backscatter": 0}', '{"scheme.layers": 16}']),
        growth_without=("trial", [1 / (2.5 * DAY), 0, 2 / DAY]),
        remedy_name=("remedy", ["more upwinding", "a shorter step"]),
        remedy_keys=("remedy", ['{"scheme.upwinding": 0.5}', '{"run.dt": 300.0}']),
        remedy_lines=("remedy", ["", ""]),
        remedy_cost=("remedy", [0.123, 0.004]),
        remedy_shorter_cost=("remedy", [0.456, np.nan]),
        remedy_spurious=("remedy", [1 / (300 * DAY), 1 / (40 * DAY)]),
    ).assign_attrs(cause="grid", operator="momentum_advection", remedies=2, remedies_exhausted=0)
