"""Open netCDF files, with a plain message for those that cannot be trusted."""

import tomllib
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ..errors import InputError
from ..schema import FORMAT_VERSION, flatten, with_defaults
from .files import PathLike


def is_cut_short(dataset: netCDF4.Dataset) -> bool:
    """Whether a classic file is smaller than its data. The library would read the missing part as zeros."""
    if not dataset.data_model.startswith("NETCDF3"):
        return False
    needed = sum(int(np.prod(variable.shape)) * variable.dtype.itemsize for variable in dataset.variables.values())
    return Path(dataset.filepath()).stat().st_size < needed


def open_file(path: PathLike) -> xr.Dataset:
    """Open a netCDF file lazily, with a plain message if it is none or is from a later release."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    try:
        with netCDF4.Dataset(Path(path).resolve()) as raw:
            if is_cut_short(raw):
                raise InputError(f"{path}: the file is cut short. Copy or compute it again.")
        dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as netCDF ({getattr(error, 'strerror', None) or error}). It may be empty, "
            "cut short or of another format. Give a file that eady wrote, or an MPAS or ICON mesh."
        ) from None
    if "eady_content" in dataset.attrs and dataset.attrs["format_version"] > FORMAT_VERSION:
        dataset.close()
        raise InputError(f"{path} was written by eady {dataset.attrs['eady_version']}, in a newer format. Upgrade.")
    return dataset


def stored_settings(dataset: xr.Dataset) -> dict[str, Any]:
    """The `section.key` values of the case in a file. No plugin is loaded."""
    return with_defaults(flatten(tomllib.loads(dataset.attrs["case"])))
