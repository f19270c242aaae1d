"""What the CF conventions ask of every file, whichever command made it."""

import netCDF4
import numpy as np
import xarray as xr

from .paths import storable

EPOCH = "1970-01-01"
TIME = {
    "units": f"seconds since {EPOCH} 00:00:00",
    "calendar": "proleptic_gregorian",
    "units_metadata": "leap_seconds: none",
    "standard_name": "time",
    "axis": "T",
}


def conforming(dataset: xr.Dataset) -> xr.Dataset:
    """A shallow copy with the encoding that CF requires. xarray reads it back unchanged."""
    dataset = dataset.copy()
    for name, variable in list(dataset.variables.items()):
        if variable.dtype.kind == "U":
            dataset[name] = variable.copy(data=np.vectorize(storable, otypes=[str])(variable.values))
    for name in dataset.variables.keys() & dataset.sizes.keys():
        # A coordinate variable must hold numbers without a fill value, or else be an array of characters.
        variable = dataset.variables[name]
        variable.encoding |= {"dtype": "S1"} if variable.dtype.kind in "UO" else {"_FillValue": None}
    return dataset


def in_seconds(run: xr.Dataset) -> xr.Dataset:
    """The run with `time` in plain seconds, also if xarray has decoded it or saved it in other units."""
    if "time" not in run.variables:
        return run
    time = run["time"].variable
    if time.dtype.kind in "if" and time.attrs.get("units", "s") in ("s", TIME["units"]):
        return run
    dates = xr.decode_cf(xr.Dataset({"dates": time.to_base_variable()}))["dates"].values
    if dates.dtype.kind == "M":
        seconds = (dates - np.datetime64(EPOCH)) / np.timedelta64(1, "s")
    elif dates.dtype.kind == "O":  # Beyond 2262, xarray uses cftime.
        seconds = np.asarray(netCDF4.date2num(dates, TIME["units"], TIME["calendar"]), float)
    else:
        return run
    converted = run.assign_coords(time=(time.dims, np.asarray(seconds, float), time.attrs | TIME))
    converted.set_close(run.close)
    return converted
