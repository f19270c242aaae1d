"""The eigenvalues of the advection symbols, along the flow."""

import numpy as np
import xarray as xr

from eady.cases import Case
from eady.cases.catalogue import paper_variants

from ..bridge.problem import grid_of
from ..datasets.sampling import cutoff
from ..datasets.variables import variable

_SAMPLES = 200
_MOST_BRANCHES = 4


def advection_eigenvalues() -> xr.Dataset:
    """For unit flow and spacing along x, where exact advection has the eigenvalue i k."""
    base = Case().updated({"mesh.spacing": 1.0})
    chosen = [variant for variant in paper_variants() if not variant.grid.startswith("quad")]
    k = np.linspace(0, cutoff(base), _SAMPLES)
    operators = ["momentum_advection", "scalar_advection"]
    values = np.full((len(operators), len(chosen), _SAMPLES, _MOST_BRANCHES), complex(np.nan, np.nan))
    for column, variant in enumerate(chosen):
        grid = grid_of(base.updated(variant.settings))
        for row, operator in enumerate(operators):
            found = np.linalg.eigvals(grid.symbol(operator, base.physics.direction)(np.outer(k, [1, 0])))
            values[row, column, :, : found.shape[1]] = np.take_along_axis(found, np.argsort(found.imag), 1)
    dimensions = ("operator", "variant", "wavenumber", "branch")
    return xr.Dataset(
        {
            "turning": variable(dimensions, values.imag, "imaginary part of the eigenvalue, in U/a", "1"),
            "damping": variable(dimensions, values.real, "real part of the eigenvalue, in U/a", "1"),
        },
        {
            "operator": operators,
            "variant": list(map(str, chosen)),
            "wavenumber": variable("wavenumber", k, "wavenumber times the spacing", "1"),
        },
        base.attributes("advection figure") | {"cutoff": cutoff(base)},
    )
