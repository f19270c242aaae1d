"""The false and the true growth at one place: the verdict's search, with fewer samples and to fewer digits."""

import math

import xarray as xr

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit

from ..variations import with_merged_layers
from ..verdict.branches import lives_where_raised
from ..verdict.problem import RESOLVED, Kind, Mode, rate_of
from ..verdict.search import Search

_FALSE_SAMPLES, _TRUE_SAMPLES = 48, 12
_LAYERS = 16  # on which a deeper stack is screened
_SLOWEST = 0.7  # of the threshold


class _Rough(Kind):
    precision = 0.03


def local_growth(case: Case, threshold: float) -> xr.Dataset:
    """In the case's own flow. Rates are in 1/s, and 0 where they are well below the `threshold`."""
    search, screened = Search(), with_merged_layers(case, _LAYERS)

    def fastest(kind: Kind, samples: int) -> Mode | None:
        found = search.fastest(screened, kind, _SLOWEST * threshold, samples=samples)
        if screened is not case:
            found = search.fastest(case, kind, _SLOWEST * threshold, starts=found.starts, samples=0)
        return found.fastest

    false, true = fastest(_Rough(True), _FALSE_SAMPLES), fastest(_Rough(False, RESOLVED.spacings), _TRUE_SAMPLES)
    return xr.Dataset(
        {
            "spurious_growth_rate": rate_of(false),
            "spurious_wavelength": false.spacings * case.mesh.spacing if false else math.nan,
            "resolved_peak": rate_of(true),
            "lives_where_raised": bool(false and false.rate > threshold and lives_where_raised(false)),
            "beyond_step_limit": is_beyond_limit(case, rate_of(false)),
        }
    )
