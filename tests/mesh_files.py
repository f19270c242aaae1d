"""Mesh files as MPAS, ICON and UGRID write them."""

import numpy as np
import pytest
import xarray as xr
from support import DATA

from eady.mesh import jittered_mesh, regular_mesh

SPACING = 21000.0
FAULTS = DATA / "faults"
LATTICE, ROUGH = regular_mesh(7, 8, SPACING), jittered_mesh(12, 12, SPACING, 0.3)
PUBLIC_MESHES = {
    "mpas/regular_16x18": (288, True),
    "mpas/regular_16x18_raw": (288, True),
    "mpas/distorted": (288, False),
    "mpas/rounded_period": (24, True),
    "icon/torus_416": (208, True),
    "icon/torus_24": (12, True),
    "icon/torus_skew": (60, True),
    "icon/torus_stretched": (48, False),
}


def shuffled(mesh):
    """Positions and 1-based triangles, renumbered, some clockwise, with some vertices a period away."""
    random = np.random.default_rng(3)
    order = random.permutation(mesh.count("vertex"))
    xy = mesh.vertex_xy[order] + random.integers(-1, 1, (len(order), 1)) * mesh.periods[0] + 777.0
    triangles = random.permutation(np.argsort(order)[mesh.face_vertices] + 1)
    return xy, random.permuted(triangles, axis=1).astype(np.int32)


def written(variables, attributes, **options):
    """Attributes that are None are left out."""
    attributes = {name: value for name, value in attributes.items() if value is not None}
    xr.Dataset(variables, attrs=attributes).to_netcdf("mesh.nc", engine="netcdf4", **options)
    return "mesh.nc"


def write_mpas(mesh, lengths=None, **attributes):
    xy, triangles = shuffled(mesh)
    variables = {"xCell": ("nCells", xy[:, 0]), "yCell": ("nCells", xy[:, 1]), "cellsOnVertex": (("v", "d"), triangles)}
    if lengths is not None:
        variables["dcEdge"] = ("nEdges", lengths[::-1])
    periods = {"x_period": mesh.periods[0, 0], "y_period": float(f"{mesh.periods[1, 1]:.6g}")}
    attributes = {"on_a_sphere": "NO  ", "is_periodic": "YES "} | periods | attributes
    return written(variables, attributes, format="NETCDF3_64BIT")


def write_icon(mesh, lengths=None, **attributes):
    xy, triangles = shuffled(mesh)
    variables = {f"cartesian_{axis}_vertices": ("vertex", values) for axis, values in zip("xy", xy.T, strict=True)}
    if lengths is not None:
        variables["edge_length"] = ("edge", lengths[::-1].astype(np.float32))
    periods = {"domain_length": mesh.periods[0, 0], "domain_height": mesh.periods[1, 1], "grid_geometry": 2}
    return written(variables | {"vertex_of_cell": (("nv", "c"), triangles.T)}, periods | attributes)


def write_ugrid(xy, faces, start=0, units="m", transposed=False, **attributes):
    """A negative corner is padding."""
    topology = {"cf_role": "mesh_topology", "node_coordinates": "north east", "face_node_connectivity": "elements"}
    table = xr.Variable(("element", "n"), np.where(faces < 0, 9999, faces + start).astype(np.int32))
    table.attrs = {"start_index": start, "_FillValue": 9999}
    variables = {
        "grid": ((), 0, topology | {"face_dimension": "element"}),
        "east": ("node", xy[:, 0], {"units": units, "standard_name": "projection_x_coordinate"}),
        "north": ("node", xy[:, 1], {"units": units, "standard_name": "projection_y_coordinate"}),
        "elements": table.T if transposed else table,
    }
    return written(variables, attributes)


def edited(path, change):
    change(xr.load_dataset(path)).to_netcdf("edited.nc")
    return "edited.nc"


def assert_same_mesh(read, made):
    assert (read.lattice is None) == (made.lattice is None)
    assert read.count("vertex") == made.count("vertex")
    assert read.periods == pytest.approx(made.periods, rel=1e-5, abs=1e-5 * made.spacing)
    assert np.sort(read.edge_length) == pytest.approx(np.sort(made.edge_length), rel=1e-4)
