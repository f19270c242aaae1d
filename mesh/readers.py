"""Read MPAS and ICON meshes and our own output, trusting only the vertices, the faces and the periods."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from eady.cases.runtime.netcdf import is_cut_short

from .lattice import shortest
from .recognise import recognise
from .tables import Mesh, MeshError

_PLANAR = "Give a planar mesh that is periodic in both directions."


class _Contents:
    """A netCDF file whose names are looked up without regard to case or underscores."""

    def __init__(self, dataset: netCDF4.Dataset) -> None:
        self._variables = {self._key(name): variable for name, variable in dataset.variables.items()}
        self._attributes = {self._key(name): dataset.getncattr(name) for name in dataset.ncattrs()}

    @staticmethod
    def _key(name: str) -> str:
        return name.replace("_", "").lower()

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._variables

    def variable(self, name: str) -> netCDF4.Variable:
        if name not in self:
            raise MeshError(f"it has no variable {name}. Give the full grid file, with its planar coordinates.")
        return self._variables[self._key(name)]

    def array(self, name: str) -> np.ndarray:
        variable = self.variable(name)
        variable.set_auto_mask(False)
        return np.asarray(variable[:])

    def attribute(self, *names: str, default: Any = None) -> Any:
        return next((self._attributes[key] for key in map(self._key, names) if key in self._attributes), default)

    def flag(self, *names: str) -> str:
        return str(self.attribute(*names, default="")).strip(" \0").upper()


@contextlib.contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[_Contents]:
    # The netCDF library would take a name that is no local file for an address.
    if not Path(path).is_file():
        raise MeshError(f"{path}: no such file. Check the path.")
    try:
        with netCDF4.Dataset(Path(path).resolve()) as dataset:
            if is_cut_short(dataset):
                raise MeshError("the file is cut short. Copy or generate it again.")
            yield _Contents(dataset)
    except MeshError as error:
        raise MeshError(f"{path}: {error}") from None
    except (OSError, RuntimeError, ValueError, TypeError, IndexError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MeshError(
            f"{path}: cannot be read as a netCDF mesh ({reason}). It may be empty, cut short or of another format; "
            "give an MPAS or ICON grid file, or the output of `eady run`."
        ) from None


def vertex_count(path: str | os.PathLike[str]) -> int:
    """About how many vertices a mesh file holds, from its header alone."""
    with _opened(path) as file:
        names = [name for name in ("mesh_node_index", "xCell", "cartesian_x_vertices") if name in file]
        return int(file.variable(names[0]).size) if names else 0


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """Read a doubly periodic planar mesh. One that is a regular lattice gets its `lattice`."""
    with _opened(path) as file:
        if "mesh_periods" in file:
            return _own(file)
        if "cellsOnVertex" in file:
            return _mpas(file)
        if "vertex_of_cell" in file:
            return _icon(file)
        raise MeshError(
            "it holds no mesh: neither MPAS's cellsOnVertex nor ICON's vertex_of_cell. "
            "Give an MPAS or ICON grid file, or the output of `eady run`."
        )


def _own(file: _Contents) -> Mesh:
    periods, original = file.array("mesh_periods"), file.array("mesh_node_index")
    nodes = np.stack([file.array("mesh_node_x"), file.array("mesh_node_y")], 1)
    faces = file.array("mesh_face_nodes")
    images = np.rint((nodes - nodes[original]) @ np.linalg.inv(periods)).astype(int)
    mesh = Mesh.from_faces(periods, nodes[: original.max() + 1], original[faces].astype(int), images[faces])
    return recognise(mesh) if file.flag("mesh_is_regular") == "YES" else mesh


def _mpas(file: _Contents) -> Mesh:
    if file.flag("on_a_sphere", "OnSphere") == "YES":
        raise MeshError(f"this MPAS mesh lies on a sphere. {_PLANAR}")
    if file.flag("is_periodic") == "NO":
        raise MeshError(f"this MPAS mesh is not periodic (is_periodic = NO). {_PLANAR}")
    lengths = [float(file.attribute(f"{axis}_period", f"{axis}_offset", default=0)) for axis in "xy"]
    if not min(lengths) > 0:
        raise MeshError(f"x_period and y_period are {lengths[0]:g} and {lengths[1]:g}, as in a channel. {_PLANAR}")
    xy = np.stack([file.array("xCell"), file.array("yCell")], 1)
    return _close(xy, file.array("cellsOnVertex") - 1, lengths)


def _icon(file: _Contents) -> Mesh:
    geometry = int(file.attribute("grid_geometry", default=2))
    if geometry != 2:
        shape = {1: "a sphere", 3: "a channel"}.get(geometry, "not a torus")
        raise MeshError(f"this ICON grid is {shape} (grid_geometry = {geometry}; a torus has 2). {_PLANAR}")
    xy = np.stack([file.array("cartesian_x_vertices"), file.array("cartesian_y_vertices")], 1)
    if "cartesian_z_vertices" in file and np.ptp(file.array("cartesian_z_vertices")) > 0:
        raise MeshError(f"this ICON grid is not flat, like a sphere. {_PLANAR}")
    lengths = [float(file.attribute(name, default=0)) for name in ("domain_length", "domain_height")]
    if not min(lengths) > 0:
        raise MeshError("it states no periods. Add the attributes domain_length and domain_height.")
    return _close(xy, file.array("vertex_of_cell").T - 1, lengths)


def _close(xy: np.ndarray, triangles: np.ndarray, lengths: list[float]) -> Mesh:
    """Make each triangle whole by taking the nearest images of its corners."""
    xy, triangles = xy.astype(float), triangles.astype(int)
    if triangles.ndim != 2 or triangles.shape[1] != 3:
        raise MeshError("its dual faces are not triangles. Give a triangular or Voronoi mesh.")
    if not np.isfinite(xy).all() or not np.isfinite(lengths).all():
        raise MeshError("some coordinates or periods are not finite. Regenerate the mesh.")
    if triangles.min() < 0 or triangles.max() >= len(xy):
        raise MeshError(f"some triangles lack a corner, as at a wall or in a damaged file. {_PLANAR}")
    apart = xy[triangles] - xy[triangles[:, :1]]

    def with_skew(skew: float) -> Mesh:
        periods = np.array([[lengths[0], 0], [skew, lengths[1]]])
        images = np.rint((shortest(apart, periods) - apart) @ np.linalg.inv(periods)).astype(int)
        return Mesh.from_faces(periods, xy, triangles, images)

    # Neither format can state a sideways shift of the second period, and a wrong one still closes, with
    # sheared triangles along the seam. Sides that cross it lean left as often as right, so their mean jump
    # in x estimates the shift. Only a lattice can confirm that estimate.
    sides = (np.roll(apart, -1, 1) - apart).reshape(-1, 2)
    jumps = (sides[:, 0] * np.sign(sides[:, 1]))[abs(sides[:, 1]) > lengths[1] / 2]
    skew = float(np.angle(np.exp(2j * np.pi * jumps / lengths[0]).sum())) / (2 * np.pi) * lengths[0]
    if abs(skew) < 0.4 * np.sqrt(lengths[0] * lengths[1] / len(xy)):
        return recognise(with_skew(0.0))
    mesh = recognise(with_skew(skew))
    if mesh.lattice is None:
        raise MeshError(
            f"its periods are not a rectangle: it is shifted sideways by about {skew:.3g} across the seam, "
            "and the file does not say exactly how far. Give a mesh with rectangular periods."
        )
    return mesh
