"""Open any file that eady writes or reads, and add what is worth knowing about it."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.loader import from_settings, varied
from eady.cases.recognise import case_of
from eady.cases.schema import canonical_key
from eady.mesh import Mesh, MeshError, read_mesh
from eady.mesh.polygons import ugrid
from eady.mesh.tables import cross
from eady.runtime.netcdf import open_file
from eady.runtime.paths import PathLike, expanded

from ..datasets.column import column_of_case, column_of_result
from ..datasets.subsets import needing_all_of, restored
from ..datasets.variables import variable
from ..simulation.energy import energy_growth

_PERIODS = ("mesh.x_period", "mesh.y_period")


def inspect(
    path: PathLike | Case, overrides: Mapping[str, object] | None = None, *, column: bool = False
) -> xr.Dataset:
    """A result, opened lazily. A run gains its mesh's quality and its `energy_growth_rate` as attributes.

    A mesh file comes back as the mesh that eady makes of it. A case, a profile or a file of levels comes back as its
    water column, with `section.key` overrides on top. So does a result, with `column`.
    """
    overrides = {canonical_key(key): value for key, value in (overrides or {}).items()}
    if isinstance(path, Case):
        return column_of_case(varied(path, overrides))
    path = expanded(path)
    if case := case_of(path, overrides):
        return column_of_case(case)
    dataset = open_file(path)
    try:
        result = (
            _result(path, dataset, overrides) if "eady_content" in dataset.attrs else _mesh(path, dataset, overrides)
        )
        if column:
            with dataset, needing_all_of(result):
                return column_of_result(result)
    except BaseException:
        dataset.close()
        raise
    return result


def _result(path: Path, dataset: xr.Dataset, overrides: Mapping[str, object]) -> xr.Dataset:
    if overrides:
        raise InputError(f"{path} is a result, so {', '.join(overrides)} would have no effect. Leave out --set.")
    result = restored(dataset)
    if result is not dataset:
        result.set_close(dataset.close)
    if result.attrs["eady_content"] == "run":
        # Part of a run is still worth looking at, without its mesh or its energy.
        with contextlib.suppress(MeshError, InputError):
            result.attrs |= _quality(read_mesh(path))
        with contextlib.suppress(InputError):
            result.attrs["energy_growth_rate"] = energy_growth(result)
    return result


def _mesh(path: Path, dataset: xr.Dataset, overrides: Mapping[str, object]) -> xr.Dataset:
    dataset.close()
    if {"kx", "buoyancy", "log_energy"} & dataset.variables.keys() and "mesh_periods" not in dataset:
        raise InputError(
            f"{path} looks like part of a result, but has lost the global attributes that say of which case. "
            "Save a Dataset and not one variable, and give keep_attrs=True to xarray's reductions."
        )
    if idle := [key for key in overrides if key not in _PERIODS]:
        raise InputError(f"{', '.join(idle)} would have no effect on a mesh file. It takes {' and '.join(_PERIODS)}.")
    keys = from_settings({"mesh.file": str(path)}, overrides).mesh
    try:
        mesh = read_mesh(path, (keys.x_period, keys.y_period))
    except MeshError as error:
        raise InputError(str(error)) from None
    result = ugrid(mesh, voronoi=bool((mesh.dual_length > 0).all())).assign_attrs(_quality(mesh), eady_content="mesh")
    return result.assign(largest_angle=variable("face", _angles(mesh).max(1), "largest angle of each face", "degree"))


def _angles(mesh: Mesh) -> np.ndarray:
    out = mesh.side_vector
    back = -np.roll(mesh.side_vector, 1, 1)
    return np.degrees(np.arctan2(cross(out, back), (out * back).sum(-1)))


def _quality(mesh: Mesh) -> dict[str, object]:
    angles = _angles(mesh)
    ratio = mesh.dual_length / mesh.edge_length
    degrees, counts = np.unique((mesh.vertex_corners >= 0).sum(1), return_counts=True)
    return {
        "mesh_counts": [mesh.count(location) for location in ("vertex", "edge", "face")],
        "mesh_edge_lengths": [mesh.edge_length.min(), mesh.spacing, mesh.edge_length.max()],
        "mesh_angles": [angles.min(), angles.max()],
        "mesh_obtuse_faces": int((angles.max(1) > 90 + 1e-6).sum()),
        "mesh_dual_ratios": [ratio.min(), ratio.max()],
        "mesh_dual_cells": ", ".join(f"{count} of {sides} sides" for sides, count in zip(degrees, counts, strict=True)),
    }
