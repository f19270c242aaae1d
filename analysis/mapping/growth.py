"""The false and the true growth at one place."""

import math

import xarray as xr

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit

from ..verdict.branches import lives_where_raised
from ..verdict.peaks import true_growth
from ..verdict.problem import FALSE, RESOLVED, Flow, rate_of
from ..verdict.search import Search


def local_growth(case: Case, threshold: float) -> xr.Dataset:
    """In the case's own flow. Rates are in 1/s, and 0 where they are well below the `threshold`."""
    search, slowest = Search(), threshold / 2
    false = search.fastest(case, FALSE, slowest).fastest
    true = true_growth(search, case, Flow(case.physics.flow_angle, case.physics.flow_shift), RESOLVED, slowest)
    return xr.Dataset(
        {
            "spurious_growth_rate": rate_of(false),
            "spurious_wavelength": false.spacings * case.mesh.spacing if false else math.nan,
            "resolved_peak": rate_of(true),
            "lives_where_raised": bool(false and false.rate > threshold and lives_where_raised(false)),
            "beyond_step_limit": is_beyond_limit(case, rate_of(false)),
        }
    )
