"""The false and the true growth at one place: the verdict's search, with fewer samples and to fewer digits."""

import math
from dataclasses import replace

import xarray as xr

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit

from .. import tolerances
from ..variations import with_merged_layers
from ..verdict.branches import lives_where_raised
from ..verdict.problem import FALSE, RESOLVED, Kind, Mode, rate_of
from ..verdict.region import Region
from ..verdict.search import Search, Start


def local_growth(case: Case, threshold: float) -> xr.Dataset:
    """In the case's own flow. Rates are in 1/s, and 0 where they are well below the `threshold`.

    Many layers are merged for the scan. The peaks that it finds are then maximized again on all of them. So is the
    boundary of the Brillouin zone: the shortest false modes can be too thin for merged layers.
    """
    search = Search()
    slowest = tolerances.MAP_SLOWEST * threshold
    has_many = case.scheme.layers > tolerances.FEW_LAYERS
    scanned = with_merged_layers(case, tolerances.MAP_MERGED_LAYERS) if has_many else case

    def fastest(kind: Kind, samples: int) -> Mode | None:
        kind = replace(kind, precision=tolerances.MAP_PRECISION)
        found = search.fastest(scanned, kind, slowest, samples=samples)
        if has_many:
            shortest = [*map(Start, Region(case).beside_the_boundary())] if kind.false else []
            found = search.fastest(case, kind, slowest, starts=found.starts + shortest, samples=0)
        return found.fastest

    false = fastest(FALSE, tolerances.MAP_SAMPLES if has_many else tolerances.SAMPLES)
    true = fastest(RESOLVED, tolerances.MAP_TRUE_SAMPLES)
    return xr.Dataset(
        {
            "spurious_growth_rate": rate_of(false),
            "spurious_wavelength": false.spacings * case.mesh.spacing if false else math.nan,
            "resolved_peak": rate_of(true),
            "lives_where_raised": bool(false and false.rate > threshold and lives_where_raised(false)),
            "beyond_step_limit": is_beyond_limit(case, rate_of(false)),
        }
    )
