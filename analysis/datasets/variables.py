"""The names and units under which both routes write their results."""

from typing import Any

import numpy as np
import xarray as xr

from eady.cases import Case
from eady.cases.water.variables import column_variables

from .sampling import cutoff


def variable(dimensions: Any, values: Any, long_name: str, units: str | None = "s-1") -> xr.Variable:
    return xr.Variable(dimensions, values, {"long_name": long_name} | ({"units": units} if units else {}))


def wave_dataset(case: Case, content: str, wavevectors: np.ndarray, dimension: str = "wavevector") -> xr.Dataset:
    """A new dataset with `kx`, `ky` and the case. A profile or thicknesses add the water column's variables."""
    components = {
        f"k{axis}": variable(dimension, values, f"wavevector along {axis}", "rad m-1")
        for axis, values in zip("xy", wavevectors.T, strict=True)
    }
    column = column_variables(case.column) if case.physics.profile or case.scheme.thicknesses else {}
    return xr.Dataset(components | column, attrs=case.attributes(content) | {"cutoff": cutoff(case)})


def wavevectors_of(dataset: xr.Dataset) -> np.ndarray:
    return np.stack([dataset["kx"].values, dataset["ky"].values], -1)
