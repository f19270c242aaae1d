"""Open a mesh file, and find its variables and attributes however other tools have spelled and stacked them."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

import netCDF4
import numpy as np

from eady.runtime.netcdf import is_cut_short, open_raw
from eady.runtime.paths import expanded

from .tables import MeshError

FORMATS = "an MPAS, ICON or UGRID mesh, or the output of `eady run`"


class Contents:
    """A netCDF file whose names are looked up without regard to case or underscores."""

    def __init__(self, dataset: netCDF4.Dataset) -> None:
        self.variables = {_key(name): variable for name, variable in dataset.variables.items()}
        self._attributes = {_key(name): dataset.getncattr(name) for name in dataset.ncattrs()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self.variables

    def variable(self, name: str) -> netCDF4.Variable:
        if name not in self:
            raise MeshError(f"it has no variable {name}. Give the full grid file, with its planar coordinates.")
        return self.variables[_key(name)]

    def array(self, name: str, rank: int = 1) -> np.ndarray:
        """The last `rank` dimensions, with NaN for missing values. Joining files puts a time before them."""
        variable = self.variable(name)
        if not variable.size:
            raise MeshError(f"its variable {name} is empty. Give the full grid file.")
        extra = variable.ndim - rank
        if extra < 0:
            raise MeshError(f"its variable {name} has {variable.ndim} dimensions, not {rank}. Give the full grid file.")
        values = variable[(0,) * extra + (...,)]
        if extra and not np.ma.allequal(values, variable[(-1,) * extra + (...,)]):
            along = variable.dimensions[0]
            raise MeshError(f"its {name} changes along {along}. Keep one record, as with `ncks -d {along},0`.")
        return np.ma.filled(values.astype(float), np.nan)

    def attribute(self, name: str, default: Any = None) -> Any:
        return self._attributes.get(_key(name), default)

    def flag(self, name: str) -> str:
        return str(self.attribute(name, "")).strip(" \0").upper()


def _key(name: str) -> str:
    return name.replace("_", "").lower()


@contextlib.contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Contents]:
    """Whatever goes wrong while the file is open becomes a `MeshError` that names it."""
    # The netCDF library would take a name that is no local file for an address.
    if not expanded(path).is_file():
        raise MeshError(f"{path}: no such file. Check the path.")
    try:
        with open_raw(expanded(path).resolve()) as dataset:
            if is_cut_short(dataset):
                raise MeshError("the file is cut short. Copy or generate it again.")
            yield Contents(dataset)
    except MeshError as error:
        raise MeshError(f"{path}: {error}") from None
    except (OSError, RuntimeError, ValueError, TypeError, IndexError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MeshError(
            f"{path}: cannot be read as a netCDF mesh ({reason}). It may be empty, cut short or of another format; "
            f"give {FORMATS}."
        ) from None
