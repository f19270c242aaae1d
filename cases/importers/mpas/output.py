"""MPAS's restart and output files. Their attributes hold the whole namelist, and a restart also holds the mesh."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eady.ocean.files import naming, netcdf
from eady.ocean.levels import MPAS_NAME

from ..entries import Entry, printable
from ..lattice import AREA
from .placing import ATTRIBUTES

_TRUTH = {"YES": ".true.", "NO": ".false."}


@dataclass(frozen=True)
class Cells:
    """Each cell's `spacing` in m, and the `scale` by which hmix_scaleWithMesh multiplies its harmonic mixing."""

    file: str
    spacing: np.ndarray
    scale: np.ndarray

    @property
    def typical_spacing(self) -> float:
        return float(f"{np.median(self.spacing):.4g}")

    def finest_spacing(self, spacing: float) -> float:
        """The spacing at which the scale would be 1, judged by the hundredth of the cells nearest to `spacing`."""
        distance = abs(self.spacing - spacing)
        near = distance <= np.percentile(distance, 1)
        return float(f"{np.median(self.spacing[near] / self.scale[near]):.4g}")


@dataclass(frozen=True)
class Output:
    """What one netCDF file holds. There are no `entries` in a file that no forward run of MPAS-Ocean wrote."""

    entries: list[Entry]
    cells: Cells | None
    has_levels: bool


def read_output(path: Path, name: str) -> Output:
    with naming(path), netcdf(path) as dataset:
        attributes = {key: dataset.getncattr(key) for key in dataset.ncattrs()}
        is_run = str(attributes.get("config_ocean_run_mode")).strip() == "forward"
        entries = [
            Entry(name, ATTRIBUTES, printable(key), _typed(value))
            for key, value in attributes.items()
            if is_run and key.startswith("config_")
        ]
        return Output(entries, _cells(dataset.variables, name), MPAS_NAME in dataset.variables)


def _typed(value: Any) -> str:
    text = printable(str(value).strip())
    return _TRUTH.get(text, "'{}'".format(text.replace("'", "''"))) if isinstance(value, str) else text


def _cells(variables: Any, name: str) -> Cells | None:
    def read(variable: str) -> np.ndarray | None:
        if variable not in variables or np.dtype(variables[variable].dtype).kind != "f":
            return None
        values = np.ma.filled(variables[variable][:].astype(float), np.nan).ravel()
        return values if values.size and np.isfinite(values).all() and (values > 0).all() else None

    area = read("areaCell")
    density = read("meshDensity")
    if area is None:
        return None
    spacing = np.sqrt(area / (2 * AREA))
    if density is None or density.shape != area.shape:
        return Cells(name, spacing, spacing / np.percentile(spacing, 1))
    return Cells(name, spacing, (density / density.max()) ** -0.25)
