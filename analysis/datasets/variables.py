"""The names and units under which both routes write their results."""

from typing import Any

import numpy as np
import xarray as xr

from eady.cases import Case

from .sampling import cutoff


def variable(dimensions: Any, values: Any, long_name: str, units: str | None = "s-1") -> xr.Variable:
    return xr.Variable(dimensions, values, {"long_name": long_name} | ({"units": units} if units else {}))


def wave_dataset(case: Case, content: str, wavevectors: np.ndarray, dimension: str = "wavevector") -> xr.Dataset:
    """A dataset that holds only `kx`, `ky` and the case so far."""
    components = {
        f"k{axis}": variable(dimension, values, f"wavevector along {axis}", "rad m-1")
        for axis, values in zip("xy", wavevectors.T, strict=True)
    }
    return xr.Dataset(components, attrs=case.attributes(content) | {"cutoff": cutoff(case)})


def wavevectors_of(dataset: xr.Dataset) -> np.ndarray:
    return np.stack([dataset["kx"].values, dataset["ky"].values], -1)
