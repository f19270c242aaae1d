"""Read MPAS, ICON and UGRID meshes and our own output, trusting only the vertices, the faces and the periods."""

import math
import os
from collections.abc import Sequence

import netCDF4
import numpy as np

from .closing import PLANAR, close, merge_images
from .contents import FORMATS, Contents, opened
from .recognise import SIX_DIGITS, recognise
from .seams import EdgeLengths, Period
from .tables import Mesh, MeshError

Given = Sequence[float | None]

_KEYS = ("mesh.x_period", "mesh.y_period")
_MPAS_PERIODS = (("x_period", "x_offset"), ("y_period", "y_offset"))
_ICON_PERIODS = (("domain_length",), ("domain_height",))
_KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres")


def vertex_count(path: str | os.PathLike[str]) -> int:
    """About how many vertices a mesh file holds, from its header alone."""
    with opened(path) as file:
        names = [name for name in ("mesh_node_index", "xCell", "cartesian_x_vertices") if name in file]
        names += [name for topology in _topologies(file) for name in topology.node_coordinates.split()]
        return file.variable(names[0]).shape[-1] if names else 0


def read_mesh(path: str | os.PathLike[str], periods: Given = (None, None)) -> Mesh:
    """Read a doubly periodic planar mesh. One that is a regular lattice gets its `lattice`.

    `periods` along x and y, in m, take the place of those that the file states or lacks. Either may be None.
    """
    is_pair = np.iterable(periods) and len(periods) == 2
    if not is_pair or not all(period is None or 0 < period < math.inf for period in periods):
        raise MeshError(f"The periods {periods} are not two positive lengths. Give them in m, or None for the file's.")
    with opened(path) as file:
        if "mesh_periods" in file:
            return _own(file, periods)
        if "cellsOnVertex" in file:
            return _mpas(file, periods)
        if "vertex_of_cell" in file:
            return _icon(file, periods)
        if _topologies(file):
            return _ugrid(file, periods)
        raise MeshError(
            "it holds no mesh: neither MPAS's cellsOnVertex, nor ICON's vertex_of_cell, nor a UGRID topology with "
            f"faces. Give {FORMATS}."
        )


def _own(file: Contents, given: Given) -> Mesh:
    periods = file.array("mesh_periods", 2)
    original = file.array("mesh_node_index").astype(int)
    for key, length, own in zip(_KEYS, given, periods.diagonal(), strict=True):
        if length is not None and not math.isclose(length, own, rel_tol=SIX_DIGITS):
            raise MeshError(f"eady wrote it with the exact period {own:.9g}, not {length:.9g}. Leave out {key}.")
    nodes = np.stack([file.array("mesh_node_x"), file.array("mesh_node_y")], 1)
    faces = file.array("mesh_face_nodes", 2).astype(int)
    images = np.rint((nodes - nodes[original]) @ np.linalg.inv(periods)).astype(int)
    mesh = Mesh.from_faces(periods, nodes[: original.max() + 1], original[faces], images[faces])
    return recognise(mesh) if file.flag("mesh_is_regular") == "YES" else mesh


def _mpas(file: Contents, given: Given) -> Mesh:
    if "YES" in (file.flag("on_a_sphere"), file.flag("OnSphere")):
        raise MeshError(f"this MPAS mesh lies on a sphere. {PLANAR}")
    if file.flag("is_periodic") == "NO" and None in given:
        raise MeshError(
            f"this MPAS mesh is not periodic (is_periodic = NO). {PLANAR} If this one is, set {' and '.join(_KEYS)}."
        )
    xy = np.stack([file.array("xCell"), file.array("yCell")], 1)
    triangles = _indices(file.array("cellsOnVertex", 2) - 1, len(xy))
    if triangles.shape[1] != 3:
        raise MeshError("its dual faces are not triangles. Give a triangular or Voronoi mesh.")
    return close(_finite(xy), triangles, _periods(file, _MPAS_PERIODS, given), _edge_lengths(file, "dcEdge"))


def _icon(file: Contents, given: Given) -> Mesh:
    geometry = int(file.attribute("grid_geometry", 2))
    if geometry != 2:
        shape = {1: "a sphere", 3: "a channel"}.get(geometry, "not a torus")
        raise MeshError(f"this ICON grid is {shape} (grid_geometry = {geometry}; a torus has 2). {PLANAR}")
    xy = np.stack([file.array("cartesian_x_vertices"), file.array("cartesian_y_vertices")], 1)
    if "cartesian_z_vertices" in file and np.ptp(file.array("cartesian_z_vertices")) > 0:
        raise MeshError(f"this ICON grid is not flat, like a sphere. {PLANAR}")
    triangles = _indices(file.array("vertex_of_cell", 2).T - 1, len(xy))
    return close(_finite(xy), triangles, _periods(file, _ICON_PERIODS, given), _edge_lengths(file, "edge_length"))


def _topologies(file: Contents) -> list[netCDF4.Variable]:
    """The UGRID topologies that have faces."""
    needed = {"node_coordinates", "face_node_connectivity"}
    return [variable for variable in file.variables.values() if needed <= set(variable.ncattrs())]


def _ugrid(file: Contents, given: Given) -> Mesh:
    # A file may hold the dual too, whose faces have more corners.
    tables = [(topology, _face_nodes(file, topology)) for topology in _topologies(file)]
    topology, faces = min(tables, key=lambda table: table[1].shape[1])
    if faces.shape[1] > 4 or (faces.shape[1] == 4 and np.isnan(faces).any()):
        raise MeshError("its faces are not all triangles or all squares. For hexagons, give their dual triangles.")
    xy = _finite(_node_positions(file, topology))
    periods = _periods(file, _MPAS_PERIODS, given)
    return close(*merge_images(xy, _indices(faces, len(xy)), periods), periods)


def _face_nodes(file: Contents, topology: netCDF4.Variable) -> np.ndarray:
    """(F, most corners), counted from 0 and padded with NaN."""
    table = file.variable(topology.face_node_connectivity)
    faces = file.array(table.name, 2) - int(getattr(table, "start_index", 0))
    if getattr(topology, "face_dimension", None) == table.dimensions[-1]:
        faces = faces.T
    faces[faces < 0] = np.nan
    return faces[:, ~np.isnan(faces).all(0)]


def _node_positions(file: Contents, topology: netCDF4.Variable) -> np.ndarray:
    """(V, 2), in m. UGRID lists coordinates in any order, and may list longitude and latitude beside x and y."""
    listed = [file.variable(name) for name in topology.node_coordinates.split()]
    planar = [axis for axis in listed if not _says(axis, "units").startswith(("degree", "rad"))]
    planar = [axis for axis in planar if _says(axis, "standard_name") not in ("longitude", "latitude")][:2]
    if len(planar) < 2:
        raise MeshError("its nodes have no planar coordinates, as on a sphere. Give x and y in m, not in degrees.")
    planar.sort(key=lambda axis: _says(axis, "standard_name") == "projection_y_coordinate")
    return np.stack(
        [file.array(axis.name) * (1000 if _says(axis, "units") in _KILOMETRES else 1) for axis in planar], 1
    )


def _says(variable: netCDF4.Variable, attribute: str) -> str:
    return str(getattr(variable, attribute, "")).strip().lower()


def _periods(file: Contents, attributes: Sequence[Sequence[str]], given: Given) -> list[Period]:
    """Along each axis the period that is given, or else the first of its `attributes` that is not 0."""
    x, y = periods = [
        _stated_period(file, names, key) if length is None else Period(float(length), key, key)
        for names, key, length in zip(attributes, _KEYS, given, strict=True)
    ]
    if not x.length and not y.length:
        raise MeshError(
            f"it states no periods ({x.name}, {y.name}). Set {x.key} and {y.key} in m, or add those attributes."
        )
    for period in periods:
        if not period.length and file.attribute(period.name) is None:
            raise MeshError(f"it states no {period.name}. Set {period.key}, in m.")
        if not period.length:
            raise MeshError(f"{period.name} is 0, as in a channel. {PLANAR} If this one is, set {period.key}.")
    return periods


def _stated_period(file: Contents, names: Sequence[str], key: str) -> Period:
    for name in names:
        value = file.attribute(name, 0)
        try:
            length = float(value)
        except (TypeError, ValueError):
            length = math.nan
        if not 0 <= length < math.inf:
            raise MeshError(f"{name} = {value} is no length. Set {key}, in m.")
        if length:
            return Period(length, name, key)
    return Period(0.0, names[0], key)


def _edge_lengths(file: Contents, name: str) -> EdgeLengths | None:
    return EdgeLengths(name, file.array(name)) if name in file and file.variable(name).size else None


def _finite(xy: np.ndarray) -> np.ndarray:
    if not np.isfinite(xy).all():
        raise MeshError("some coordinates are missing or not finite. Regenerate the mesh.")
    return xy


def _indices(faces: np.ndarray, vertices: int) -> np.ndarray:
    if not ((faces >= 0) & (faces < vertices)).all():
        raise MeshError(f"some faces lack a corner, as at a wall or in a damaged file. {PLANAR}")
    return faces.astype(int)
