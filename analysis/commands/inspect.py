"""Open any of our files, or a mesh file, and add what is worth knowing about it."""

import numpy as np
import xarray as xr

from eady.cases import InputError
from eady.cases.runtime.files import PathLike
from eady.cases.runtime.netcdf import open_file
from eady.mesh import Mesh, MeshError, read_mesh
from eady.mesh.polygons import ugrid
from eady.mesh.tables import cross

from ..datasets.variables import variable
from ..simulation.energy import energy_growth


def inspect(path: PathLike) -> xr.Dataset:
    """The file, opened lazily. A run gains its mesh's quality and its `energy_growth_rate` as attributes.

    An MPAS or ICON file comes back as the mesh that eady makes of it.
    """
    dataset = open_file(path)
    content = dataset.attrs.get("eady_content")
    if content not in (None, "run"):
        return dataset
    try:
        mesh = read_mesh(path)
    except MeshError as error:
        dataset.close()
        raise InputError(str(error)) from None
    if content is None:
        dataset.close()
        dataset = ugrid(mesh, voronoi=bool((mesh.dual_length > 0).all())).assign_attrs(eady_content="mesh")
        dataset["largest_angle"] = variable("face", _angles(mesh).max(1), "largest angle of each face", "degree")
    elif dataset.sizes["time"] > 1:
        dataset.attrs["energy_growth_rate"] = energy_growth(dataset)
    dataset.attrs |= _quality(mesh)
    return dataset


def _angles(mesh: Mesh) -> np.ndarray:
    out, back = mesh.side_vector, -np.roll(mesh.side_vector, 1, 1)
    return np.degrees(np.arctan2(cross(out, back), (out * back).sum(-1)))


def _quality(mesh: Mesh) -> dict[str, object]:
    angles, ratio = _angles(mesh), mesh.dual_length / mesh.edge_length
    degrees, counts = np.unique((mesh.vertex_corners >= 0).sum(1), return_counts=True)
    return {
        "mesh_counts": [mesh.count(location) for location in ("vertex", "edge", "face")],
        "mesh_edge_lengths": [mesh.edge_length.min(), mesh.spacing, mesh.edge_length.max()],
        "mesh_angles": [angles.min(), angles.max()],
        "mesh_obtuse_faces": int((angles.max(1) > 90 + 1e-6).sum()),
        "mesh_dual_ratios": [ratio.min(), ratio.max()],
        "mesh_dual_cells": ", ".join(f"{count} of {sides} sides" for sides, count in zip(degrees, counts, strict=True)),
    }
