"""The variables of a profile in a netCDF file. Each may lie on a vertical axis of its own."""

from typing import TYPE_CHECKING

import numpy as np

from eady.runtime.errors import InputError

from .files import netcdf
from .quantities import MOST_ROWS, VERTICAL, Series, recognise
from .units import is_unit

if TYPE_CHECKING:
    import netCDF4


def netcdf_series(data: bytes) -> list[Series]:
    """The variables with known names, unpacked, with NaN for fill values."""
    with netcdf(data) as dataset:
        known = {variable: found for variable in dataset.variables.values() if (found := identify(variable))}
        for variable, quantity in known.items():
            if quantity not in VERTICAL and len(_long_dimensions(variable)) > 1:
                shape = " × ".join(f"{size} {name}" for name, size in _long_dimensions(variable).items())
                raise InputError(f"{variable.name} is {shape}. A profile is one place and time: select or average.")
        return [_series(variable, name) for variable, name in known.items() if len(_long_dimensions(variable)) == 1]


def identify(variable: "netCDF4.Variable") -> str | None:
    """The quantity in a variable. Its descriptions count before its name: a model's `temp` is often potential."""
    if variable.size < 2 or getattr(variable.dtype, "kind", "") not in ("f", "i", "u"):
        return None
    unit = _attribute(variable, "units")
    if " since " in unit or variable.name.endswith(("_bnds", "_bounds")):
        return None
    for name in (_attribute(variable, "standard_name"), _attribute(variable, "long_name"), variable.name):
        if known := recognise(name):
            is_index = variable.dimensions == (variable.name,) and known[0] not in VERTICAL
            return None if is_index else known[0]
    if unit and (variable.dimensions == (variable.name,) or _attribute(variable, "axis") == "Z"):
        return next((kind for kind in VERTICAL if is_unit(unit, kind)), None)
    return None


def _attribute(variable: "netCDF4.Variable", name: str) -> str:
    return str(getattr(variable, name, "")).strip()


def _long_dimensions(variable: "netCDF4.Variable") -> dict[str, int]:
    return {name: size for name, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1}


def _series(variable: "netCDF4.Variable", quantity: str) -> Series:
    if variable.size > MOST_ROWS:
        raise InputError(f"{variable.name} has {variable.size} values, and the limit is {MOST_ROWS}. Average it.")
    values = np.ma.filled(variable[:].astype(float), np.nan).ravel()
    unit = _attribute(variable, "units") or (recognise(variable.name) or ("", ""))[1]
    return Series(variable.name, quantity, unit, values, *_long_dimensions(variable))
