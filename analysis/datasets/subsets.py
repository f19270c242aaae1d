"""Results that other tools have cut down, such as a time slice from xarray or some variables from ncks."""

import contextlib
import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from eady.cases import InputError
from eady.runtime.conventions import in_seconds

_COLUMN = ("thickness", "flow", "flow_across", "shear", "shear_across", "stratification")
_LAYERED = ("u", "v", "w", "buoyancy", "normal_velocity", *_COLUMN)
_SERIES = ("step", "scale_exponent", "energy", "kinetic_energy", "potential_energy", "log_energy")
_TIMED = ("u", "v", "w", "buoyancy", "normal_velocity", "eta", *_SERIES)
# The dimensions that each kind of result has, and the least sizes of those that are fixed.
_DIMENSIONS = {
    "calibration": ("wavevector",),
    "column": ("z",),
    "modes": ("wavevector", "mode", "term", "z"),
    "sweep": ("wavevector",),
    "symbols": ("wavevector", "to_velocity", "from_velocity", "to_scalar", "from_scalar"),
    "validation": ("wavevector", "cut", "sample", "xy", "basis"),
}
_LEAST = {"cut": 2, "xy": 2, "basis": 2, "period": 2}


class IncompleteError(InputError):
    """A result lacks what its summary or picture needs."""


def restored(data: xr.Dataset) -> xr.Dataset:
    """Put back the dimension that xarray drops when one time, layer or wavevector is selected."""
    content = data.attrs.get("eady_content")
    if content == "run":
        return _with_axis(_with_axis(data, "z", _LAYERED), "time", _TIMED)
    if content == "spectrum" and "kx" in data and not data["kx"].ndim:
        return _with_axis(data, "wavevector", tuple(str(name) for name in data if not data[name].ndim))
    if content == "sweep":
        return data.expand_dims([name for name, coordinate in data.coords.items() if not coordinate.ndim])
    return data


def _with_axis(data: xr.Dataset, axis: str, names: tuple[str, ...]) -> xr.Dataset:
    if axis in data.dims:
        return data
    expanded = {name: data[name].variable.set_dims((axis, *data[name].dims)) for name in (axis, *names) if name in data}
    return data.drop_vars(expanded).assign(expanded)


def seconds(run: xr.Dataset) -> np.ndarray:
    """The time of each record since the start, also where xarray has made dates of it."""
    if "time" not in run.variables:
        raise IncompleteError("This part of a run lacks its variable `time`. Keep that when you cut the file.")
    return np.atleast_1d(in_seconds(run)["time"].values).astype(float)


@contextlib.contextmanager
def needing_all_of(data: xr.Dataset) -> Iterator[None]:
    """Turn an error into a message if its cause is a part that was cut from the result."""
    what = f"This part of a result ({data.attrs.get('eady_content')})"
    remedy = "Keep that when you cut the file, or use the whole one."
    if empty := [str(name) for name, size in data.sizes.items() if not size]:
        raise IncompleteError(f"{what} has nothing along `{empty[0]}`. Select at least one value.")
    try:
        yield
    except InputError:
        raise
    except (KeyError, IndexError, ValueError, TypeError) as error:
        named = re.search(r"'([^']+)'", str(error))
        if isinstance(error, KeyError) and named:
            raise IncompleteError(f"{what} lacks `{named[1]}`. {remedy}") from error
        if cut := _cut_dimensions(data):
            raise IncompleteError(f"{what} lacks some or all of its dimension `{cut[0]}`. {remedy}") from error
        raise


def _cut_dimensions(data: xr.Dataset) -> list[str]:
    chosen = [str(name) for name, coordinate in data.coords.items() if not coordinate.ndim]
    lost = [name for name in _DIMENSIONS.get(data.attrs.get("eady_content", ""), ()) if name not in data.dims]
    return chosen + lost + [name for name, least in _LEAST.items() if data.sizes.get(name, least) < least]
